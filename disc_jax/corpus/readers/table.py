"""Tables with a header: of texts, of concordance lines, or of exported snippets."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from disc_jax.corpus.documents import READY, Document, Piece, Token
from disc_jax.corpus.inputs import decoding, tables
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.columns import Columns, matches
from disc_jax.corpus.inputs.file_tree import BLOCK_BYTES
from disc_jax.corpus.inputs.source import TABLE_SUFFIXES, Source
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.sheets import snippet_table
from disc_jax.corpus.snippets.value import Snippets
from disc_jax.corpus.text.apparatus import authors_text
from disc_jax.corpus.text.tokenizing import as_token
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, is_collection

_SIDES = ("left", "hit", "right")
_PRINTED_LIST = re.compile(r"""\[(?:'[^']*'|"[^"]*")(?:, ?(?:'[^']*'|"[^"]*"))+\]""")


def _is_table(source: Source) -> bool:
    if source.frame is not None or source.main.suffix in TABLE_SUFFIXES:
        return True
    named = source.options.text_column or source.options.delimiter
    return (
        bool(named)
        or tables.is_json_lines(source.main)
        or tables.has_header(source.head, source.options)
    )


def _tables(source: Source) -> Iterator[tables.Table]:
    if source.frame is not None:
        yield tables.from_frame(source.frame)
        return
    several = source.main.suffix in TABLE_SUFFIXES
    for file in source.select((lambda f: f.suffix in TABLE_SUFFIXES) if several else None):
        yield source.opened.pop(file, None) or tables.open_table(file, source)
    source.report_unread()


def header(source: Source) -> list[str]:
    """The columns of the main table, which stays open since a workbook is slow to open."""
    if not _is_table(source):
        return []
    if source.frame is not None:
        return tables.from_frame(source.frame).columns
    if source.main not in source.opened:
        source.opened[source.main] = tables.open_table(source.main, source)
    return source.opened[source.main].columns


def _is_concordance(source: Source) -> bool:
    options = source.options
    if any(map(options.column, _SIDES)):
        return True
    names = header(source)
    return not options.text_column and all(matches(side, names, options) for side in _SIDES)


def rows(source: Source, roles: tuple[str, ...]) -> Iterator[tuple[Document, list[Any]]]:
    """Each row as a document with no text yet, and its cells in the given roles."""
    number, catalogue = 0, None
    for table in _tables(source):
        columns = Columns(table.columns, source.options, table.name)
        found = {role: columns.find(role, required=True) for role in roles}
        # A concordancer's export has no dates, but names each line's file.
        ids = matches("document", table.columns, source.options)
        has_files = any("file" in n.lower() for n in ids) or source.options.metadata is not None
        by_file = has_files and not matches("date", table.columns, source.options)
        cited = roles == _SIDES and not by_file and columns.date_by_reference()
        found["date"] = cited or columns.find("date", required=not by_file)
        found |= {
            role: columns.find(role, by_file and role == "document")
            for role in ("genre", "document", "label")
        }
        if by_file:
            catalogue = catalogue or Catalogue(source, look_around=False)
        elif source.options.metadata is not None and source.frame is None:
            raise InputError(f"`metadata` dates files, and {table.name} has its own date column.")
        named = ", ".join(f"{role} from {quote(name)}" for role, name in found.items() if name)
        source.log.note(f"Columns: {named}.")
        others = columns.others()
        for where, row in table.rows:
            cells = {role: row.get(name) for role, name in found.items() if name}
            if not any(_is_filled(cells[role]) for role in roles):
                if any(map(_is_filled, row.values())):
                    source.log.skip("row", "with no text", where)
                continue
            number += 1
            document = Document(
                where,
                date=None if by_file else columns.date(row, where),
                genre=cells.get("genre"),
                id=cells.get("document", number),
                is_row="document" not in cells,
                label=cells.get("label"),
                extra={name: row.get(name) for name in others},
                named=row,
            )
            described = catalogue.describe_by_id(document) if by_file and catalogue else document
            yield described, [cells[role] for role in roles]


def _is_filled(cell: Any) -> bool:
    return bool(cell.strip()) if isinstance(cell, str) else as_name(cell) is not None


def _piece(cell: Any, where: str) -> Piece:
    """A cell as running text, or as a list of tokens that are taken as they stand."""
    if isinstance(cell, str) and cell.startswith("[") and _PRINTED_LIST.fullmatch(cell):
        raise InputError(
            f"{where} holds a list printed as text, {quote(cell)}. Join the words with spaces, "
            "or save the lists as JSON Lines or Parquet."
        )
    if isinstance(cell, str):
        return cell
    if isinstance(cell, bytes | dict):
        raise InputError(f"{where} holds {quote(cell)}. Give text, or a list of tokens.")
    if not is_collection(cell):
        return as_name(cell) or ""
    try:
        tokens: list[Token] = [as_token(value) for value in cell]
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    return [(token, token, READY) if isinstance(token, str) else token for token in tokens]


def _read_texts(source: Source) -> Iterator[Document]:
    for document, (cell,) in rows(source, ("text",)):
        piece = _piece(cell, document.where)
        document.body = [piece]
        if isinstance(piece, str):
            blocks = (piece[i : i + BLOCK_BYTES] for i in range(0, len(piece), BLOCK_BYTES))
            is_long = len(piece) > BLOCK_BYTES
            pieces = decoding.between_words(blocks, document.where) if is_long else [piece]
            document.body = authors_text(pieces, document.where, source.log)
        yield document


def _read_concordance(source: Source) -> Iterator[Document]:
    for document, cells in rows(source, _SIDES):
        left, hit, right = (_piece(cell, document.where) for cell in cells)
        if isinstance(left, str) and isinstance(hit, str) and isinstance(right, str):
            left, hit, right = (side.strip() for side in (left, hit, right))
            left, right = left + " ", (right if right[:1] in ".,;:!?)" else " " + right)
        yield replace(document, marked=(left, hit, right))


def _read_snippets(source: Source) -> Snippets:
    first, *others = _tables(source)
    if others:
        names = listing(table.name for table in (first, *others))
        raise InputError(f"{source.name} holds the tables {names}. Give one of them.")
    return snippet_table.read(first, source)


_CURE = "Check that there are rows under the header, and `date_column`."
TEXTS = Format("a table of texts", _is_table, _read_texts, cure=_CURE)
CONCORDANCE = Format(
    "a concordance", _is_concordance, _read_concordance, marks_hits=True, cure=_CURE
)
SNIPPETS = Format(
    "a table of snippets",
    lambda source: snippet_table.is_one(header(source)),
    read_ready=_read_snippets,
)
