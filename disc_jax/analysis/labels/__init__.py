"""What labels add to a finished fit: a score, a correction, and what to label next."""
