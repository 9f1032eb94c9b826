"""Which column names the writers, so that one writer's habit does not pass for a change."""

from collections.abc import Mapping
from typing import Any

from disc_jax.corpus.log import Log
from disc_jax.phrasing import count, quote
from disc_jax.plain_values import as_name, name_key
from disc_jax.validation import position_of_name

AUTHOR, DOCUMENT = "author", "document"
_FEWEST_WRITERS = 10  # for the authors to be taken unasked


class Writers:
    """It is shown every text's metadata first, and is then `decided`."""

    def __init__(self, unit: str | None) -> None:
        self._asked, self._key = unit, name_key(unit or AUTHOR)
        self._columns: dict[str, None] = {}
        self._names: set[str] = set()
        self._nameless = 0

    def add(self, metadata: Mapping[str, Any]) -> None:
        self._columns |= dict.fromkeys(metadata)
        name = self.of(metadata)
        self._nameless += name is None
        self._names |= {name} if name else set()

    def of(self, metadata: Mapping[str, Any]) -> str | None:
        cells = (value for column, value in metadata.items() if name_key(column) == self._key)
        name = as_name(next(cells, None))
        return name and name_key(name)

    def decided(self, log: Log) -> str | None:
        """The column that counts as the unit, if any does."""
        columns = [*self._columns, DOCUMENT]
        column = next((name for name in columns if name_key(name) == self._key), None)
        if self._asked and column is None:
            position_of_name("column", self._asked, columns)
        if not self._asked and 0 < len(self._names) < _FEWEST_WRITERS:
            log.note(
                f"With only {count(len(self._names), 'author')}, each text counts as independent, "
                "so a writer's habit can pass for a change. To count the authors, set `unit`."
            )
        elif self._names:
            rest = f", but for {count(self._nameless, 'row')} with none" if self._nameless else ""
            log.note(f"Each {quote(column)} counts as one voice{rest}. Name another with `unit`.")
            return column
        elif self._asked and column != DOCUMENT:
            log.warn(f"The column {quote(column)} is empty, so each text counts as independent.")
        self._key = ""
        return None
