"""The backends: what each must do (`protocol`), which one runs (`choice`), and the three."""
