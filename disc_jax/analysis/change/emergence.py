"""When each sense came into use, and when it fell out of use.

A sense emerges only if it begins absent, under half of the threshold, and later reaches the
threshold. One bar for both would turn a wobble about it into a birth or a death. A sense is never
absent from a period in which the reader found it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis import verdict
from disc_jax.analysis.change import shares
from disc_jax.analysis.record import Record
from disc_jax.analysis.trend.evidence import answers_of
from disc_jax.validation import number_between

# The prior keeps an absent sense at a few per cent, so a lower bar would find it everywhere.
THRESHOLD = 0.1
LIKELY = 0.8


def emergence_table(record: Record, threshold: float, level: float = 0.95) -> pd.DataFrame:
    """Each sense's possible beginnings and ends, with their probabilities."""
    threshold, data = number_between("threshold", threshold, 0, 1), record.data
    rows, claimed, answers = [], shares.claimed_shares(record), answers_of(record)
    for genre, uses in enumerate(record.uses):
        # Nothing can be dated to a thin period, so those are passed over while two are left.
        filled = np.flatnonzero(uses >= verdict.FEWEST_USES)
        filled = filled if len(filled) > 1 else np.flatnonzero(uses)
        periods = [data.periods[t] for t in filled]
        for k, sense in enumerate(record.senses if periods else ()):
            found = data.period_index[(answers == k) & (data.genre_index == genre)]
            events = _events(
                claimed[:, genre, filled, k], _beside(found, filled), threshold, periods
            )
            rows += [(data.genres[genre], sense, *row) for row in events]
    table = pd.DataFrame(
        rows, columns=["genre", "sense", "event", "outcome", "period", "probability"]
    )
    # Years stay whole numbers beside the outcomes that have none.
    table["period"] = pd.Series([row[4] for row in rows], dtype=object)
    return table.assign(clear=_clear(record, table, min(threshold / 2, verdict.THRESHOLD), level))


def _beside(found: np.ndarray, filled: np.ndarray) -> np.ndarray:
    """Which `filled` periods are among those `found`, or next to one that was passed over."""
    places = np.interp(found, filled, np.arange(len(filled)))
    return np.isin(np.arange(len(filled)), [np.floor(places), np.ceil(places)])


def _events(
    share: np.ndarray, is_attested: np.ndarray, threshold: float, periods: list[Any]
) -> Iterator[tuple[str, str, Any, Any]]:
    """`share` is [draw, period]. Each event's probabilities add up to 1."""
    in_use, absent = (share >= threshold) | is_attested, (share < threshold / 2) & ~is_attested
    ever, never, size = (share >= threshold).any(1), absent.all(1), len(periods)
    first = np.bincount(in_use[ever & absent[:, 0]].argmax(1), minlength=size) / len(share)
    last = np.bincount(in_use[ever & absent[:, -1], ::-1].argmax(1), minlength=size) / len(share)

    yield "emergence", "always there", None, np.mean(~absent[:, 0])
    yield from (("emergence", "emerged", periods[t], first[t]) for t in range(1, size))
    yield "emergence", "stayed rare", None, np.mean(absent[:, 0] & ~ever & ~never)
    yield "emergence", "never there", None, never.mean()
    yield from (("death", "died out", periods[t], last[size - t]) for t in range(1, size))
    yield "death", "still there", None, np.mean(~absent[:, -1])
    yield "death", "stayed rare", None, np.mean(absent[:, -1] & ~ever & ~never)
    yield "death", "never there", None, never.mean()


def _clear(record: Record, table: pd.DataFrame, threshold: float, level: float) -> pd.Series:
    """The rows of an emergence or a death that is likely, and backed by a clear change."""
    outcome = ["genre", "sense", "outcome"]
    in_any_period = table.groupby(outcome)["probability"].transform("sum")
    likely = table["period"].notna() & (in_any_period >= LIKELY)
    if not likely.any():
        return likely
    moves = shares.largest_changes(record, threshold, level)
    moves = moves[moves["changed"]]
    backed = {
        (m.genre, m.sense, "emerged" if m.change > 0 else "died out") for m in moves.itertuples()
    }
    return likely & pd.MultiIndex.from_frame(table[outcome]).isin(backed)
