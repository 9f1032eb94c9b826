"""When each sense came into use, and when it fell out of use."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis.record import Record
from disc_jax.validation import number_between

# The prior keeps an absent sense at a few per cent, so a lower bar would find it everywhere.
THRESHOLD = 0.1


def emergence_table(record: Record, threshold: float) -> pd.DataFrame:
    """Periods with no snippets are passed over, because nothing can be dated to them."""
    threshold, data = number_between("threshold", threshold, 0, 1), record.data
    rows = []
    for genre, uses in enumerate(data.counts.to_numpy()):
        filled = np.flatnonzero(uses)
        periods = [data.periods[t] for t in filled]
        in_use = record.pooled_prevalence[:, genre, filled] >= threshold
        for k, sense in enumerate(record.senses if periods else ()):
            rows += [(data.genres[genre], sense, *row) for row in _events(in_use[..., k], periods)]
    table = pd.DataFrame(
        rows, columns=["genre", "sense", "event", "outcome", "period", "probability"]
    )
    # Years stay whole numbers beside the outcomes that have none.
    return table.assign(period=pd.Series([row[4] for row in rows], dtype=object))


def _events(in_use: np.ndarray, periods: list[Any]) -> Iterator[tuple[str, str, Any, float]]:
    """`in_use` is [draw, period]. Each event's probabilities add up to 1."""
    ever, size = in_use.any(1), len(periods)
    first = np.bincount(in_use[ever].argmax(1), minlength=size) / len(in_use)
    last = np.bincount(size - 1 - in_use[ever, ::-1].argmax(1), minlength=size) / len(in_use)
    never = float(np.mean(~ever))

    yield "emergence", "always there", None, first[0]
    yield from (("emergence", "emerged", periods[t], first[t]) for t in range(1, size))
    yield "emergence", "never there", None, never
    yield from (("death", "died out", periods[t + 1], last[t]) for t in range(size - 1))
    yield "death", "still there", None, last[-1]
    yield "death", "never there", None, never
