"""A user's table of the running words in each text, or in each year."""

import contextlib
import dataclasses
import os
import re
from pathlib import Path
from typing import Any, NamedTuple

from disc_jax.corpus.documents import Document
from disc_jax.corpus.genre_merges import rename
from disc_jax.corpus.inputs import file_tree, tables
from disc_jax.corpus.inputs.columns import Columns, length_columns, matches
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, name_key

_ROLES = ("document", "date", "genre")
_IF_A_SAMPLE = " If the uses are only a sample of theirs, give its share in a column 'sampled'."
_GROUPED = re.compile(r"\d{1,3}([, '’])(?:\d{2,3}\1)*\d{3}(?=(?:[.,]00?)?$)")
# Not three zeros, because 2.000 is two thousand in much of Europe.
_WHOLE = re.compile(r"\+?(\d{1,15})(?:[.,]00?)?|\d(?:[.,]\d+)?[eE]\+?(?:0?\d|1[0-4])")


class Row(NamedTuple):
    text: Document
    words: int
    sampled: float


class LengthTable(NamedTuple):
    name: str
    account: str  # of the columns that were used
    rows: list[Row]
    further: list[str]  # the columns with no role
    has_documents: bool
    has_genres: bool
    day_first: bool | None


def read_lengths(options: Options, log: Log) -> LengthTable:
    """The table that `options.text_lengths` gives, with its genres merged as the corpus's are."""
    own = Options(period=options.period, encoding=options.encoding)
    table = _opened(options.text_lengths, own, log)
    # The table need not name its columns as the corpus does.
    named: dict[str, Any] = {
        f"{role}_column": options.column(role)
        for role in _ROLES
        if options.column(role) and matches(role, table.columns, options)
    }
    columns = Columns(table.columns, dataclasses.replace(own, **named), table.name)
    found = {role: columns.find(role) for role in _ROLES} | {"words": _words_column(table)}
    found["sampled"] = next((name for name in table.columns if name_key(name) == "sampled"), None)
    if not (found["document"] or found["date"]):
        raise InputError(
            f"{table.name} does not say whose lengths it gives. Its columns are "
            f"{listing(table.columns, 20)}. Name one of them 'document', or 'year'."
        )
    further = [name for name in columns.others() if name not in found.values()]
    merges = options.genres if isinstance(options.genres, dict) else {}
    rows = []
    for where, row in table.rows:
        if not any(map(as_name, row.values())):
            continue
        cells = {role: row.get(name) for role, name in found.items() if name}
        text = Document(
            where,
            date=columns.date(row, where) if found["date"] else None,
            genre=rename(as_name(cells.get("genre")) or "", merges) or None,
            id=as_name(cells.get("document")),
            extra={name: row.get(name) for name in further},
            named=row,
        )
        if found["document"] and text.id is None:
            raise InputError(f"{where} names no document. Fill it in, or delete the row.")
        sampled = _share(cells["sampled"], where) if found["sampled"] else 1.0
        rows.append(Row(text, _length(cells["words"], where), sampled))
    if not rows:
        raise InputError(f"{table.name} has no rows under its header. Give one for each text.")
    if not found["document"]:
        _refuse_copies([row.text for row in rows])
    used = ", ".join(f"{role} from {quote(name)}" for role, name in found.items() if name)
    return LengthTable(
        table.name,
        f"Took the lengths of the texts from {table.name}: {used}."
        + ("" if found["sampled"] else _IF_A_SAMPLE),
        rows,
        further,
        has_documents=bool(found["document"]),
        has_genres=bool(found["genre"]),
        day_first=options.day_first,
    )


def _opened(given: Any, options: Options, log: Log) -> tables.Table:
    if not isinstance(given, str | os.PathLike):
        return tables.from_frame(given, "`text_lengths`")
    file = file_tree.on_disk(Path(given).expanduser())
    return tables.open_table(file, Source(file.name, options, [file], log=log))


def _words_column(table: tables.Table) -> str:
    found = length_columns(table.columns)
    if not found:
        raise InputError(
            f"{table.name} has no column of lengths. Its columns are "
            f"{listing(filter(None, table.columns), 20) or 'none'}. Name that one 'words'."
        )
    if len(found) > 1:
        raise InputError(f"{table.name} has the columns {listing(found)}. Keep one of them.")
    return found[0]


def _length(cell: Any, where: str) -> int:
    text = as_name(cell)
    if text is None:
        raise InputError(f"{where} has no length. Give its number of running words.")
    if grouped := _GROUPED.match(text):
        return int(grouped[0].replace(grouped[1], ""))
    if whole := _WHOLE.fullmatch(text):
        return int(whole[1]) if whole[1] else round(float(text.replace(",", ".")))
    problem = "is negative" if re.match(r"[-−]\d", text) else "is not a whole number"
    raise InputError(
        f"{where} has the length {quote(cell)}, which {problem}. Give the number of running "
        "words in plain digits, such as 188876."
    )


def _share(cell: Any, where: str) -> float:
    text = (as_name(cell) or "").replace(",", ".")
    with contextlib.suppress(ValueError):
        share = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        if 0 < share <= 1:
            return share
    raise InputError(
        f"{where} has {quote(cell) if text else 'nothing'} under 'sampled'. Give the share of the "
        "uses that the sample took, above 0 and at most 1, such as 0.15."
    )


def _refuse_copies(rows: list[Document]) -> None:
    """Rows of one year are added up, so one that was pasted twice would count twice."""
    first_at: dict[tuple[str, ...], Document] = {}
    for row in rows:
        first = first_at.setdefault(tuple(map(name_key, row.named.values())), row)
        if first is not row:
            raise InputError(
                f"{row.where} repeats {first.where}. Delete it or, if they are two texts, name "
                "them in a column 'document'."
            )
