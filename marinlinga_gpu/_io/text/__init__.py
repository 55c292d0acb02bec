"""What the formats that are rows of text share: cells, columns of them, and vertices' names."""
