"""Plain implementations to read and to compare with. They share no code with the package."""
