"""A straight line over the dates, with a variance of 1 along them.

Its scale is fixed. One that it shared with the curve would flatten a steady rise for being smooth.
"""

import numpy as np

from disc_jax.models.trend.terms.base import Term


def line(time: np.ndarray) -> np.ndarray:
    """[row, 1]"""
    return 3**0.5 * (2 * time[:, None] - 1)


LINE = Term("line", lambda rows: line(rows.time), sd=0.75)
