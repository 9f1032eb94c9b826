"""One figure for how far a word moved between two periods."""

from typing import Any

import numpy as np
import pandas as pd
import scipy.special

from disc_jax.analysis.change import meaning_distance
from disc_jax.analysis.change.shares import change_table, claimed_shares
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import once_per_question
from disc_jax.analysis.verdict import CLEAR, PROVISIONAL, THRESHOLD

_PLACE = ["genre", "before", "after", "uses_before", "uses_after"]


def distance_table(record: Record, before: Any, after: Any, level: float) -> pd.DataFrame:
    return distance_of(record, change_table(record, before, after, THRESHOLD, level), level)


def distance_of(record: Record, moves: pd.DataFrame, level: float) -> pd.DataFrame:
    """The distance in each genre of a table of changes. With none clear, `lower` is zero."""
    rows = []
    for genre, (_, in_genre) in enumerate(moves.groupby("genre", sort=False)):
        place, changed = in_genre[_PLACE].to_dict("records")[0], bool(in_genre["changed"].any())
        first, last = (record.data.periods.index(place[end]) for end in ("before", "after"))
        found, measure = _measured(record, genre, first, last, level)
        if not in_genre["verdict"].isin((CLEAR, PROVISIONAL)).any():
            found = found | {"lower": 0.0}
        rows.append(place | found | {"changed": changed, "measure": measure})
    return pd.DataFrame(rows)


@once_per_question  # a ranking's row and its report ask alike, and those of meaning are slow
def _measured(
    record: Record, genre: int, first: int, last: int, level: float
) -> tuple[dict[str, float], str]:
    before, after = claimed_shares(record)[:, genre, [first, last]].swapaxes(0, 1)
    if record.model.reads_embeddings:
        return meaning_distance.distance_between(record, before, after, level), "meaning"
    return distance_between(before, after, level), "discounted Jensen-Shannon"


def distance_between(before: np.ndarray, after: np.ndarray, level: float) -> dict[str, float]:
    """The Jensen-Shannon distance of the means of [draw, sense] shares, discounted for doubt.

    Uncertain shares differ by chance, so the plain distance grows as the data shrink. The
    discount is smooth, so that words with little sign of change still stand in an order.
    """
    first, last = before.mean(0), after.mean(0)
    middle, change = (first + last) / 2, after - before
    plain, of_means = jensen_shannon(before, after), jensen_shannon(first, last)
    # Near no change, the squared distance is this weighted sum of squares.
    weights = 1 / (8 * np.log(2) * middle.clip(1e-9))
    noise = np.sqrt(change.var(0) @ weights)
    distance = of_means**2 / max(np.hypot(of_means, noise), 1e-300)
    # Change along the direction found can be negative, so its interval can reach zero.
    direction = weights * (last - first)
    along = change @ direction / max((last - first) @ direction, 1e-300) * of_means
    tail = (1 - level) / 2
    lower = min(np.quantile(along, tail) - (of_means - distance), np.quantile(plain, tail))
    return {
        "distance": float(distance),
        "lower": float(np.clip(lower, 0, distance)),
        "upper": float(max(np.quantile(plain, 1 - tail), distance)),
        "noise": float(noise),
        "uncorrected": float(plain.mean()),
    }


def jensen_shannon(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """In bits, so from 0 to 1. SciPy's own gives NaN where rounding makes the square negative."""
    middle = (first + second) / 2
    divergence = scipy.special.rel_entr(first, middle) + scipy.special.rel_entr(second, middle)
    return np.sqrt((divergence.sum(-1) / (2 * np.log(2))).clip(0, 1))
