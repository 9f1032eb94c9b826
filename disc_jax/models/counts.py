"""Snippets as the arrays that the models read."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import jax.numpy as jnp
import numpy as np
import scipy.sparse
from jax import Array

from disc_jax.corpus import Snippets

if TYPE_CHECKING:
    from disc_jax.models.evidence.base import Evidence

Values = np.ndarray | Array
Sites = dict[str, Any]  # a value for each `numpyro.sample` statement of a prior
# For indexes that are known to be good. Each check would cost a pass over them.
UNCHECKED: dict[str, Any] = {"mode": "promise_in_bounds", "wrap_negative_indices": False}


class Documents(NamedTuple):
    of_snippet: Values  # [snippet]
    sizes: Values  # [document], in snippets
    cell: Values  # [document], that of one of its snippets
    is_new: Values | None = None  # [snippet], true in a text that the fit has not seen


class Counts(NamedTuple):
    """Where each snippet stands, and what is observed of it."""

    cell: Values  # [snippet], genre * periods + period
    is_snippet: Values  # [snippet], 0 for padding, and under 1 for one that counts for less
    snippet_counts: Values  # [genre, period]
    evidence: dict[str, "Evidence"]  # by the name of its kind
    log_allowed: Values | None = None  # [sense, snippet], from the user's guidance
    documents: Documents | None = None

    @property
    def genres(self) -> int:
        return self.snippet_counts.shape[0]

    @property
    def periods(self) -> int:
        return self.snippet_counts.shape[1]

    @property
    def words(self) -> int:
        return self.sizes.get("word", 0)

    @property
    def dimensions(self) -> int:
        return self.sizes.get("dimension", 0)

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each axis that a site may have, but for the senses."""
        documents = 0 if self.documents is None else len(self.documents.sizes)
        layout = {"genre": self.genres, "period": self.periods, "document": documents}
        return layout | {
            axis: n for kind in self.evidence.values() for axis, n in kind.sizes.items()
        }

    def take(self, rows: np.ndarray) -> "Counts":
        """These snippets alone. Every axis of the sites stays as it is."""
        documents = self.documents
        return Counts(
            self.cell[rows],
            self.is_snippet[rows],
            _per_cell(self.cell[rows], self.genres, self.periods),
            {name: kind.take(rows) for name, kind in self.evidence.items()},
            None if self.log_allowed is None else self.log_allowed[:, rows],
            documents and documents._replace(of_snippet=documents.of_snippet[rows]),
        )

    def padded(self) -> "Counts":
        """In one of a few sizes, so that similar data share compiled code. The posterior stays."""
        room = bucket(len(self.cell) + 1)  # spare tokens belong to a spare snippet
        return Counts(
            extended(self.cell, room),
            extended(self.is_snippet, room),
            self.snippet_counts,
            {name: kind.padded(room) for name, kind in self.evidence.items()},
            None if self.log_allowed is None else extended(self.log_allowed, room),
            self.documents and _padded_documents(self.documents, room),
        )


def tabulate(data: Snippets, evidence: dict[str, "Evidence"], by_document: bool = False) -> Counts:
    genres, periods = len(data.genres), len(data.periods)
    cell = (data.genre_index * periods + data.period_index).astype(np.int32)
    counts = Counts(cell, np.ones(len(data)), _per_cell(cell, genres, periods), evidence)
    if not by_document:
        return counts
    index = document_index(data)
    document_cell = np.zeros(index.max() + 1, np.int32)
    document_cell[index] = cell
    sizes = np.bincount(index).astype(float)
    return counts._replace(documents=Documents(index, sizes, document_cell))


def document_index(data: Snippets) -> np.ndarray:
    """Each snippet's document, by order of first appearance. One with no document is its own."""
    numbers: dict[str | int, int] = {}
    keys = (row if name is None else name for row, name in enumerate(data.documents))
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)


def document_names(data: Snippets) -> list[str]:
    first_rows = np.unique(document_index(data), return_index=True)[1]
    return [data.documents[row] or f"(snippet {row})" for row in first_rows]


def word_counts(data: Snippets) -> scipy.sparse.csr_array:
    """[snippet, word]"""
    entries = np.repeat(np.arange(len(data)), data.lengths), data.word_ids
    shape = len(data), len(data.vocabulary)
    return scipy.sparse.csr_array((np.ones(len(data.word_ids)), entries), shape)


def product(left: Any, right: Any) -> Any:
    """At full precision, where a GPU would round to TF32. NumPy's arrays stay NumPy's."""
    if isinstance(left, np.ndarray) and isinstance(right, np.ndarray):
        return left @ right
    return jnp.matmul(left, right, precision="highest")


def bucket(size: int) -> int:
    """The next of a few sizes: coarse where work is cheap, within a quarter where it is not."""
    octave = 2 ** int(math.log2(max(size, 1)))
    stride = max(32, min(octave, 256), octave // 4)
    return stride * max(1, math.ceil(size / stride))


def extended(values: Values, size: int) -> np.ndarray:
    """With zeros, along the last axis."""
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, size - values.shape[-1])])


def spread_over(places: int, entries: int) -> np.ndarray:
    """Where spare entries point. Repeated writes to one place are slow."""
    return (np.arange(entries) % places).astype(np.int32)


def _per_cell(cell: Values, genres: int, periods: int) -> np.ndarray:
    return np.bincount(cell, minlength=genres * periods).reshape(genres, periods).astype(float)


def _padded_documents(documents: Documents, snippets: int) -> Documents:
    room = bucket(len(documents.sizes))
    spare = spread_over(room, snippets - len(documents.of_snippet))
    sizes, cell = extended(documents.sizes, room), extended(documents.cell, room)
    return Documents(np.r_[documents.of_snippet, spare], sizes, cell)
