"""A whole vocabulary at once: each word's frequency, and the passages that sample its uses."""
