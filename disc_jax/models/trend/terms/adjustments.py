"""What is held constant: an effect for each level of a column, or a slope for a number."""

from disc_jax.models.trend.terms.base import Term

ADJUSTMENTS = Term("adjustments", lambda rows: rows.held, sd=1.0)
