"""The axis of genres."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from disc_jax.corpus.limits import MAX_GENRES
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, is_collection, name_key, unify
from disc_jax.validation import position_of_name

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


def renaming(mapping: Mapping[Any, Any]) -> dict[str, str]:
    """New names by the key of the old, from {old: new} or {new: [old, ...]}. "*" is the rest."""
    renamed: dict[str, str] = {}
    for key, value in mapping.items():
        olds, new = (value, key) if is_collection(value) else ([key], value)
        name = as_name(new)
        if name is None:
            raise InputError(f"The genres {listing(olds)} need a new name that is not blank.")
        for old in olds:
            if renamed.setdefault(name_key(old), name) != name:
                raise InputError(f"The genre {quote(old)} is merged twice. Give it one new name.")
    return renamed


def rename(genre: str, renamed: Mapping[str, str]) -> str:
    return renamed.get(name_key(genre), renamed.get("*", genre))


def check_renamed(renamed: Mapping[str, str], genres: Sequence[str]) -> None:
    """Refuse a misspelt genre, which would otherwise silently stay unmerged."""
    for old in renamed:
        if old != "*":
            position_of_name("genre", old, genres)
