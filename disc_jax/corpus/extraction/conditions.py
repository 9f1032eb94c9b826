"""Keeping only the texts with given values in their columns."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from disc_jax.corpus.documents import Document
from disc_jax.corpus.log import Log
from disc_jax.errors import InputError
from disc_jax.phrasing import count, listing, quote
from disc_jax.plain_values import as_name, name_key

_MOST_VALUES_SHOWN = 50


class Conditions:
    """The filter that `where` asks for. It ignores case and spacing, in columns and in values."""

    def __init__(self, wanted: Mapping[str, Any] | None, log: Log) -> None:
        self._log, wanted = log, wanted or {}
        self._wanted = {name: {name_key(v): v for v in wanted[name]} for name in wanted}
        self._columns: dict[str, None] = {}
        self._values: dict[str, dict[str, Any]] = {}  # some of those seen in each wanted column

    def kept(self, documents: Iterable[Document]) -> Iterator[Document]:
        if not self._wanted:
            yield from documents
            return
        kept = left_out = 0
        for document in documents:
            if self._holds(document):
                kept += 1
                yield document
            else:
                left_out += 1
        self._check(kept)
        self._log.note(f"Kept {count(kept, 'text')} by `where`, and left out {left_out:,}.")

    def _holds(self, document: Document) -> bool:
        roles = {"genre": document.genre, "document": document.id, "label": document.label}
        cells = {role: value for role, value in roles.items() if value is not None}
        cells |= {**document.extra, **document.named}
        self._columns |= dict.fromkeys(cells)
        by_key, holds = {name_key(name): value for name, value in cells.items()}, True
        for name, wanted in self._wanted.items():
            cell = by_key.get(name_key(name))
            value = name_key(cell)
            if name_key(name) in by_key:
                seen = self._values.setdefault(name, {})
                if len(seen) < _MOST_VALUES_SHOWN or value in wanted:
                    seen[value] = as_name(cell)
            holds &= value in wanted
        return holds

    def _check(self, kept: int) -> None:
        for name, wanted in self._wanted.items():
            if name not in self._values:
                raise InputError(
                    f"`where` names the column {quote(name)}, and the corpus has "
                    f"{listing(self._columns, 20) or 'none'}. Name one of its own."
                )
            absent = [value for key, value in wanted.items() if key not in self._values[name]]
            if absent:
                raise InputError(
                    f"No text has {listing(absent)} under {quote(name)}. Give `where` values that "
                    f"occur, such as {listing(filter(None, self._values[name].values()))}."
                )
        if not kept:
            raise InputError("No text meets all the conditions of `where`. Loosen them.")
