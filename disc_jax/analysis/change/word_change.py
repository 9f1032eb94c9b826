"""The context words that rose and fell most between two periods.

Of hundreds of words, some will seem to move. So the intervals hold for all the words at once,
and a move is clear only if dealing the texts between the two periods seldom gives any word one
as large.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
import scipy.special

from disc_jax.analysis.change import texts
from disc_jax.analysis.change.shares import two_periods
from disc_jax.analysis.record import Record
from disc_jax.analysis.undated import period_blind
from disc_jax.models.counts import word_counts
from disc_jax.validation import number_between

_SDS_OF_DOUBT = 2.0
_WORDS_AT_ONCE = 2000
ALL_SENSES = "all senses"


def word_change_table(
    record: Record, before: Any, after: Any, n: int, by_sense: bool, level: float
) -> pd.DataFrame:
    """The `n` words that moved most each way: clear ones first, by their change less two sds."""
    tail, data = (1 - number_between("level", level, 0, 1)) / 2, record.data
    periods = list(two_periods(data, before, after, record.uses.sum(0)))
    total, draws = np.zeros(()), 0
    for first, last in _each_draw(record, periods, by_sense):
        total, draws = total + np.array([first, last, (last - first) ** 2, last > first]), draws + 1
    first, last, squares, rose = total / draws
    change = last - first
    sd = np.sqrt((squares - change**2).clip(0))
    reach = scipy.special.ndtri(1 - tail / change.size) * sd
    clear = _beyond_chance(record, periods, by_sense, tail) * change > 0
    clear &= np.abs(change) > reach
    chosen = [
        (k, direction, rank, v)
        for k, order in enumerate(np.lexsort((_SDS_OF_DOUBT * sd - np.abs(change), ~clear)))
        for direction, sign in (("rose", 1), ("fell", -1))
        for rank, v in enumerate(order[sign * change[k, order] > 0][:n], start=1)
    ]
    table = pd.DataFrame(chosen, columns=["sense", "direction", "rank", "word"])
    place = table["sense"].to_numpy(int), table["word"].to_numpy(int)
    return table.assign(
        sense=[record.senses[k] if by_sense else ALL_SENSES for k in place[0]],
        word=[data.vocabulary[v] for v in place[1]],
        before=data.periods[periods[0]],
        after=data.periods[periods[1]],
        share_before=first[place],
        share_after=last[place],
        change=change[place],
        lower=(change - reach)[place],
        upper=(change + reach)[place],
        probability=np.where(change > 0, rose, 1 - rose)[place],
        clear=clear[place],
    )


def _each_draw(record: Record, periods: list[int], by_sense: bool) -> Iterator[np.ndarray]:
    """[period, sense, word], or with the senses mixed as they are in each period's uses."""
    mixtures = record.kept_shares_by_period[:, periods, :, None]
    for drawn, mixture in zip(record.each_word_probability(periods), mixtures, strict=True):
        words = drawn.astype(float).swapaxes(0, 1)
        yield words if by_sense else (mixture * words).sum(1, keepdims=True)


def _beyond_chance(record: Record, periods: list[int], by_sense: bool, tail: float) -> np.ndarray:
    """[sense, word]: 1 for a rise in the counts that chance cannot explain, -1 for a fall, or 0."""
    data, weights = record.data, period_blind(record)
    weights = weights if by_sense else weights.sum(1, keepdims=True)
    rows, words = np.flatnonzero(np.isin(data.period_index, periods)), len(data.vocabulary)
    gather, period = texts.units(data, rows)
    if len(set(period)) < 2:
        return np.zeros((weights.shape[1], words))
    tokens = word_counts(data)
    is_late = (period == periods[1])[texts.orders(len(period), np.random.default_rng(0))]
    late, balance = is_late.astype(np.float32), is_late[0].var()
    real, largest = np.zeros((weights.shape[1], words)), np.zeros(len(late))
    for k, in_sense in enumerate(weights[rows].T):
        counts = (gather @ (tokens[rows] * in_sense[:, None])).toarray()
        size = counts.sum(1, keepdims=True)
        # The square root keeps one long text from deciding.
        weight = 1 / np.sqrt(1 + size / max(size.mean(), 1e-9))
        rate = (weight * counts).sum(0) / max((weight * size).sum(), 1e-9)
        excess = weight * (counts - size * rate)
        # The 1 keeps rare words, whose counts are far from normal, from setting the bar.
        excess = (excess / np.sqrt(1 + balance * (excess**2).sum(0))).astype(np.float32)
        for start in range(0, words, _WORDS_AT_ONCE):
            moved = late @ excess[:, start : start + _WORDS_AT_ONCE]
            real[k, start : start + _WORDS_AT_ONCE] = moved[0]
            largest = np.maximum(largest, np.abs(moved).max(1))
    return np.sign(real) * (np.abs(real) > 1.0001 * np.quantile(largest, 1 - tail, method="higher"))
