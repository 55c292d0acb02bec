"""The numpy backend: the same steps as array work in blocks, with nothing to compile."""
