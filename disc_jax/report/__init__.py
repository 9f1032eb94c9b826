"""Sentences, plots and pages. A `Fit` hands itself to them, so they never import it to run."""
