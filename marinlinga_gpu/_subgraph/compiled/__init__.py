"""The loops that grow a root, one link at a time."""
