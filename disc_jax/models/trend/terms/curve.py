"""A smooth curve over the dates: a straight line, and the first cosines of a random walk.

    curve(t) = τ · ( c_0 √3 (2t − 1) + Σ_j c_j √2 cos(π j t) / j )

Cosines alone are flat at both ends, where a change may be at its fastest.
"""

import numpy as np

from disc_jax.models.trend.terms.base import Term

_WAVES = 12


def shapes(time: np.ndarray, waves: int) -> np.ndarray:
    """[row, 1 + waves]"""
    j = np.arange(1, waves + 1)
    return np.c_[3**0.5 * (2 * time - 1), 2**0.5 * np.cos(np.pi * np.outer(time, j)) / j]


CURVE = Term("curve", lambda rows: shapes(rows.time, _WAVES), sd=0.75, is_learned=True)
