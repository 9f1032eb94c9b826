"""Moving chains on: the compiled loop, its threads, and what is kept of the draws."""
