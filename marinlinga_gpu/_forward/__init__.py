"""The forward direction: from a graph to its line graph."""
