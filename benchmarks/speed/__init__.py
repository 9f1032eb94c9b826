"""How fast fits are, and how much memory they take, from one word to a vocabulary."""
