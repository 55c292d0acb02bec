"""Pauli terms, and the graph of which of them anticommute."""
