"""A folder of plain texts, dated by a table or by their names."""

from collections.abc import Iterator

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.decoding import between_words
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers import coha
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.text.apparatus import authors_text
from disc_jax.errors import InputError

_SUFFIXES = (".txt", ".text", ".md", "")


def _read(source: Source) -> Iterator[Document]:
    columns = sum(
        line.count("\t") > line.count(" ") and not line.startswith("\t") for line in source.head
    )
    if source.options.format is None and columns > len(source.head) / 2:
        raise InputError(
            f"{source.main.name} has columns, not running text. For a token on each line, give "
            "`format` as vertical, with `token_columns`. For a table, add a header row."
        )
    source.select()
    catalogue = Catalogue(source)
    for file in source.used:
        document = coha.named(file) or Document(file.name, id=str(file.inner.with_suffix("")))
        pieces = between_words(source.text(file), file.name)
        document.body = authors_text(pieces, file.name, source.log)
        yield catalogue.describe(document, file)
    catalogue.finish()


FORMAT = Format(
    "plain texts",
    lambda source: source.main.suffix in _SUFFIXES,
    _read,
    cure="Put a year in each file's name, or give a table of files and dates as `metadata`. "
    "If this is a table or another format, give `format`.",
)
