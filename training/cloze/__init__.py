"""Training of an encoder for a language that has none, from a lemmatised vertical file."""
