"""Smooth bends over the dates: the first cosines of a random walk.

curve(t) = τ · Σ_j c_j √2 cos(π j t) / j
"""

import numpy as np

from disc_jax.models.trend.terms.base import Term

_WAVES = 12


def cosines(time: np.ndarray, waves: int) -> np.ndarray:
    """[row, wave]"""
    j = np.arange(1, waves + 1)
    return 2**0.5 * np.cos(np.pi * np.outer(time, j)) / j


CURVE = Term("curve", lambda rows: cosines(rows.time, _WAVES), sd=0.75, is_learned=True)
