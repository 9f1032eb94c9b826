"""A folder of plain texts, dated by a table or by their names."""

from collections.abc import Iterator

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.decoding import between_words
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers import coha
from disc_jax.corpus.readers.format import Format

_SUFFIXES = (".txt", ".text", ".md", "")


def _read(source: Source) -> Iterator[Document]:
    source.select()
    catalogue = Catalogue(source)
    for file in source.used:
        document = coha.named(file) or Document(file.name, id=str(file.inner.with_suffix("")))
        document.body = between_words(source.text(file), file.name)
        yield catalogue.describe(document, file)
    catalogue.finish()


FORMAT = Format(
    "plain texts",
    lambda source: source.main.suffix in _SUFFIXES,
    _read,
    cure="Put a year in each file's name, or give a table of files and dates as `metadata`. "
    "If this is a table or another format, give `format`.",
)
