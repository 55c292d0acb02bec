"""Small foundations that all layers draw on. No pickle names them, so they are free to move."""
