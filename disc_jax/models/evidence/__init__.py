"""What is observed of a snippet. `base` is the interface, and each other file serves a kind."""
