"""Whether the shares of the senses differ between two periods.

A fit with answers is judged by its trend. Any other is judged by its own posterior, and by whether
chance differences between texts could explain the move.
"""

import itertools
from typing import Any

import numpy as np
import pandas as pd
import scipy.special

from disc_jax.analysis import verdict
from disc_jax.analysis.change import alike
from disc_jax.analysis.change.texts import texts_by_genre, texts_in_cells
from disc_jax.analysis.record import Record, once_per_record
from disc_jax.analysis.trend import periods as by_trend
from disc_jax.analysis.verdict import ENOUGH_USES, FEWEST_USES, Bar
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.inference.relabel import shares_of_the_rest
from disc_jax.models.document_effect import normal_points

_NEARLY = 0.02  # how far a normal approximation may miss the end of an interval


def claimed_shares(record: Record) -> np.ndarray:
    """The [draw, genre, period, sense] shares that claims of change are about."""
    return by_trend.shares(record) if record.has_own_trend else record.shares


def change_table(
    record: Record, before: Any, after: Any, threshold: float, level: float
) -> pd.DataFrame:
    bar = Bar.of(threshold, level)
    ends = [two_periods(record.data, before, after, uses) for uses in record.uses]
    tables = [_between(record, genre, pair, bar) for genre, pair in enumerate(ends)]
    return pd.concat(tables, ignore_index=True)


def largest_changes(record: Record, threshold: float, level: float) -> pd.DataFrame:
    """In each genre, each sense's largest rise and fall that stand out between any two periods."""
    bar, found = Bar.of(threshold, level), [change_table(record, None, None, threshold, level)[:0]]
    for genre in range(len(record.uses)):
        for k, pairs in _candidates(record, genre, bar):
            tried = (_between(record, genre, pair, bar)[k : k + 1] for pair in pairs)
            standing = (row for row in tried if row["verdict"].isin(verdict.STANDS_OUT).all())
            found += itertools.islice(standing, 1)
    table = pd.concat(found[1:] or found, ignore_index=True)
    # Of two senses that mirror each other, the one that rose comes first.
    order = np.lexsort((-table["change"], -table["change"].abs().round(5)))
    return table.iloc[order].reset_index(drop=True)


def _between(record: Record, genre: int, pair: Any, bar: Bar) -> pd.DataFrame:
    data, shares, (first, last) = record.data, claimed_shares(record)[:, genre], pair
    uses, texts = record.uses[genre], texts_in_cells(record)[genre]
    has_few = bool(min(uses[first], uses[last]) < FEWEST_USES)
    judge = by_trend.compared if record.has_own_trend else _compared
    judged = judge(record, genre, pair, bar, has_few)
    columns = {
        "genre": data.genres[genre],
        "before": data.periods[first],
        "after": data.periods[last],
        "uses_before": int(uses[first]),
        "uses_after": int(uses[last]),
        "sense": record.senses,
        "share_before": shares[:, first].mean(0),
        "share_after": shares[:, last].mean(0),
        **judged.drop(columns=["changed", "verdict"]),
        **judged[["changed", "verdict"]],
    }
    return pd.DataFrame(columns).assign(texts_before=texts[first], texts_after=texts[last])


def _compared(record: Record, genre: int, pair: Any, bar: Bar, has_few: bool) -> pd.DataFrame:
    """A row for each sense of a fit with no answers."""
    shares, (first, last) = record.shares[:, genre], pair
    change, further = shares[:, last] - shares[:, first], {}
    direction = np.sign(change.mean(0))
    supported = _beyond_chance(record, genre, pair, direction, bar.tail, bar.tail)
    if record.model.document_effect and record.modelled is record:
        general = _shares_in_new_texts(record)[:, genre]
        in_new_texts = (direction * (general[:, last] - general[:, first]) > bar.threshold).mean(0)
        further["probability_in_new_texts"] = in_new_texts
        supported &= in_new_texts >= 1 - bar.tail
    doubts = verdict.Doubts(
        few_uses=has_few,
        may_be_larger=~_may_be_small(record, genre, pair, change, *bar),
        chance=~supported,
        provisional=bool(record.why_provisional),
        alike=[bool(alike.traded_within(record, k, change.mean(0))) for k in range(len(direction))],
    )
    return verdict.judged(change, bar, doubts).assign(**further)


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


def _candidates(record: Record, genre: int, bar: Bar) -> list[tuple[int, np.ndarray]]:
    """For each sense and direction, the pairs of periods that may be clear, the largest first."""
    filled = np.flatnonzero(record.uses[genre] >= FEWEST_USES)
    threshold, tail = bar.threshold, bar.tail
    first, last = np.triu_indices(len(filled), 1)
    pairs, found = np.c_[filled[first], filled[last]], []
    for direction in (1, -1) if len(pairs) else ():
        allowed = np.ones((len(pairs), len(record.senses)), bool)
        if not record.has_own_trend:  # whose prior already draws the many periods together
            allowed = _beyond_chance(record, genre, pairs.T, direction, tail, tail / len(pairs))
        for k in np.flatnonzero(allowed.any(0)):
            shares = claimed_shares(record)[:, genre, filled, k]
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
