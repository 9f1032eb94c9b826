"""The even periods and the odd ones. Given one half, the other's periods are independent."""

import dataclasses
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from disc_jax.models.counts import Counts, Values, extended
from disc_jax.models.evidence.words import words_of


class Half(NamedTuple):
    periods: Values  # [period], see `alternate_periods`
    snippets: Values  # [snippet], where each stands in the whole data
    counts: Counts


def alternate_periods(periods: int) -> np.ndarray:
    """[half, period]. An odd number is made even by a spare period, which `put` drops."""
    return np.arange(periods + periods % 2, dtype=np.int32).reshape(-1, 2).T[:periods]


def take(values: Array, periods: Values) -> Array:
    """The values of these periods, which are the second axis from the end."""
    return jnp.take(values, periods, axis=-2, mode="clip")


def put(values: Array, periods: Values, new: Array) -> Array:
    return values.at[..., periods, :].set(new, mode="drop")


def split(counts: Counts) -> Half:
    """Both halves, padded to one size and stacked, so that one compiled body serves the two."""
    parity = np.asarray(counts.cell) % counts.periods % 2
    snippets = int(np.bincount(parity).max()) + 1
    tokens = int(np.bincount(parity, words_of(counts).length).max())
    halves = [
        _half(counts, periods, np.flatnonzero(parity == periods[0]), snippets, tokens)
        for periods in alternate_periods(counts.periods)
    ]
    return jax.tree.map(lambda *arrays: np.stack(arrays), *halves)


def _half(counts: Counts, periods: np.ndarray, rows: np.ndarray, room: int, tokens: int) -> Half:
    """The snippets of one half, with its periods numbered from 0."""
    taken, whole = counts.take(rows), counts.periods + 1  # with the spare period
    words = dataclasses.replace(
        words_of(taken),
        token_period=words_of(taken).token_period // 2,
        word_counts=extended(words_of(taken).word_counts.T, whole).T[periods],
    )
    genre, period = np.divmod(taken.cell, counts.periods)
    padded = Counts(
        extended(genre * len(periods) + period // 2, room),
        extended(taken.is_snippet, room),
        extended(taken.snippet_counts, whole)[:, periods],
        {words.name: words.with_room(room, tokens, counts.words)},
        None if taken.log_allowed is None else extended(taken.log_allowed, room),
    )
    return Half(periods, extended(rows, room).astype(np.int32), padded)
