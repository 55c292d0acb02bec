"""What only Numba runs: growing and repairing roots, and sifting a graph6 stream."""
