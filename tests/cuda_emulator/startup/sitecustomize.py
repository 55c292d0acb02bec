"""With this folder and the project's on PYTHONPATH, a process has the emulator for all its life."""

from tests.cuda_emulator import emulated_cupy

context = emulated_cupy(checking="none")
context.__enter__()
