"""How loops are compiled and cached, and the instructions that Numba has no name for."""
