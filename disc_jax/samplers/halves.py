"""The even periods and the odd ones. Given one half, the other's periods are independent."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from disc_jax.models.counts import Counts, Values, tabulate


class Half(NamedTuple):
    periods: Values  # [period], see `alternate_periods`
    snippets: Values  # [snippet], where each stands in the whole data
    counts: Counts


def alternate_periods(periods: int) -> np.ndarray:
    """[half, period]. An odd number is made even by a spare period, which `put` drops."""
    return np.arange(periods + periods % 2, dtype=np.int32).reshape(-1, 2).T[:periods]


def take(values: Array, periods: Values) -> Array:
    """Periods are the second axis from the end."""
    return jnp.take(values, periods, axis=-2, mode="clip")


def put(values: Array, periods: Values, new: Array) -> Array:
    return values.at[..., periods, :].set(new, mode="drop")


def split(counts: Counts) -> Half:
    """Both halves, padded to one size and stacked, so that one compiled body serves the two."""
    parity = np.asarray(counts.cell) % counts.periods % 2
    snippets = int(np.bincount(parity).max()) + 1
    tokens = int(np.bincount(parity, counts.length).max())
    halves = [
        _half(counts, periods, parity == periods[0], snippets, tokens)
        for periods in alternate_periods(counts.periods)
    ]
    return jax.tree.map(lambda *arrays: np.stack(arrays), *halves)


def _half(counts: Counts, periods: np.ndarray, own: np.ndarray, snippets: int, tokens: int) -> Half:
    words = np.asarray(counts.token_word)[own[counts.token_snippet]]
    lengths = np.asarray(counts.length, int)[own]
    index = np.pad(np.flatnonzero(own), (0, snippets - len(lengths)))
    genre, period = np.divmod(np.asarray(counts.cell)[index], counts.periods)
    shape = (counts.genres, len(periods), counts.words)
    real = tabulate(words, lengths, genre[: len(lengths)], period[: len(lengths)] // 2, shape)

    spare = np.arange(tokens - len(words))
    spare_snippets = snippets - len(lengths)
    spare_lengths = np.bincount(spare % spare_snippets, minlength=spare_snippets)
    padded = tabulate(
        np.r_[words, spare % counts.words], np.r_[lengths, spare_lengths], genre, period // 2, shape
    )._replace(
        is_snippet=(np.arange(snippets) < len(lengths)).astype(float),
        word_counts=real.word_counts,
        snippet_counts=real.snippet_counts,
        log_allowed=None if counts.log_allowed is None else counts.log_allowed[:, index],
    )
    return Half(periods, index.astype(np.int32), padded)
