"""A table of word vectors that never changes."""

import functools
import os
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from disc_jax.errors import InputError
from disc_jax.files import replacing
from disc_jax.phrasing import count, quote

_LARGEST_VALUE = 1e15  # its square still fits float32


class Vectors(Mapping[str, np.ndarray]):
    """A mapping from words to vectors of one length, made from any such mapping."""

    def __init__(self, vectors: Mapping[str, Any]) -> None:
        if not isinstance(vectors, Mapping) or not vectors:
            raise InputError(
                "`vectors` needs a mapping from words to vectors, with at least one word. Make one "
                "with read_vectors(file), learn_vectors(corpus) or datasets.vectors(name)."
            )
        self._rows = {word: row for row, word in enumerate(vectors)}
        self._matrix = _checked_matrix(vectors)
        self._matrix.flags.writeable = False

    @property
    def dimensions(self) -> int:
        """The length of each vector."""
        return self._matrix.shape[1]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write word2vec's text format. Spaces in a word become underscores.

        Args:
            path: The file to write.
        """
        with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="\n") as file:
            file.write(f"{len(self)} {self.dimensions}\n")
            for word, vector in self.items():
                file.write(" ".join(["_".join(word.split()) or "_", *map(str, vector)]) + "\n")

    @functools.cached_property
    def _loose_rows(self) -> dict[str, int]:
        # Files list words from the commonest down, so the first spelling wins.
        return {loose(word): row for word, row in reversed(self._rows.items())}

    def __getitem__(self, word: str) -> np.ndarray:
        return self._matrix[self._rows[word]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Vectors):
            return NotImplemented
        return self._rows == other._rows and np.array_equal(self._matrix, other._matrix)

    def __hash__(self) -> int:
        return hash((self._matrix.shape, next(iter(self))))

    def __repr__(self) -> str:
        return f"<Vectors: {count(len(self), 'word')}, {count(self.dimensions, 'dimension')}>"


def looked_up(vectors: Vectors, words: Sequence[str]) -> dict[str, np.ndarray]:
    """The vectors of those `words` that have one, by their exact spelling or else a loose one."""
    exact = vectors._rows
    rows = {w: exact[w] if w in exact else vectors._loose_rows.get(loose(w)) for w in words}
    return {word: vectors._matrix[row] for word, row in rows.items() if row is not None}


def loose(word: str) -> str:
    """A word without the case, spacing and Unicode form in which two sources may differ."""
    return "_".join(unicodedata.normalize("NFC", word).lower().split())


def _checked_matrix(vectors: Mapping[str, Any]) -> np.ndarray:
    matrix = np.zeros((0, 0), np.float32)
    for row, (word, given) in enumerate(vectors.items()):
        if not isinstance(word, str):
            raise InputError(f"The keys of `vectors` must be words, as text, not {quote(word)}.")
        vector = _numbers(word, given)
        if row == 0:
            matrix = np.empty((len(vectors), len(vector)), np.float32)
        if len(vector) != matrix.shape[1]:
            raise InputError(
                f"The vector of {quote(word)} has {count(len(vector), 'number')}, but the first "
                f"has {matrix.shape[1]:,}. Give vectors of one length, from one source."
            )
        matrix[row] = vector
    return matrix


def _numbers(word: str, given: Iterable[Any]) -> np.ndarray:
    try:
        vector = np.asarray(given, float)
    except (TypeError, ValueError):
        vector = np.zeros(0)
    if vector.ndim != 1 or not len(vector) or not (np.abs(vector) < _LARGEST_VALUE).all():
        raise InputError(
            f"The vector of {quote(word)} is not a list of finite numbers. Mend it or remove it."
        )
    return vector
