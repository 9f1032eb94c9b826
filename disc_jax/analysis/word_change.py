"""The context words that rose and fell most between two periods."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpyro.diagnostics import hpdi

from disc_jax.analysis.record import Record
from disc_jax.analysis.share_change import two_periods
from disc_jax.validation import number_between

_SDS_OF_DOUBT = 2.0
ALL_SENSES = "all senses"


def word_change_table(
    record: Record, before: Any, after: Any, n: int, by_sense: bool, level: float
) -> pd.DataFrame:
    """Words rank by their change less two sds, so that a rare word's noise does not lead."""
    level, data = number_between("level", level, 0, 1), record.data
    periods = list(two_periods(record.data, before, after, data.counts.to_numpy().sum(0)))

    # Two passes, so that only the chosen words' draws are ever held.
    total, squares, draws = np.zeros(()), np.zeros(()), 0
    for pair in _each_draw(record, periods, by_sense):
        change = pair[:, 1] - pair[:, 0]
        total, squares, draws = total + change, squares + change**2, draws + 1
    mean = total / draws
    sureness = np.abs(mean) - _SDS_OF_DOUBT * np.sqrt((squares / draws - mean**2).clip(0))
    chosen = [
        (k, direction, rank, v)
        for k, order in enumerate(np.argsort(-sureness, kind="stable"))
        for direction, sign in (("rose", 1), ("fell", -1))
        for rank, v in enumerate(order[sign * mean[k, order] > 0][:n], start=1)
    ]
    table = pd.DataFrame(chosen, columns=["sense", "direction", "rank", "word"])
    senses, words = table["sense"].to_numpy(int), table["word"].to_numpy(int)
    kept = np.stack([pair[senses, :, words] for pair in _each_draw(record, periods, by_sense)])
    change = kept[..., 1] - kept[..., 0]
    lower, upper = hpdi(change, level)
    return table.assign(
        sense=[record.senses[k] if by_sense else ALL_SENSES for k in senses],
        word=[data.vocabulary[v] for v in words],
        before=data.periods[periods[0]],
        after=data.periods[periods[1]],
        share_before=kept[..., 0].mean(0),
        share_after=kept[..., 1].mean(0),
        change=change.mean(0),
        lower=lower,
        upper=upper,
        probability=(change * np.sign(change.mean(0)) > 0).mean(0),
    )


def _each_draw(record: Record, periods: list[int], by_sense: bool) -> Iterator[np.ndarray]:
    """[sense, period, word], or with the senses mixed as they are in each period's uses."""
    uses = record.data.counts.to_numpy()[:, periods] + 1e-9
    shares = record.prevalence[:, record.kept_draws][..., periods, :]
    mixtures = np.einsum("cngtk,gt->cnkt", shares, uses / uses.sum(0))
    mixtures = mixtures.reshape(-1, *mixtures.shape[2:])
    for drawn, mixture in zip(record.each_word_probability(periods), mixtures, strict=True):
        words = drawn.astype(float)
        yield words if by_sense else (mixture[..., None] * words).sum(0, keepdims=True)
