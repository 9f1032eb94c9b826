"""The sheets of a spreadsheet file."""

import contextlib
import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from disc_jax.corpus import limits
from disc_jax.corpus.inputs.file_tree import File, check_unpacked, check_whole
from disc_jax.errors import InputError

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')


def sheets(file: File) -> dict[str, list[list[Any]]]:
    """The rows of each sheet, by its name."""
    from python_calamine import CalamineWorkbook

    content = io.BytesIO(file.content())
    with _readable(file.name):
        if zipfile.is_zipfile(content):
            _check_size(file.name, content)
        content.seek(0)
        workbook = CalamineWorkbook.from_filelike(content)
        return {
            name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in workbook.sheet_names
        }


def has_years_shown_as_dates(rows: list[list[Any]]) -> bool:
    """A spreadsheet counts days from 1900, so it shows the number 1850 as 23 January 1905."""
    dates = {cell for row in rows for cell in row if isinstance(cell, datetime.date)}
    day_zero = datetime.date(1899, 12, 30).toordinal()
    return len(dates) > 1 and all(
        0 < date.toordinal() - day_zero <= limits.LATEST_YEAR for date in dates
    )


@contextlib.contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # the zip, zlib and workbook layers each have their own
        raise InputError(
            f"Cannot read {name} as a spreadsheet ({error}). Open it and save it again, with no "
            "password, as .xlsx or as CSV."
        ) from error


def _check_size(name: str, content: io.BytesIO) -> None:
    """The parser fills the whole rectangle of a sheet, so one far cell can exhaust memory."""
    with zipfile.ZipFile(content) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_unpacked(name, size, content.getbuffer().nbytes)
        check_whole(name, size)
        for member in archive.namelist():
            if "worksheets/" not in member:
                continue
            width, last_row = 0, 0
            for cell in _FILLED_CELL.finditer(archive.read(member)):
                column = sum((c - 64) * 26**power for power, c in enumerate(cell[1][::-1]))
                width, last_row = max(width, column), max(last_row, int(cell[2]))
                if width * last_row > limits.MAX_SHEET_CELLS:
                    raise InputError(
                        f"{name} reaches the cell {cell[1].decode()}{int(cell[2])}, past the limit "
                        f"of {limits.MAX_SHEET_CELLS:,} cells. Delete stray cells, or save as CSV."
                    )
