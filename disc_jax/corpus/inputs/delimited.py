"""The rows of comma-, semicolon- and tab-separated text."""

import csv
import functools
import re
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator

from disc_jax.corpus.limits import MAX_LINE_CHARACTERS
from disc_jax.errors import InputError

DELIMITERS = "\t,;|"
_LIMIT_IN_USE = threading.RLock()
_DATE_CELL = re.compile(r'\s*"?[-+]?(\d+[-/.]){0,2}\d{3,4}([-/.]\d+){0,2}"?\s*')


def _next_row(reader: Iterator[list[str]]) -> list[str] | None:
    """The next row, whose cells may be whole books. The limit on their size is a global."""
    with _LIMIT_IN_USE:
        usual = csv.field_size_limit(MAX_LINE_CHARACTERS)
        try:
            return next(reader, None)
        finally:
            csv.field_size_limit(usual)


def declared_delimiter(line: str) -> str | None:
    """The delimiter that a first line such as `sep=;` names."""
    match = re.fullmatch(r'"?sep=(.)"?[\t,; ]*', line, re.IGNORECASE)
    return match[1] if match else None


def rough_cells(line: str, delimiter: str) -> list[str]:
    """The cells of one line, whatever its faults, in the search for the header."""
    return _next_row(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) or []


def records(
    lines: Iterable[str],
    delimiter: str,
    quotes: bool | None,
    padded: bool,
    where: Callable[[int], str],
) -> Iterator[list[str]]:
    """Each row's cells. With `quotes` None, quote marks group a cell unless that is in doubt.

    A `padded` table has spaces after its delimiters, even before a quoted cell.
    """
    fresh = iter(lines)
    put_back: deque[str] = deque()
    taken: list[str] = []

    def feed() -> Iterator[str]:
        while True:
            line = put_back.popleft() if put_back else next(fresh, None)
            if line is None:
                return
            taken.append(line)
            yield _without_trailing_padding(line) + "\n"

    if quotes is False:
        yield from (line.split(delimiter) for line in fresh)
        return
    parse = functools.partial(csv.reader, delimiter=delimiter, strict=True, skipinitialspace=padded)
    reader = parse(feed())
    row = 0
    while True:
        taken.clear()
        try:
            cells = _next_row(reader)
        except csv.Error as error:
            if delimiter != "\t" or quotes:
                raise InputError(
                    f"{where(row)} has a quote mark that is not closed, or not doubled inside a "
                    f"quoted cell ({error}). Correct it or, if no cell is quoted, set `quotes` "
                    "to false."
                ) from None
            # Tab-separated files are often written with no quoting, so the marks are text.
            cells = taken[0].split(delimiter)
            put_back.extendleft(reversed(taken[1:]))
            reader = parse(feed())
        else:
            if cells is None:
                return
            if quotes is None and len(taken) > 1 and _are_rows(taken, delimiter, len(cells)):
                raise InputError(
                    f"{where(row)} opens a quote that runs over {len(taken):,} lines, each of "
                    "which looks like a row of its own. Set `quotes` to false if they are rows, "
                    "or `quotes` to true if they are one cell."
                )
        yield cells
        row += 1


def _without_trailing_padding(line: str) -> str:
    return line.rstrip(" ") if line.endswith(" ") and line.rstrip(" ").endswith('"') else line


def _are_rows(lines: list[str], delimiter: str, width: int) -> bool:
    rows = [line.split(delimiter) for line in lines if line.strip()]
    return all(len(row) >= width for row in rows) and any(
        all(_DATE_CELL.fullmatch(row[column]) for row in rows) for column in range(width)
    )
