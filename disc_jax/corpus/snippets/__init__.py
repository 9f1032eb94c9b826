"""`Snippets`, the value that every reader ends in and every model starts from."""
