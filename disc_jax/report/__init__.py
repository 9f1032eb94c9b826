"""Sentences, plots and pages. Those about one fit are made from a `Subject`."""
