"""Whether, when and how far a word changed, and whether chance could explain it."""
