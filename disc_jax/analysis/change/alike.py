"""Moves between groups that mean much the same, which are changes of topic and not of sense."""

from typing import Any

import numpy as np

from disc_jax.analysis.joining import suggested_senses
from disc_jax.analysis.record import Record, once_per_record

_MOSTLY = 0.5


def traded_within(record: Record, group: int, changes: np.ndarray) -> list[int]:
    """The group and those like it, if it mostly traded with them, by every group's change."""
    if not record.has_bare_groups:
        return []
    sense = _suggested(record)
    alike = np.flatnonzero(sense == sense[group])
    stayed = changes[alike].sum() * changes[group] < _MOSTLY * changes[group] ** 2
    return alike.tolist() if stayed else []


def shares_at_ends(record: Record, move: Any) -> np.ndarray:
    """[2, group]: before and after a move, which is a row of a table of changes."""
    data = record.data
    periods = [data.periods.index(move.before), data.periods.index(move.after)]
    return record.shares[:, data.genres.index(move.genre), periods].mean(0)


@once_per_record
def _suggested(record: Record) -> np.ndarray:
    return suggested_senses(record.bound, record.sense_probability)
