"""A reader for each format. `registry` lists them, and picks the one that a corpus needs."""
