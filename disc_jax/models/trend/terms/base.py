"""What a term is, and what it may read."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Rows(NamedTuple):
    """Where some uses or texts stand."""

    time: np.ndarray  # [row], from 0 at the first date to 1 at the last
    group: np.ndarray  # [row, group], 1 in its own
    held: np.ndarray  # [row, value] of what is held constant, each centred on 0

    def take(self, rows: np.ndarray) -> "Rows":
        return Rows(*(each[rows] for each in self))


class Term(NamedTuple):
    """Columns whose coefficients are independent normals, with one set for each sense.

    A term that reads `held` must read nothing else, because rates average over it separately.
    """

    name: str
    columns: Callable[[Rows], np.ndarray]  # [row, column], with no column if it does not apply
    sd: float  # of the coefficients, or of the half-normal prior on their sd if that `is_learned`
    is_learned: bool = False
