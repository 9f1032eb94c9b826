"""Questions put to the draws. Each takes a `Record`, and gives a table or an array."""
