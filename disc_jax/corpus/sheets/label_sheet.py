"""A few snippets as a sheet for the user to label, and the labels that come back."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from disc_jax.corpus.inputs import file_tree
from disc_jax.corpus.inputs.tables import open_alone
from disc_jax.corpus.sheets.safe_csv import unguard, write_csv
from disc_jax.corpus.snippets.numbering import outline
from disc_jax.corpus.snippets.value import Snippets, wording_of
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, name_key, unify

_NEEDED = ("snippet", "sense", "text")


def write(table: pd.DataFrame, path: Path) -> Path:
    """Write a sheet with an empty column for labels, under a new name if the old one has any."""
    others = (path.with_stem(f"{path.stem}_{number}") for number in count(2))
    while path.exists() and not _is_blank(path):
        path = next(others)
    sheet = table.copy()
    sheet.insert(1, "sense", None)
    write_csv(sheet, path)
    return path


def read(paths: list[Path], data: Snippets) -> dict[int, str]:
    """The labels by snippet number. Texts are compared, because options can renumber snippets."""
    rows = [(where, row) for path in paths for where, row in _rows(path) if as_name(row["sense"])]
    if not rows:
        raise InputError(f"{listing(paths)} has no labels. Type them in its column 'sense'.")
    labels: dict[int, str] = {}
    names = unify(unguard(str(row["sense"])) for _, row in rows)
    for (where, row), label in zip(rows, names, strict=True):
        written = as_name(row["snippet"]) or ""
        number = int(written) if re.fullmatch(r"[0-9]{1,12}", written) else len(data)
        if number >= len(data) or outline(row["text"]) != outline(wording_of(data, number)):
            raise InputError(
                f"{where} is not snippet {quote(row['snippet'])} of this corpus. Read the corpus "
                "with the options that made the sheet, and leave its numbers and text as they were."
            )
        if labels.setdefault(number, str(label)) != label:
            raise InputError(
                f"{where} labels snippet {number} {quote(label)}, but it is "
                f"{quote(labels[number])} elsewhere. Keep one of the two."
            )
    return labels


def _rows(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    file = file_tree.on_disk(path.expanduser())
    table = open_alone(file)
    columns = {name_key(column): column for column in table.columns}
    absent = [name for name in _NEEDED if name not in columns]
    if absent:
        raise InputError(
            f"{file.name} lacks the columns {listing(absent)}. Fill in a sheet that a fit wrote: "
            "worth_labelling.csv or sample_to_label.csv."
        )
    return (
        (where, {name: row.get(columns[name]) for name in _NEEDED}) for where, row in table.rows
    )


def _is_blank(path: Path) -> bool:
    try:
        return not any(as_name(row["sense"]) for _, row in _rows(path))
    except InputError:
        return False
