"""Dates for files and documents that do not hold their own: from a table, or from a name."""

import dataclasses
import functools
import io
import re
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs import file_tree, tables
from disc_jax.corpus.inputs.columns import Columns, matches, missing_column
from disc_jax.corpus.inputs.dated_names import DatedNames
from disc_jax.corpus.inputs.source import TABLE_SUFFIXES, Source
from disc_jax.corpus.time.candidates import Candidate, Trust, likeliest
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, name_key


def _key(name: Any) -> str:
    return name_key(name).replace("\\", "/").removeprefix("./")


class Catalogue:
    """The metadata table: the one given, or the one that lies among the files."""

    def __init__(self, source: Source, look_around: bool = True) -> None:
        self._source = source
        self._rows: dict[str, Document] = {}
        self._by_base_name: dict[str, list[str]] = {}
        self._claimed: dict[str, str] = {}
        self._by_name: dict[str, str | None] = {}  # each file's date, if one was sought
        self._self_dated = 0
        self.file: file_tree.File | None = None
        table = self._table() if look_around or source.options.metadata is not None else None
        self.exists, self._has_dates = table is not None, False
        self._lacks_dates: InputError | None = None  # to raise if nothing else dates a text
        if table is not None:
            self._index(table)
            did = "Dated" if self._has_dates else "Described, but not dated,"
            source.log.note(f"{did} by the table {table.name}.")

    def _table(self) -> tables.Table | None:
        source, given = self._source, self._source.options.metadata
        if isinstance(given, pd.DataFrame):
            return tables.from_frame(given, "`metadata`")
        if given is not None:
            path = Path(given).expanduser()
            inside = (f for f in source.files if f.path and f.path.resolve() == path.resolve())
            self.file = next(inside, None) or file_tree.on_disk(path)
            source.used = [file for file in source.used if file is not self.file]
        else:
            used = set(source.used)
            beside = [f for f in source.candidates if f.suffix in TABLE_SUFFIXES and f not in used]
            if len(beside) > 1:
                raise InputError(
                    f"{source.name} holds several tables ({listing(f.name for f in beside)}). "
                    "Name the one that dates the texts with `metadata`."
                )
            self.file = beside[0] if beside else None
        return None if self.file is None else tables.open_table(self.file, source)

    def _index(self, table: tables.Table) -> None:
        options = self._source.options
        columns = Columns(table.columns, options, table.name)
        # A column that names files beats one that numbers them.
        named = matches("document", table.columns, options)
        files = [name for name in named if re.search("file|path", name, re.IGNORECASE)]
        usual = columns.find("document", required=True)
        name = files[0] if files else usual
        self._has_dates = columns.find("date") is not None
        if not self._has_dates:
            self._lacks_dates = missing_column("date", table.columns, options, table.name)
        genre, label = columns.find("genre"), columns.find("label")
        others = [other for other in columns.others() if other != name]
        for where, row in table.rows:
            entry = Document(
                where,
                date=columns.date(row, where) if self._has_dates else None,
                genre=row.get(genre or ""),
                id=as_name(row.get(name or "")),
                label=row.get(label or ""),
                extra={other: row.get(other) for other in others},
                named=row,
            )
            if entry.id is None:
                self._source.log.skip("metadata row", "with no file name", where)
                continue
            first = self._rows.setdefault(_key(entry.id), entry)
            pairs = (first.date, entry.date), (first.genre, entry.genre)
            if any(name_key(one) != name_key(other) for one, other in pairs):
                raise InputError(
                    f"{first.where} and {where} both describe {quote(entry.id)}, and differ. "
                    "Keep one of them."
                )
        for key in self._rows:
            self._by_base_name.setdefault(PurePosixPath(key).name, []).append(key)

    def describe(self, document: Document, file: file_tree.File, text_id: Any = None) -> Document:
        """The document with the row for its id or its file.

        Names are read for years only if no table has dates, since a table may leave one out on
        purpose.
        """
        if not self._has_dates:
            document = self._dated_by_name(document, file)
        if not self.exists:
            return document
        key = _key(text_id) if _key(text_id) in self._rows else self._key_of(file)
        if key is None:
            if not self._has_dates:
                self._source.log.tally("text", "The table has no row for {}", document.where)
            elif as_name(document.date) is None:
                return dataclasses.replace(document, where=f"{document.where} (not in the table)")
            return document
        self._claimed.setdefault(key, file.name)
        row = self._rows[key]
        return dataclasses.replace(
            document,
            where=f"{document.where} ({row.where})",
            date=row.date if as_name(row.date) else document.date,
            genre=row.genre if as_name(row.genre) else document.genre,
            label=row.label or document.label,
            extra={**document.extra, **row.extra},
            named={**document.named, **row.named},
        )

    @functools.cached_property
    def _names(self) -> DatedNames:
        return DatedNames(self._source.used, self._source.name, self._source.log)

    def _dated_by_name(self, document: Document, file: file_tree.File) -> Document:
        if as_name(document.date) is not None:
            self._self_dated += 1
            return self._in_full(document, file)
        if file.name not in self._by_name:
            self._by_name[file.name] = self._names.date_of(file)
        if self._by_name[file.name] is None:
            return document
        self._source.log.note("Took the years from the names of the files.")
        return dataclasses.replace(document, date=self._by_name[file.name])

    def _in_full(self, document: Document, file: file_tree.File) -> Document:
        """A text's own date stands, but its name can show that the year was shortened."""
        named = [Candidate(year, Trust.NAME) for year in re.findall(r"1\d{3}", file.name)]
        best = likeliest([Candidate(document.date, Trust.PART), *named])
        is_same = best is None or best.date is document.date
        return document if is_same else dataclasses.replace(document, date=best and best.date)

    def describe_by_id(self, document: Document) -> Document:
        """`describe`, for a row of a table that names the file it came from."""
        name = (as_name(document.id) or "").replace("\\", "/").strip("./") or "unnamed"
        return self.describe(document, file_tree.File(name, 0, 0, io.BytesIO), document.id)

    def _key_of(self, file: file_tree.File) -> str | None:
        """The row that names most of a file's path, with or without its endings."""
        spellings = [PurePosixPath(file.name), file.inner, file.inner.with_suffix("")]
        tails = (
            _key("/".join(spelling.parts[depth:]))
            for depth in range(len(file.inner.parts))
            for spelling in spellings
        )
        longer = [
            key
            for key in self._by_base_name.get(_key(spellings[0].name), [])
            if key.endswith("/" + _key(file.name))
        ]
        key = next((tail for tail in tails if tail in self._rows), None)
        key = key or (longer[0] if len(longer) == 1 else None)
        if key is not None and self._claimed.get(key, file.name) != file.name:
            raise InputError(
                f"{self._rows[key].where} could describe {self._claimed[key]} or {file.name}. "
                "Give each file's folder in the table."
            )
        return key

    def finish(self) -> None:
        """Report the rows and files that were never used."""
        if self._lacks_dates and not (self._self_dated or any(self._by_name.values())):
            raise self._lacks_dates
        for key, row in self._rows.items():
            if key not in self._claimed:
                self._source.log.skip("metadata row", "with no text", f"{row.where} ({row.id})")
        named = {name: date for name, date in self._by_name.items() if date is not None}
        if self._self_dated >= len(named):  # most texts say their dates, so no name was meant to
            for name, date in named.items():
                if date.isdigit():
                    self._names.doubt(name, date)
        self._source.report_unread(self.file)
