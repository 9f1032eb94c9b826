"""Groups to compare: a level for each, and its own departure from the common curve.

The size of those departures is learned, so the curves run parallel unless the data part them.
"""

import numpy as np

from disc_jax.models.trend.terms.base import Rows, Term
from disc_jax.models.trend.terms.curve import cosines
from disc_jax.models.trend.terms.line import line

_WAVES = 3


def _levels(rows: Rows) -> np.ndarray:
    groups = rows.group.shape[1]
    return rows.group - 1 / groups if groups > 1 else rows.group[:, :0]


def _curves(rows: Rows) -> np.ndarray:
    shapes = np.c_[line(rows.time), cosines(rows.time, _WAVES)]
    products = _levels(rows)[:, :, None] * shapes[:, None]
    return products.reshape(len(products), -1)


GROUPS = Term("groups", _levels, sd=1.0)
GROUP_CURVES = Term("group_curves", _curves, sd=0.5, is_learned=True)
