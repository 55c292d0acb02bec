"""Many small graphs at the cost of one: side by side, they are one disconnected graph."""
