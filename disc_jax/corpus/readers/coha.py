"""COHA's word, lemma and part-of-speech files, such as fic_1936_10080.txt."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice
from operator import itemgetter

from disc_jax.corpus.documents import LONGEST_PIECE, Document, Token
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers.format import Format
from disc_jax.phrasing import quote

_NAME = re.compile(r"([a-z]+)_([12]\d{3})_(\d+)", re.IGNORECASE)
_GENRES = ("fic", "mag", "news", "nf", "acad", "tvm")
_HEADER = re.compile(r"textID\t|-{2,}\t-{2,}\t", re.IGNORECASE)
_MARKUP = re.compile(r"(?:@@|##)\d+|</?\w+/?>")  # the text's id, and paragraph marks


def named(file: File, any_genre: bool = False) -> Document | None:
    """What a name in COHA's style says of its text."""
    match = _NAME.fullmatch(file.inner.stem)
    if match is None or not (any_genre or match[1].lower() in _GENRES):
        return None
    return Document(file.name, date=match[2], genre=match[1], id=match[0])


def _fields(line: str) -> tuple[str | None, list[str]]:
    """The text's id, if the line begins with that and perhaps a token's number, and the rest."""
    fields = [field.strip() for field in line.rstrip().split("\t")]
    whole = line.count("\t")
    ids = whole - 2 if whole in (3, 4) and all(map(str.isdecimal, fields[: whole - 2])) else 0
    return (fields[0], fields[ids:]) if 0 < ids < len(fields) else (None, fields)


def _recognises(source: Source) -> bool:
    tagged = sum(len(_fields(line)[1]) == 3 for line in source.head)
    return named(source.main, any_genre=True) is not None and tagged >= len(source.head) / 2


def _tokens(file: File, source: Source) -> Iterator[tuple[str | None, Token]]:
    """A file's tokens, each with the id of its text where the file gives one."""
    text = None
    for number, line in source.lines(file, untidy=True):
        text_id, (form, *rest) = _fields(line)
        text = text_id or text
        is_id = number == 1 and form.isdecimal() and not rest
        is_header = number <= 2 and _HEADER.match(line)
        if not line.strip() or is_id or is_header or _MARKUP.fullmatch(form):
            continue
        if len(rest) == 2:
            yield text, (form, rest[0] or None, rest[1] or None)
        else:
            # The word still holds its place in a window.
            yield text, form
            message = "Took only the word from {} without a lemma and a tag"
            source.log.tally("line", message, f"{file.name}, line {number:,} is {quote(line)}")


def _pieces(tokens: Iterator[tuple[str | None, Token]]) -> Iterator[list[Token]]:
    while piece := [token for _, token in islice(tokens, LONGEST_PIECE)]:
        yield piece


def _read(source: Source) -> Iterator[Document]:
    source.select()
    catalogue = Catalogue(source, look_around=False)
    for file in source.used:
        whole = named(file, any_genre=True) or Document(file.name, id=file.inner.stem)
        for text, tokens in groupby(_tokens(file, source), key=itemgetter(0)):
            is_part = text is not None and not file.inner.stem.endswith(f"_{text}")
            document = replace(whole, body=_pieces(tokens), id=text if is_part else whole.id)
            yield catalogue.describe(document, file, text)
    catalogue.finish()


FORMAT = Format(
    "COHA tagged text", _recognises, _read, cure="Name the files as in fic_1936_10080.txt."
)
