"""Vertical files of the Corpus Workbench, Korp and Sketch Engine: a token a line, within tags."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple
from xml.sax.saxutils import unescape

from disc_jax.corpus.documents import LONGEST_PIECE, Document, Token
from disc_jax.corpus.inputs.columns import matches
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers.attributes import Heading, Runs, documents
from disc_jax.corpus.readers.format import Format
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_list, name_key

_TAG = re.compile(r"<(/?)([A-Za-z_][\w.:-]*)((?:\s[^\t]*)?/?)>|<[?!][^\t]*>")
_ATTRIBUTE = re.compile(r"""([\w.:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"'>]+))""")
_DOCUMENT_TAGS = ("doc", "text", "document", "article")
_DECLARED = re.compile(r"^<!--\s*#vrt positional-attributes:(.*?)-->")
_OTHER_NAMES = {"form": "word", "pos": "tag", "upos": "tag", "lempos": "lemma", "baseform": "lemma"}
_QUOTES = {"&quot;": '"', "&apos;": "'"}
_LEMPOS = re.compile(r"(?<=.)-[a-z]$")


class _Layout(NamedTuple):
    word: int
    lemma: int | None
    tag: int | None
    is_lempos: bool  # Sketch Engine's bank-n

    def token(self, fields: Sequence[str]) -> Token:
        word, lemma, tag = (
            fields[i].strip() if i is not None and i < len(fields) else "" for i in self[:3]
        )
        if len(lemma) > 1 and lemma[0] == lemma[-1] == "|":  # Korp's set, the likeliest first
            lemma = re.sub(r":\d+$", "", lemma.split("|")[1])
        lemma = "" if lemma in ("_", "|", "<unknown>", "@card@") else lemma
        return word, (_LEMPOS.sub("", lemma) if self.is_lempos else lemma) or None, tag or None


def _recognises(source: Source) -> bool:
    if source.main.suffix in (".vrt", ".vert") or any(map(_DECLARED.search, source.head[:5])):
        return True
    tags = [_TAG.fullmatch(line.strip()) for line in source.head]
    tokens = [line.strip() for line, tag in zip(source.head, tags, strict=True) if not tag]
    single = sum(" " not in line and not line.startswith("<") for line in tokens)
    return any(tag and tag[2] in _DOCUMENT_TAGS for tag in tags) and single > 0.8 * len(tokens)


def _layout(source: Source) -> _Layout:
    rows = [line.strip().split("\t") for line in source.head if not _TAG.fullmatch(line.strip())]
    declared = (found[1].split() for line in source.head if (found := _DECLARED.search(line)))
    given = source.options.token_columns or next(declared, None)
    if given is None:
        word, lemma, tag = 0, *_guess_columns(rows, source.main.name)
    else:
        names = [name_key(name) for part in as_list(given) for name in str(part).split(",")]
        names = [_OTHER_NAMES.get(name.rstrip("/"), name.rstrip("/")) for name in names]
        if "word" not in names or len(names) > max(map(len, rows), default=len(names)):
            raise InputError(
                f"`token_columns` is {listing(names)}. Name the file's columns in order, such as "
                "word, tag, lemma, with any other name for a column to ignore."
            )
        word = names.index("word")
        lemma, tag = (names.index(name) if name in names else None for name in ("lemma", "tag"))
    lemmas = [row[lemma] for row in rows if lemma is not None and lemma < len(row)]
    is_lempos = sum(bool(_LEMPOS.search(value)) for value in lemmas) > len(lemmas) / 2
    columns = {"word": word, "lemma": lemma, "tag": tag}
    named = ", ".join(f"{name} {i + 1}" for name, i in columns.items() if i is not None)
    source.log.note(f"Columns: {named}.")
    return _Layout(word, lemma, tag, is_lempos)


def _guess_columns(rows: list[list[str]], name: str) -> tuple[int | None, int | None]:
    """The columns of lemma and tag. A lemma mostly begins as its word does, a tag hardly ever."""
    rows = [row for row in rows if row[0].isalpha()]
    width = max(map(len, rows), default=1)

    def share_alike(i: int) -> float:
        cells = ((row[0], row[i].lstrip("|")) for row in rows if i < len(row))
        return sum(word[:2].lower() == cell[:2].lower() for word, cell in cells) / len(rows)

    alike = {i: share_alike(i) for i in range(1, width)}
    lemmas = [i for i, share in alike.items() if share > 0.5]
    tags = [i for i, share in alike.items() if share < 0.25]
    has_unclear_column = len(lemmas) + len(tags) < len(alike)
    if not rows or has_unclear_column or len(lemmas) > 1 or (len(tags) > 1 and not lemmas):
        raise InputError(
            f"The columns of {name} cannot be told apart"
            + (f" in a line such as {quote(chr(9).join(rows[0]))}" if rows else "")
            + ". Name them in order with `token_columns`, such as word, tag, lemma."
        )
    return next(iter(lemmas), None), next(iter(tags), None)


def _runs(file: File, source: Source, layout: _Layout) -> Runs:
    structures: dict[str, dict[str, str]] = {}  # the open ones that describe a document
    heading, tokens = Heading(1, {}), list[Token]()
    for number, line in source.lines(file):
        line = line.strip(" ").rstrip("\t")
        tag = _TAG.fullmatch(line.strip()) if line.lstrip().startswith("<") else None
        if tag is None:
            if line:
                tokens.append(layout.token(unescape(line, _QUOTES).split("\t")))
            if len(tokens) >= LONGEST_PIECE:
                yield heading, tokens
                tokens = []
            continue
        closes, name, rest = tag[1], (tag[2] or "").lower(), tag[3] or ""
        values = {m[1]: unescape(m[m.lastindex or 0], _QUOTES) for m in _ATTRIBUTE.finditer(rest)}
        is_dated = values and matches("date", values, source.options)
        if name in structures or name in _DOCUMENT_TAGS or is_dated:
            if tokens:
                yield heading, tokens
            while name in structures:
                structures.popitem()
            if not closes and not rest.endswith("/"):
                structures[name] = values
            heading, tokens = Heading(number, _merged(structures, source)), []
    if tokens:
        yield heading, tokens


def _merged(structures: dict[str, dict[str, str]], source: Source) -> dict[str, str]:
    """A document's attributes. Inner ones beat outer ones, but a sentence's id is left out."""
    merged: dict[str, str] = {}
    for name, values in structures.items():
        ids = [] if name in _DOCUMENT_TAGS else matches("document", values, source.options)
        merged |= {key: value for key, value in values.items() if key not in ids}
    return merged


def _read(source: Source) -> Iterator[Document]:
    return documents(source, partial(_runs, layout=_layout(source)))


FORMAT = Format(
    "a vertical file",
    _recognises,
    _read,
    cure='Date each document as in <doc year="1850">, name the attribute with `date_column`, '
    "or give a table of documents and dates as `metadata`.",
)
