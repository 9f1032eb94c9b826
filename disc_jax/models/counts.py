"""Snippets as the arrays that the models read."""

import math
from typing import NamedTuple

import numpy as np
from jax import Array

from disc_jax.corpus import Snippets

Values = np.ndarray | Array

# Far enough down that its exponential is zero, and finite so that gradients are.
_IMPOSSIBLE = -1e9


class Counts(NamedTuple):
    """The data of one fit. Padding, where there is any, leaves the posterior as it is."""

    token_word: Values  # [token]
    token_snippet: Values  # [token]
    token_period: Values  # [token]
    cell: Values  # [snippet], genre * periods + period
    length: Values  # [snippet]
    is_snippet: Values  # [snippet], 0 for padding
    is_word: Values  # [word], 0 for padding
    word_counts: Values  # [period, word]
    snippet_counts: Values  # [genre, period]
    log_allowed: Values | None = None  # [sense, snippet], rules senses out where one is known

    @property
    def genres(self) -> int:
        return self.snippet_counts.shape[0]

    @property
    def periods(self) -> int:
        return self.snippet_counts.shape[1]

    @property
    def words(self) -> int:
        return self.is_word.shape[0]


def encode(data: Snippets, *, pad: bool = False) -> Counts:
    shape = (len(data.genres), len(data.periods), len(data.vocabulary))
    return tabulate(data.word_ids, data.lengths, data.genre_index, data.period_index, shape, pad)


def tabulate(
    word_ids: np.ndarray,
    lengths: np.ndarray,
    genre: np.ndarray,
    period: np.ndarray,
    shape: tuple[int, int, int],
    pad: bool = False,
) -> Counts:
    """`shape` is (genres, periods, words). With `pad`, similar sizes share compiled code."""
    genres, periods, words = shape
    snippets, tokens = len(lengths), len(word_ids)
    # Spare tokens belong to a spare snippet, so there must be one.
    sizes = (bucket(snippets + 1), bucket(tokens), bucket(words)) if pad else None
    snippet_room, token_room, word_room = sizes or (snippets, tokens, words)

    token_snippet = np.repeat(np.arange(snippets), lengths)
    token_period = period[token_snippet]
    cell = genre * periods + period
    word_counts = np.bincount(token_period * word_room + word_ids, minlength=periods * word_room)
    snippet_counts = np.bincount(cell, minlength=genres * periods)

    # Spare entries point at varied places, because repeated writes to one place are slow.
    spare = np.arange(token_room - tokens)
    spare_snippet = snippets + spare % max(snippet_room - snippets, 1)
    return Counts(
        token_word=np.r_[word_ids, spare % word_room].astype(np.int32),
        token_snippet=np.r_[token_snippet, spare_snippet].astype(np.int32),
        token_period=_extend(token_period, token_room).astype(np.int32),
        cell=_extend(cell, snippet_room).astype(np.int32),
        length=_extend(lengths, snippet_room).astype(float),
        is_snippet=_extend(np.ones(snippets), snippet_room),
        is_word=_extend(np.ones(words), word_room),
        word_counts=word_counts.reshape(periods, word_room).astype(float),
        snippet_counts=snippet_counts.reshape(genres, periods).astype(float),
    )


def with_known_senses(counts: Counts, known: np.ndarray, senses: int) -> Counts:
    """Pin each snippet to its sense in `known`, where that is not -1."""
    padded = np.pad(known, (0, len(counts.length) - len(known)), constant_values=-1)
    ruled_out = (padded >= 0) & (padded != np.arange(senses)[:, None])
    return counts._replace(log_allowed=np.where(ruled_out, _IMPOSSIBLE, 0.0))


def bucket(size: int) -> int:
    """The next of a few sizes: coarse where work is cheap, within a quarter where it is not."""
    octave = 2 ** int(math.log2(max(size, 1)))
    stride = max(32, min(octave, 256), octave // 4)
    return stride * max(1, math.ceil(size / stride))


def _extend(values: np.ndarray, size: int) -> np.ndarray:
    return np.pad(values, (0, size - len(values)))
