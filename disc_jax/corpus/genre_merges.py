"""The merges of genres that a user asks for."""

from collections.abc import Mapping, Sequence
from typing import Any

from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, is_collection, name_key
from disc_jax.validation import position_of_name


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
