"""A table of any kind as named rows, with its header found beneath any titles."""

import io
import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

import pandas as pd

from disc_jax.corpus.inputs import delimited, workbooks
from disc_jax.corpus.inputs.columns import header_score, matches
from disc_jax.corpus.inputs.file_tree import File, check_whole
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.options import Options
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name
from disc_jax.validation import position_of_name

Row = tuple[str, dict[str, Any]]  # where it stands, and its cells by column
_HEADER_WITHIN = 200
_JSON_SUFFIXES = (".json", ".jsonl", ".ndjson")


@dataclass
class Table:
    name: str
    columns: list[str]
    rows: Iterator[Row]


def from_frame(frame: pd.DataFrame, name: str = "The DataFrame") -> Table:
    places = (f"{name}, index {quote(label)}" for label in frame.index)
    if not frame.index.is_unique:  # as after pd.concat
        places = (f"{name}, row {number}" for number in range(1, len(frame) + 1))
    if any(level is not None and level not in frame.columns for level in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    columns = [as_name(column) or "" for column in frame.columns]
    cells = (dict(zip(columns, row, strict=True)) for row in frame.itertuples(False, None))
    return Table(name, columns, zip(places, cells, strict=False))


def open_table(file: File, source: Source, quotes: bool | None = None) -> Table:
    options = source.options
    if file.suffix in workbooks.SUFFIXES:
        return _workbook(file, source)
    if file.suffix == ".parquet":
        return _parquet(file)
    if file.suffix in _JSON_SUFFIXES or is_json_lines(file):
        return _json(file, source)
    lines = (line for _, line in source.lines(file))
    quotes = quotes if options.quotes is None else options.quotes
    return _delimited(file.name, lines, options, quotes)


def is_json_lines(file: File) -> bool:
    """Whether a file with no ending is, as Reddit's dumps are."""
    return not file.suffix and next(file.blocks(counted=False), b"").startswith(b'{"')


def open_alone(file: File) -> Table:
    """A table that is no part of a corpus, such as a sheet of labels."""
    return open_table(file, Source(file.name, Options(), [file]))


def has_header(lines: Sequence[str], options: Options, strictly: bool = True) -> bool:
    """Whether a text file begins as a table. Prose may say "text, date" by chance, so a strict
    header must have a date column, short cells, and a delimiter on the line below it.
    """
    top = [line[:20_000] for line in lines[:20]]
    for mark in delimited.DELIMITERS:
        for line, below in pairwise(top):
            cells = delimited.rough_cells(line, mark)
            is_likely = mark in below and all(len(cell) < 60 for cell in cells)
            if not strictly and matches("date", cells[:1], options):
                return True
            if is_likely and matches("date", cells, options) and header_score(cells, options) > 1:
                return True
    return False


class _Header(NamedTuple):
    """A candidate for the header. The greatest is the likeliest."""

    roles: int
    has_columns: bool
    usual_rows: int  # how many rows have its width, where it names no role
    height: int  # minus its position, since a header comes early

    @property
    def position(self) -> int:
        return -self.height


def _find_header(rows: Sequence[Sequence[Any]], options: Options) -> _Header:
    widths = [sum(cell != "" for cell in row) for row in rows]
    usual = Counter(widths)
    scores = (header_score(row, options) for row in rows)
    candidates = (
        _Header(roles, width > 1, 0 if roles else usual[width], -position)
        for position, (roles, width) in enumerate(zip(scores, widths, strict=True))
    )
    return max(candidates, default=_Header(0, False, 0, 0))


def _delimited(name: str, lines: Iterator[str], options: Options, quotes: bool | None) -> Table:
    top = list(islice(lines, 1))
    declared = delimited.declared_delimiter(top[0]) if top else None
    length = 0
    while len(top) < _HEADER_WITHIN and length < 2**20 and (line := next(lines, None)) is not None:
        top.append(line)
        length += len(line)
    if not any(line.strip() for line in top):
        raise InputError(f"{name} is empty. Give a table with a header and a row for each text.")
    found = {
        mark: _find_header([delimited.rough_cells(line[:20_000], mark) for line in top], options)
        for mark in options.delimiter or declared or delimited.DELIMITERS
    }
    delimiter = max(found, key=found.__getitem__)
    start = found[delimiter].position

    def where(row: int) -> str:
        return f"{name}, row {start + row + 1:,}"

    padded = f"{delimiter} " in top[start]
    rows = delimited.records(chain(top[start:], lines), delimiter, quotes, padded, where)
    return _headed(name, rows, where, strict=True)


def _headed(
    name: str, rows: Iterator[Sequence[Any]], where: Callable[[int], str], strict: bool
) -> Table:
    columns = [as_name(cell) or "" for cell in next(rows, [])]
    while columns and not columns[-1]:
        columns.pop()

    def named() -> Iterator[Row]:
        for number, cells in enumerate(rows, 1):
            if strict and any(cell.strip() for cell in cells[len(columns) :]):
                raise InputError(
                    f"{where(number)} has more cells than the header's {len(columns)}. Put quotes "
                    "around a text that holds the delimiter, or name the extra column."
                )
            is_blank = all(isinstance(cell, str) and not cell.strip() for cell in cells)
            if not is_blank and list(cells[: len(columns)]) != columns:
                yield where(number), dict(zip(columns, cells, strict=False))

    return Table(name, columns, named())


def _workbook(file: File, source: Source) -> Table:
    options = source.options
    workbook = workbooks.Workbook(file)
    sheets = workbook.sheets
    headers = {name: _find_header(rows[:_HEADER_WITHIN], options) for name, rows in sheets.items()}
    names = list(sheets)
    if options.sheet is not None:
        names = [names[position_of_name("sheet", options.sheet, names)]]
    usable = [name for name in names if headers[name].roles >= 2]
    if len(usable) > 1:
        raise InputError(
            f"{file.name} has tables on the sheets {listing(usable)}. Choose one with `sheet`."
        )
    sheet = usable[0] if usable else max(names, key=headers.__getitem__)
    if len(sheets) > 1:
        source.log.note(f"Read only the sheet {quote(sheet)} of {file.name}.")
    start = headers[sheet].position
    workbook.restore_early_dates(sheet)
    header = [as_name(cell) or "" for row in sheets[sheet][start : start + 1] for cell in row]
    for name in matches("date", header, options):
        workbook.settle_typed_years(sheet, header.index(name), options.years_as_dates, source.log)
    rows = iter(sheets[sheet][start:])
    return _headed(file.name, rows, lambda row: f"{file.name}, row {start + row + 1:,}", False)


def _parquet(file: File) -> Table:
    try:
        import pyarrow.parquet
    except ImportError:
        raise InputError("Reading Parquet needs pyarrow. Run: pip install pyarrow") from None

    def damaged(error: Exception) -> InputError:
        return InputError(f"Cannot read {file.name} as Parquet ({error}). Write it again.")

    in_place = file.path is not None and file.name.lower().endswith(".parquet")
    try:
        parquet = pyarrow.parquet.ParquetFile(file.path if in_place else io.BytesIO(file.content()))
    except (pyarrow.ArrowException, OSError) as error:
        raise damaged(error) from error

    def records() -> Iterator[tuple[str, Any]]:
        try:
            with parquet:
                done = 0
                for batch in parquet.iter_batches(batch_size=256):
                    for number, row in enumerate(batch.to_pylist(), done + 1):
                        yield f"{file.name}, row {number:,}", row
                    done += len(batch)
                    if in_place:  # or its bytes were counted as they were unpacked
                        file.on_read(file.size * len(batch) // parquet.metadata.num_rows)
        except (pyarrow.ArrowException, OSError, OverflowError, UnicodeError) as error:
            raise damaged(error) from error

    return _keyed(file.name, records())


def _json(file: File, source: Source) -> Table:
    def parse(text: str, where: str) -> Any:
        try:
            return json.loads(text, strict=False)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{where} is not valid JSON ({error}). Give one object on each line, or one "
                "list of objects."
            ) from None

    lines = ((number, line) for number, line in source.lines(file) if line.strip())
    top = list(islice(lines, 1))
    if top and top[0][1].lstrip().startswith("["):
        text = io.StringIO()
        for _, line in chain(top, lines):
            text.write(line + "\n")
            check_whole(file.name, text.tell())
        items = enumerate(parse(text.getvalue(), file.name), 1)
        return _keyed(file.name, ((f"{file.name}, item {n:,}", item) for n, item in items))
    placed = ((f"{file.name}, line {number:,}", line) for number, line in chain(top, lines))
    return _keyed(file.name, ((where, parse(line, where)) for where, line in placed))


def _keyed(name: str, records: Iterable[tuple[str, Any]]) -> Table:
    """A table of records. They need not share keys, so its columns are those of the first few."""
    spelling: dict[str, str] = {}

    def rows() -> Iterator[Row]:
        for where, record in records:
            if not isinstance(record, dict):
                raise InputError(f'{where} is not an object such as {{"year": 1850, "text": "…"}}.')
            names = (as_name(key) or "" for key in record)
            keys = [spelling.setdefault(name.casefold(), name) for name in names]
            yield where, dict(zip(keys, record.values(), strict=True))

    rest = rows()
    top = list(islice(rest, _HEADER_WITHIN))
    return Table(name, list(spelling.values()), chain(top, rest))
