"""Whether the shares of the senses differ between two periods.

A change is clear if the posterior puts it beyond the threshold, and chance differences between
texts cannot explain it. It is small if both put it within the threshold, in a fit with no warning.
"""

import itertools
from typing import Any

import numpy as np
import pandas as pd
import scipy.special
from numpyro.diagnostics import hpdi

from disc_jax.analysis.change.texts import texts_by_genre
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.record import Record, once_per_record
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.inference.relabel import shares_of_the_rest
from disc_jax.models.document_effect import normal_points
from disc_jax.validation import number_between

THRESHOLD = 0.05
ENOUGH_USES = 20  # to be compared by default
FEWEST_USES = 10  # for any claim
CLEAR, FEW_USES, SMALL, UNCERTAIN, CHANCE = "clear", "few uses", "small", "uncertain", "chance"
SKEWED = "skewed answers"
_NEARLY = 0.02  # how far a normal approximation may miss the end of an interval


def change_table(
    record: Record, before: Any, after: Any, threshold: float, level: float
) -> pd.DataFrame:
    threshold, level = _checked(threshold, level)
    ends = (two_periods(record.data, before, after, uses) for uses in record.uses)
    tables = [_between(record, genre, pair, threshold, level) for genre, pair in enumerate(ends)]
    return pd.concat(tables, ignore_index=True)


def largest_changes(record: Record, threshold: float, level: float) -> pd.DataFrame:
    """Each sense's largest clear rise and fall in each genre, over all pairs of periods."""
    threshold, level = _checked(threshold, level)
    found = [change_table(record, None, None, threshold, level)[:0]]
    for genre in range(len(record.uses)):
        for k, pairs in _candidates(record, genre, threshold, level):
            tried = (_between(record, genre, pair, threshold, level)[k : k + 1] for pair in pairs)
            found += itertools.islice((row for row in tried if row["changed"].all()), 1)
    table = pd.concat(found[1:] or found, ignore_index=True)
    # Of two senses that mirror each other, the one that rose comes first.
    order = np.lexsort((-table["change"], -table["change"].abs().round(5)))
    return table.iloc[order].reset_index(drop=True)


def _checked(threshold: float, level: float) -> tuple[float, float]:
    return number_between("threshold", threshold, -1e-12, 1), number_between("level", level, 0, 1)


def _between(record: Record, genre: int, pair: Any, threshold: float, level: float) -> pd.DataFrame:
    data, shares, tail = record.data, record.shares[:, genre], (1 - level) / 2
    first, last = pair
    uses, texts = record.uses[genre], texts_by_genre(record)[genre].number
    change = shares[:, last] - shares[:, first]
    lower, upper = hpdi(change, level)
    direction = np.sign(change.mean(0))
    # One direction only: a wide posterior has much of its mass far from zero on both sides.
    probability = (direction * change > threshold).mean(0)
    columns = {
        "genre": data.genres[genre],
        "before": data.periods[first],
        "after": data.periods[last],
        "uses_before": int(uses[first]),
        "uses_after": int(uses[last]),
        "sense": record.senses,
        "share_before": shares[:, first].mean(0),
        "share_after": shares[:, last].mean(0),
        "change": change.mean(0),
        "lower": lower,
        "upper": upper,
        "probability": probability,
    }
    supported = _beyond_chance(record, genre, pair, direction, tail, tail)
    if record.model.document_effect and record.modelled is record:
        general = _shares_in_new_texts(record)[:, genre]
        in_new_texts = (direction * (general[:, last] - general[:, first]) > threshold).mean(0)
        columns["probability_in_new_texts"] = in_new_texts
        if record.correction is None:  # which says that the model's own shares are off
            supported &= in_new_texts >= 1 - tail
    reasons = {
        FEW_USES: np.full(len(direction), min(uses[first], uses[last]) < FEWEST_USES),
        SMALL: (np.maximum(-lower, upper) <= threshold)
        & _may_be_small(record, genre, pair, change, threshold, level),
        UNCERTAIN: probability < 1 - tail,
        CHANCE: ~supported,
        SKEWED: np.full(len(direction), isinstance(record, Learned) and record.is_skewed),
    }
    verdict = np.select(list(reasons.values()), list(reasons), CLEAR)
    return pd.DataFrame(columns).assign(
        changed=verdict == CLEAR,
        verdict=verdict.tolist(),
        texts_before=int(texts[first]),
        texts_after=int(texts[last]),
    )


def _may_be_small(
    record: Record, genre: int, pair: Any, change: np.ndarray, threshold: float, level: float
) -> np.ndarray:
    """[sense]: whether the texts, and not only the interval, put the change within `threshold`."""
    if record.doubts_itself:
        return np.zeros(change.shape[1], bool)
    by_texts = texts_by_genre(record)[genre].largest_move(pair[0], pair[1], (1 - level) / 2)
    small = by_texts <= threshold
    if record.has_bare_groups:  # several may be one sense, and their moves would add up
        small &= np.quantile(change.clip(0).sum(1), level) <= threshold
    return small


def _beyond_chance(
    record: Record, genre: int, pair: Any, direction: Any, tail: float, pair_tail: float
) -> np.ndarray:
    """[..., sense]: whether it varies beyond chance, both overall and between these two periods.

    `pair_tail` is for a pair that was picked from many. A trend over all the periods spares it
    that if it runs the same way, and spares the two end periods the second test altogether.
    """
    texts, (first, last) = texts_by_genre(record)[genre], np.asarray(pair)
    ends = two_periods(record.data, None, None, record.uses[genre])
    p_pair = np.where(direction > 0, texts.p_rose(first, last), texts.p_rose(last, first))
    are_ends = (np.minimum(first, last) == ends[0]) & (np.maximum(first, last) == ends[1])
    are_ends, forwards = are_ends[..., None], np.sign(last - first)[..., None]
    with_trend = (direction * forwards == texts.slope) & (texts.p_trend <= tail)
    differ = p_pair <= np.where(are_ends | with_trend, tail, pair_tail)
    return (texts.p_any <= tail) & (differ | (are_ends & with_trend))


def _candidates(
    record: Record, genre: int, threshold: float, level: float
) -> list[tuple[int, np.ndarray]]:
    """For each sense and direction, the pairs of periods that may be clear, the largest first."""
    filled, tail = np.flatnonzero(record.uses[genre] >= FEWEST_USES), (1 - level) / 2
    first, last = np.triu_indices(len(filled), 1)
    pairs, found = np.c_[filled[first], filled[last]], []
    for direction in (1, -1) if len(pairs) else ():
        allowed = _beyond_chance(record, genre, pairs.T, direction, tail, tail / len(pairs))
        for k in np.flatnonzero(allowed.any(0)):
            shares = record.shares[:, genre, filled, k]
            mean, covariance = shares.mean(0), np.cov(shares.T)
            variance = (
                covariance[first, first] + covariance[last, last] - 2 * covariance[first, last]
            )
            change = direction * (mean[last] - mean[first])
            least = change - scipy.special.ndtri(1 - tail) * np.sqrt(variance.clip(0))
            may_be = allowed[:, k] & (change > threshold) & (least > threshold - _NEARLY)
            found.append((int(k), pairs[may_be][np.argsort(-change[may_be], kind="stable")]))
    return found


@once_per_record
def _shares_in_new_texts(record: Record) -> np.ndarray:
    """[draw, genre, period, sense]"""
    points = normal_points(len(record.groups.senses)).T.astype(np.float32)
    logits = (
        draw["phi"][..., None] + draw["document_sd"] * points for draw in record.each_kept_draw()
    )
    shares = np.array([scipy.special.softmax(each, -2).mean(-1) for each in logits], float)
    return shares_of_the_rest(shares @ record.membership, len(record.senses))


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
