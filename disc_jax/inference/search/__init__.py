"""The search for modes, which comes before any sampling."""
