"""The code behind `marinlinga_gpu.plot` and `marinlinga plot`."""
