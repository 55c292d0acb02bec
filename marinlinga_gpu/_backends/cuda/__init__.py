"""The cupy backend: CUDA kernels, and the code that launches them."""
