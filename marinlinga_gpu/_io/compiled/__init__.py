"""The loops that read and write large files."""
