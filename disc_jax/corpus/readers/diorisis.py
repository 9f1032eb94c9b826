"""The XML of the Diorisis Ancient Greek Corpus."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from disc_jax.corpus.documents import Document, Token
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.xml_stream import OPEN, XmlStream
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.text.spelling import from_beta_code
from disc_jax.errors import InputError


def _token(element: Element) -> Token:
    if element.tag == "punct":
        return element.get("mark", "")
    lemma = element.find("lemma")
    known = {} if lemma is None else lemma.attrib
    return from_beta_code(element.get("form", "").strip()), known.get("entry"), known.get("POS")


def _elements(stream: XmlStream, tag: str) -> Iterator[Element]:
    return (stream.element(event) for event in stream if event[:2] == (OPEN, tag))


def _sentences(stream: XmlStream) -> Iterator[list[Token]]:
    for sentence in _elements(stream, "sentence"):
        yield [_token(child) for child in sentence.iter() if child.tag in ("word", "punct")]


def _read(source: Source) -> Iterator[Document]:
    for file in source.select():
        stream = XmlStream(file, source)
        header = next(_elements(stream, "teiHeader"), None)
        if header is None:
            raise InputError(f"{file.name} has no teiHeader, so it is not a Diorisis file.")
        yield Document(
            file.name,
            _sentences(stream),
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
    is_tei = top.lstrip().startswith("<") and "TEI.2" in top
    return is_tei and bool(re.search(r"<(?:\w+:)?sentence\b", top))


FORMAT = Format("Diorisis XML", _recognises, _read, language=lambda source: "grc")
