"""A user's file of definitions: a sense's name on each line, and a text for it."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from disc_jax.corpus.inputs import decoding, file_tree
from disc_jax.corpus.inputs.source import TABLE_SUFFIXES
from disc_jax.corpus.inputs.tables import open_alone
from disc_jax.corpus.log import Log
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, name_key, unify

_COLUMNS = (("sense", "name", "label"), ("definition", "text", "example"))


def read_definitions(path: Path) -> dict[str, list[str]]:
    """From lines such as `river: land beside water`, or a table of senses and definitions."""
    if not path.expanduser().is_file():
        raise InputError(f"There is no file {path}. Give `definitions` a file of them.")
    file = file_tree.on_disk(path.expanduser())
    rows = list(_from_table(file) if file.suffix in TABLE_SUFFIXES else _from_lines(file))
    if not rows:
        raise InputError(f"{file.name} has no definitions. Write one as river: land beside water")
    definitions: dict[str, list[str]] = {}
    for (where, _, text), name in zip(rows, unify(row[1] for row in rows), strict=True):
        if not (name and as_name(text)):
            raise InputError(
                f"{where} needs both a sense's name and a text, as in river: land beside water"
            )
        definitions.setdefault(name, []).append(str(as_name(text)))
    return definitions


def _from_lines(file: file_tree.File) -> Iterator[tuple[str, Any, Any]]:
    lines = "".join(decoding.decode(file, None, Log())).splitlines()
    for number, line in enumerate(lines, start=1):
        if line.strip() and not line.lstrip().startswith("#"):
            name, *text = re.split(r"[:\t]", line.strip(), maxsplit=1)
            yield f"{file.name}, line {number} ({quote(line)})", name, "".join(text)


def _from_table(file: file_tree.File) -> Iterator[tuple[str, Any, Any]]:
    table = open_alone(file)
    columns = {name_key(column): column for column in table.columns}
    found = [next((columns[n] for n in names if n in columns), None) for names in _COLUMNS]
    if None in found:
        raise InputError(
            f"{file.name} needs a header with the columns 'sense' and 'definition', and has "
            f"{listing(table.columns)}. Add one."
        )
    for where, row in table.rows:
        name, text = (row.get(str(column)) for column in found)
        if as_name(name) or as_name(text):
            yield where, name, text
