"""`Fit`, which delegates, and its saved file."""
