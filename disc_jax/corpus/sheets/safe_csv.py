"""CSV that a spreadsheet opens as it was meant, and never runs."""

import csv
import numbers
import os
import re
from typing import Any

import pandas as pd

from disc_jax.files import replacing
from disc_jax.plain_values import plain

# A spreadsheet set up for semicolons or tabs would begin a new cell after one.
_CELL_START = r"(?:^|(?<=[;\t\r\n]))"
_FORMULA = r"""(?=['"\s]*[=+\-@＝＋－＠]|'*[\t\r])"""
_NEEDS_GUARD = re.compile(_CELL_START + _FORMULA)
_GUARD = re.compile(_CELL_START + "'" + _FORMULA)


def guard(text: str) -> str:
    """Put an apostrophe wherever a spreadsheet could see a formula begin."""
    return _NEEDS_GUARD.sub("'", text)


def unguard(text: str) -> str:
    return _GUARD.sub("", text)


def write_csv(frame: pd.DataFrame, path: str | os.PathLike[str]) -> None:
    """Write a table atomically, as UTF-8 with the mark that Excel needs to recognise it.

    The levels of the index that have names are written as columns.
    """
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8-sig", errors="replace", newline="") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(guard(str(name)) for name in frame.columns)
        writer.writerows(map(_cell, row) for row in frame.itertuples(index=False, name=None))


def _cell(value: Any) -> Any:
    cell = plain(value)
    if isinstance(cell, str):
        return guard(cell)
    return value if isinstance(value, numbers.Real) and cell is not None else cell
