"""Snippets as the arrays that the models read."""

import math
from typing import NamedTuple

import numpy as np
from jax import Array

from disc_jax.corpus import Snippets

Values = np.ndarray | Array


class Documents(NamedTuple):
    of_snippet: Values  # [snippet]
    sizes: Values  # [document], in snippets
    cell: Values  # [document], that of one of its snippets
    is_new: Values | None = None  # [snippet], true in a text that the fit has not seen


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
    log_allowed: Values | None = None  # [sense, snippet], from the user's guidance
    documents: Documents | None = None
    vectors: Values | None = None  # [dimension, word], the faster way round for XLA

    @property
    def genres(self) -> int:
        return self.snippet_counts.shape[0]

    @property
    def periods(self) -> int:
        return self.snippet_counts.shape[1]

    @property
    def words(self) -> int:
        return self.is_word.shape[0]

    @property
    def dimensions(self) -> int:
        return 0 if self.vectors is None else len(self.vectors)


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


def document_index(data: Snippets) -> np.ndarray:
    """Each snippet's document, by order of first appearance. One with no document is its own."""
    numbers: dict[str | int, int] = {}
    keys = (row if name is None else name for row, name in enumerate(data.documents))
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)


def document_names(data: Snippets) -> list[str]:
    first_rows = np.unique(document_index(data), return_index=True)[1]
    return [data.documents[row] or f"(snippet {row})" for row in first_rows]


def with_documents(counts: Counts, index: np.ndarray, pad: bool = False) -> Counts:
    used = int(index.max(initial=-1)) + 1
    room = bucket(used) if pad else used
    cell = np.zeros(room, np.int32)
    cell[index] = counts.cell[: len(index)]
    spare = np.arange(len(counts.length) - len(index)) % max(room, 1)
    sizes = np.bincount(index, minlength=room).astype(float)
    return counts._replace(documents=Documents(np.r_[index, spare].astype(np.int32), sizes, cell))


def bucket(size: int) -> int:
    """The next of a few sizes: coarse where work is cheap, within a quarter where it is not."""
    octave = 2 ** int(math.log2(max(size, 1)))
    stride = max(32, min(octave, 256), octave // 4)
    return stride * max(1, math.ceil(size / stride))


def _extend(values: np.ndarray, size: int) -> np.ndarray:
    return np.pad(values, (0, size - len(values)))
