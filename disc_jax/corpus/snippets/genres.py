"""The axis of genres."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from disc_jax.corpus.limits import MAX_GENRES
from disc_jax.errors import InputError
from disc_jax.phrasing import listing
from disc_jax.plain_values import as_name, name_key, unify

ONE_GENRE = "all"
NO_GENRE = "unknown"


def index_genres(values: Sequence[Any]) -> tuple[tuple[str, ...], NDArray[np.int32]]:
    """The genres in alphabetical order, and each snippet's place among them."""
    names = unify(values)
    if any(names):
        names = unify(name or NO_GENRE for name in names)
    filled = [name or ONE_GENRE for name in names]
    genres = sorted(set(filled), key=str.casefold)
    if len(genres) > MAX_GENRES:
        raise InputError(
            f"There are {len(genres):,} genres ({listing(genres, 4)}), and the limit is "
            f"{MAX_GENRES}. Check that this is the right column, or merge them."
        )
    index = {genre: g for g, genre in enumerate(genres)}
    return tuple(genres), np.array([index[name] for name in filled], np.int32)


def genres_like(values: Sequence[Any], genres: Collection[str]) -> tuple[str, ...]:
    """The values as `index_genres` would name them, had they been among those of `genres`."""
    blank = ONE_GENRE if set(genres) == {ONE_GENRE} else NO_GENRE
    spellings = {name_key(genre): genre for genre in genres}
    names = {v: spelt_as(as_name(v) or blank, spellings) for v in dict.fromkeys(values)}
    return tuple(map(names.__getitem__, values))


def spelt_as(genre: str, spellings: dict[str, str]) -> str:
    """The known spelling of a genre. A new genre's becomes known."""
    return spellings.setdefault(name_key(genre), genre)
