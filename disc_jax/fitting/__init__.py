"""`fit` and `compare`: from data and options to a `Fit`."""
