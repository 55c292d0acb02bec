"""The loops of a repair."""
