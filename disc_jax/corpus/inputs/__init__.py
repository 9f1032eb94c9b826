"""Getting at the bytes, lines and rows of whatever the user points at."""
