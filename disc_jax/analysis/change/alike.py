"""Moves between groups that mean much the same, which are changes of topic and not of sense."""

from typing import Any

import numpy as np

from disc_jax.analysis.joining import suggested_senses
from disc_jax.analysis.record import Record, once_per_record

_MOSTLY = 0.5


def traded_within(record: Record, move: Any) -> list[int]:
    """The group that moved and those like it, if it mostly traded with them. Otherwise none.

    `move` is a row of a table of changes.
    """
    if not record.has_bare_groups:
        return []
    sense = _suggested(record)
    alike = np.flatnonzero(sense == sense[record.senses.index(move.sense)]).tolist()
    before, after = together(record, move, alike)
    return alike if (after - before) / move.change < _MOSTLY else []


def together(record: Record, move: Any, groups: list[int]) -> tuple[float, float]:
    """Their joint share before and after the move."""
    data = record.data
    periods = [data.periods.index(move.before), data.periods.index(move.after)]
    shares = record.shares[:, data.genres.index(move.genre), periods].mean(0)[:, groups].sum(1)
    return float(shares[0]), float(shares[1])


@once_per_record
def _suggested(record: Record) -> np.ndarray:
    return suggested_senses(record.bound, record.sense_probability)
