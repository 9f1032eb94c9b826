"""Senses learned from a reader's answers. The report's scripts repeat `learner` and `tally`."""
