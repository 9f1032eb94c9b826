"""COHA's word, lemma and part-of-speech files, such as fic_1936_10080.txt."""

import re
from collections.abc import Iterator

from disc_jax.corpus.documents import LONGEST_PIECE, Document, Token
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers.format import Format
from disc_jax.phrasing import quote

_NAME = re.compile(r"([a-z]+)_([12]\d{3})_(\d+)", re.IGNORECASE)
_GENRES = ("fic", "mag", "news", "nf", "acad", "tvm")
_MARKUP = re.compile(r"(?:@@|##)\d+|</?\w+/?>")  # the text's id, and paragraph marks


def named(file: File, any_genre: bool = False) -> Document | None:
    """What a name in COHA's style says of its text."""
    match = _NAME.fullmatch(file.inner.stem)
    if match is None or not (any_genre or match[1].lower() in _GENRES):
        return None
    return Document(file.name, date=match[2], genre=match[1], id=match[0])


def _recognises(source: Source) -> bool:
    tagged = sum(line.rstrip().count("\t") == 2 for line in source.head)
    return named(source.main, any_genre=True) is not None and tagged >= len(source.head) / 2


def _tokens(file: File, source: Source) -> Iterator[list[Token]]:
    batch: list[Token] = []
    for number, line in source.lines(file, untidy=True):
        form, *rest = (field.strip() for field in line.rstrip().split("\t"))
        if (
            not line.strip()
            or _MARKUP.fullmatch(form)
            or (number == 1 and form.isdecimal() and not rest)
        ):
            continue
        if len(rest) == 2:
            batch.append((form, rest[0] or None, rest[1] or None))
        else:
            # The word still holds its place in a window.
            batch.append(form)
            message = "Took only the word from {} without a lemma and a tag"
            source.log.tally("line", message, f"{file.name}, line {number:,} is {quote(line)}")
        if len(batch) == LONGEST_PIECE:
            yield batch
            batch = []
    yield batch


def _read(source: Source) -> Iterator[Document]:
    source.select()
    catalogue = Catalogue(source, look_around=False)
    for file in source.used:
        document = named(file, any_genre=True) or Document(file.name, id=file.inner.stem)
        document.body = _tokens(file, source)
        yield catalogue.describe(document, file)
    catalogue.finish()


FORMAT = Format(
    "COHA tagged text", _recognises, _read, cure="Name the files as in fic_1936_10080.txt."
)
