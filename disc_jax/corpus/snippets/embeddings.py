"""The vector of each snippet, checked. A row of zeros stands for a snippet that has none."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from disc_jax.errors import InputError
from disc_jax.phrasing import count

_ROWS_A_BLOCK = 10_000


class EncoderId(NamedTuple):
    """The encoder that made them, so that other text can be embedded alike."""

    name: str
    fingerprint: str


class NearWords(NamedTuple):
    """The tokens around the target that are nearest to it in meaning, which can name its senses."""

    words: tuple[str, ...]  # each token's lemma
    values: np.ndarray  # [token, axis]
    axes: np.ndarray  # [axis, the first half of an embedding]


def in_blocks(vectors: np.ndarray) -> list[np.ndarray]:
    """Views of the rows. On a large corpus, a copy of them all in float64 would take gigabytes."""
    return np.split(vectors, range(_ROWS_A_BLOCK, len(vectors), _ROWS_A_BLOCK))


def checked_embeddings(values: Any, snippets: int) -> NDArray[np.float32]:
    cure = "Give an array of numbers with a row for each snippet, in the order of the snippets."
    try:
        given = np.asarray(values)
        if given.dtype.kind in "cSU":
            raise ValueError(f"they hold {given.dtype}")
        # One that was checked before cannot be changed, and need not be copied again.
        frozen = given.flags.owndata and not given.flags.writeable
        with np.errstate(over="ignore"):
            array = given.astype(np.float32, copy=not frozen)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"The embeddings are not a table of numbers ({error}). {cure}") from None
    if array.ndim != 2 or len(array) != snippets or not array.size:
        raise InputError(
            f"The embeddings have the shape {array.shape}, but the data has "
            f"{count(snippets, 'snippet')}. {cure}"
        )
    finite = np.concatenate([np.isfinite(block).all(1) for block in in_blocks(array)])
    bad = np.flatnonzero(~finite)
    if len(bad):
        raise InputError(
            f"The embeddings hold NaN or infinity in {count(len(bad), 'row')}, first in row "
            f"{bad[0]}. Embed those snippets again, filter them out, or give them rows of zeros."
        )
    array.flags.writeable = False
    return array
