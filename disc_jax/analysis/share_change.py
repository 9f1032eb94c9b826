"""Whether the shares of the senses differ between two periods."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import scipy.special
from numpyro.diagnostics import hpdi

from disc_jax.analysis import meaning_distance
from disc_jax.analysis.record import Record
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models.document_effect import normal_points
from disc_jax.validation import number_between

THRESHOLD = 0.05
ENOUGH_USES = 20


def change_table(
    record: Record, before: Any, after: Any, threshold: float, level: float
) -> pd.DataFrame:
    threshold = number_between("threshold", threshold, -1e-12, 1)
    level = number_between("level", level, 0, 1)
    shares, general = record.pooled_prevalence, general_shares(record)
    tables = []
    for place, genre, first, last in _comparisons(record, before, after):
        change = shares[:, genre, last] - shares[:, genre, first]
        lower, upper = hpdi(change, level)
        probability = _beyond(change, np.sign(change.mean(0)), threshold)
        columns = {
            "sense": record.senses,
            "share_before": shares[:, genre, first].mean(0),
            "share_after": shares[:, genre, last].mean(0),
            "change": change.mean(0),
            "lower": lower,
            "upper": upper,
            "probability": probability,
        }
        if record.model.document_effect:
            beyond_these = general[:, genre, last] - general[:, genre, first]
            in_new_texts = _beyond(beyond_these, np.sign(change.mean(0)), threshold)
            columns["probability_in_new_texts"] = in_new_texts
            probability = np.minimum(probability, in_new_texts)
        columns["changed"] = probability >= (1 + level) / 2
        tables.append(pd.DataFrame(place | columns))
    return pd.concat(tables, ignore_index=True)


def _beyond(change: np.ndarray, direction: np.ndarray, threshold: float) -> np.ndarray:
    """One direction only: a wide posterior has much of its mass far from zero on both sides."""
    return (direction * change > threshold).mean(0)


def distance_table(record: Record, before: Any, after: Any, level: float) -> pd.DataFrame:
    level, shares = number_between("level", level, 0, 1), record.pooled_prevalence
    moves = change_table(record, before, after, THRESHOLD, level)
    verdicts = moves.groupby("genre", sort=False)["changed"].any().tolist()
    rows = []
    for place, genre, first, last in _comparisons(record, before, after):
        changed = verdicts[genre]
        if meaning_distance.applies(record):
            found = meaning_distance.distance_between(record, genre, first, last, level, changed)
        else:
            found = distance_between(shares[:, genre, first], shares[:, genre, last], level)
        rows.append(place | found | {"changed": changed})
    return pd.DataFrame(rows)


def distance_between(before: np.ndarray, after: np.ndarray, level: float) -> dict[str, float]:
    """The Jensen-Shannon distance of [draw, sense] shares, less what doubt alone would give.

    Two uncertain shares differ in every draw, so the plain distance grows as the data shrink.
    """
    first, last = before.mean(0), after.mean(0)
    middle, change = (first + last) / 2, after - before
    plain, of_means = jensen_shannon(before, after), jensen_shannon(first, last)
    # Near no change, the squared distance is this weighted sum of squares.
    weights = 1 / (8 * np.log(2) * middle.clip(1e-9))
    noise = np.sqrt(change.var(0) @ weights)
    distance = np.sqrt(max(of_means**2 - noise**2, 0))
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


def general_shares(record: Record) -> np.ndarray:
    """[draw, genre, period, sense]: the shares in other texts like these."""
    if not record.model.document_effect:
        return record.pooled_prevalence
    points = normal_points(len(record.senses)).T.astype(np.float32)
    return np.array(
        [
            scipy.special.softmax(draw["phi"][..., None] + draw["document_sd"] * points, -2).mean(
                -1
            )
            for draw in record.each_kept_draw()
        ],
        float,
    )


def two_periods(data: Snippets, before: Any, after: Any, uses: np.ndarray) -> tuple[int, int]:
    """The periods that the user named, or else the first and the last with enough `uses`."""
    if len(data.periods) < 2:
        raise InputError("The data has one period, so nothing can change. Use a narrower `period`.")
    # One named period is compared with the same other period in every genre.
    if (before is None) != (after is None):
        uses = data.counts.to_numpy().sum(0)
    # A handful of uses at one end would hide any change. Counts alone choose, never the shares.
    choices = (np.flatnonzero(uses >= least) for least in (ENOUGH_USES, 1, 0))
    filled = next(periods for periods in choices if len(periods) > 1)
    first = filled[0] if before is None else data.timeline.position(before)
    last = filled[-1] if after is None else data.timeline.position(after)
    if first == last:
        raise InputError(
            f"`before` and `after` are both {data.timeline.names[first]}. "
            "Name two different periods."
        )
    return int(first), int(last)


def _comparisons(
    record: Record, before: Any, after: Any
) -> Iterator[tuple[dict[str, Any], int, int, int]]:
    data = record.data
    for genre, uses in enumerate(data.counts.to_numpy()):
        first, last = two_periods(data, before, after, uses)
        place = {
            "genre": data.genres[genre],
            "before": data.periods[first],
            "after": data.periods[last],
            "uses_before": int(uses[first]),
            "uses_after": int(uses[last]),
        }
        yield place, genre, first, last
