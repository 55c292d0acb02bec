"""The loops that only the forward direction runs."""
