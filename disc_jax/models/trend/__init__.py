"""The models behind a trend: a predictor that is a sum of terms, and what is observed of it."""
