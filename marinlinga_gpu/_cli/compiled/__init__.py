"""The loops of `check --filter`."""
