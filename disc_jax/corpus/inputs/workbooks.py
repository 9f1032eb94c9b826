"""The sheets of a spreadsheet file."""

import contextlib
import datetime
import functools
import io
import math
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from disc_jax.corpus import limits
from disc_jax.corpus.inputs.file_tree import File, check_unpacked, check_whole
from disc_jax.corpus.log import Log
from disc_jax.errors import InputError
from disc_jax.phrasing import count

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_FIRST_LIKELY_YEAR = 500
_DAYS_AROUND = 3650
_NO_STYLES = b"<styleSheet></styleSheet>"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br="([A-Z]{1,3})(\d{1,9})"[^>]*(?<!/)>')


class Workbook:
    def __init__(self, file: File) -> None:
        self.name, self._content = file.name, file.content()
        with _readable(file.name):
            self._members = _check_size(file.name, self._content)
            self.sheets = _sheets(self._content)  # the rows of each, by its name

    @functools.cached_property
    def day_zero(self) -> datetime.date:
        """The day from which a date cell counts."""
        settings = b""
        if "xl/workbook.xml" in self._members:
            with _readable(self.name), zipfile.ZipFile(io.BytesIO(self._content)) as archive:
                settings = archive.read("xl/workbook.xml")
        is_mac = re.search(rb'date1904="(?:1|true)"', settings)
        return datetime.date(1904, 1, 1) if is_mac else datetime.date(1899, 12, 30)

    def restore_early_dates(self, sheet: str) -> None:
        """Read again the dates before day zero, which the parser gives as times of day."""
        rows = self.sheets[sheet]
        places = [
            (r, c)
            for r, row in enumerate(rows)
            for c, cell in enumerate(row)
            if isinstance(cell, datetime.time)
        ]
        if not places or "xl/styles.xml" not in self._members:
            return
        unstyled = io.BytesIO()
        with _readable(self.name):
            with (
                zipfile.ZipFile(io.BytesIO(self._content)) as old,
                zipfile.ZipFile(unstyled, "w") as new,
            ):
                for name in self._members:
                    is_styles = name == "xl/styles.xml"
                    new.writestr(name, _NO_STYLES if is_styles else old.read(name))
            numbers = _sheets(unstyled.getvalue())[sheet]
            for row, column in places:
                days = numbers[row][column]
                if isinstance(days, int | float) and -self.day_zero.toordinal() < days < 0:
                    rows[row][column] = self.day_zero + datetime.timedelta(math.floor(days))

    def settle_typed_years(self, sheet: str, column: int, are_years: bool | None, log: Log) -> None:
        """Restore or query years typed into date cells. As a count of days, 1850 shows as 1905."""
        rows, zero = self.sheets[sheet], self.day_zero.toordinal()
        cells = ((number, row[column]) for number, row in enumerate(rows) if column < len(row))
        days = {n: cell.toordinal() - zero for n, cell in cells if isinstance(cell, datetime.date)}
        doubtful = {
            n: day for n, day in days.items() if _FIRST_LIKELY_YEAR <= day <= limits.LATEST_YEAR
        }
        if are_years:
            for number in (n for n, day in days.items() if 0 < day <= limits.LATEST_YEAR):
                rows[number][column] = days[number]
        others = [day for number, day in days.items() if number not in doubtful]
        if are_years is not None or not doubtful or len(set(days.values())) < 2:
            return
        if any(abs(day - limits.LATEST_YEAR) < _DAYS_AROUND for day in others):
            return  # the corpus does have texts from those years
        shown = "; ".join(
            f"row {n + 1:,} shows {rows[n][column]:%Y-%m-%d} for {day}"
            for n, day in [*doubtful.items()][:5]
        )
        message = (
            f"In {self.name}, {count(len(doubtful), 'date cell')} may hold a year that was typed "
            f"into a cell formatted as a date: {shown}. If they are years, format the cells as "
            "numbers, or set `years_as_dates` to true. If not, set `years_as_dates` to false."
        )
        if others and len(set(doubtful.values())) > 1:
            raise InputError(message)
        log.warn(message)


def _sheets(content: bytes) -> dict[str, list[list[Any]]]:
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {
        name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for name in workbook.sheet_names
    }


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


def _check_size(name: str, content: bytes) -> list[str]:
    """Refuse a workbook that is too large, and give the names of the files within it, if any.

    The parser fills the whole rectangle of a sheet, so one far cell can exhaust memory.
    """
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_unpacked(name, size, len(content))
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
        return archive.namelist()
