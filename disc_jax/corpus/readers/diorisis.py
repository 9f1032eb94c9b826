"""The XML of the Diorisis Ancient Greek Corpus."""

import functools
import io
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from disc_jax.corpus.documents import Document, Token
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers.format import Format
from disc_jax.errors import InputError


class _Blocks(io.RawIOBase):
    """The parser takes whatever a read returns, so it can have a block at a time."""

    def __init__(self, blocks: Iterator[Any]) -> None:
        self._blocks = filter(None, blocks)

    def read(self, size: int = -1) -> Any:
        return next(self._blocks, b"")


def _elements(file: File, source: Source) -> Iterator[Element]:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    try:
        for _, element in iterparse(_Blocks(source.text(file))):
            element.tag = element.tag.rpartition("}")[2]
            yield element
    except DefusedXmlException:
        raise InputError(
            f"{file.name} declares XML entities, which are never expanded. Write their text in "
            "place, and remove the declarations."
        ) from None
    except ParseError as error:
        raise InputError(f"{file.name} is not well-formed XML ({error}). Repair it.") from None


@functools.lru_cache(maxsize=2**17)
def _greek(form: str) -> str:
    from betacode.conv import beta_to_uni

    return beta_to_uni(form) if form.isascii() else form


def _token(element: Element) -> Token:
    if element.tag == "punct":
        return element.get("mark", "")
    lemma = element.find("lemma")
    known = {} if lemma is None else lemma.attrib
    return _greek(element.get("form", "").strip()), known.get("entry"), known.get("POS")


def _sentences(elements: Iterator[Element]) -> Iterator[list[Token]]:
    for element in elements:
        if element.tag == "sentence":
            yield [_token(child) for child in element.iter() if child.tag in ("word", "punct")]
            element.clear()


def _read(source: Source) -> Iterator[Document]:
    for file in source.select():
        elements = _elements(file, source)
        header = next((element for element in elements if element.tag == "teiHeader"), None)
        if header is None:
            raise InputError(f"{file.name} has no teiHeader, so it is not a Diorisis file.")
        yield Document(
            file.name,
            _sentences(elements),
            date=header.findtext("profileDesc/creation/date"),
            genre=header.findtext("xenoData/genre"),
            id=file.inner.stem,
            extra={
                "author": header.findtext("fileDesc/titleStmt/author"),
                "work": header.findtext("fileDesc/titleStmt/title"),
                "subgenre": header.findtext("xenoData/subgenre"),
            },
        )
    source.report_unread()


def _recognises(source: Source) -> bool:
    top = "".join(source.head)
    return top.lstrip().startswith("<") and "TEI.2" in top and "sentence" in top


FORMAT = Format("Diorisis XML", _recognises, _read, language="grc")
