"""Scanned pages as ALTO, PAGE or ABBYY XML, dated by a METS file, a table or their paths."""

import dataclasses
import re
from collections import defaultdict
from collections.abc import Iterator

from disc_jax.corpus.documents import BREAK_MARKS, Document
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.decoding import between_words
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.xml_stream import XmlStream, root_of
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.readers.pages import abbyy, alto, page_xml
from disc_jax.corpus.readers.pages.mets import Entry, Issues
from disc_jax.phrasing import count

_METS = "mets"
_READERS = {"PcGts": page_xml.text, "alto": alto.text, "document": abbyy.text}  # the richest first
_FORMAT_IN_A_PATH = re.compile(r"(?<![a-z])(?:alto|page-?(?:xml)?|abbyy)(?![a-z])|[\W_]")
_HAS_TEXT = re.compile(rb"""Unicode>\s*[^<\s]|CONTENT=["'][^"']|charParams""")
_BROKEN_OFF = re.compile(rf"\S{{1,60}}[{BREAK_MARKS}]\s*$")


def _kind_of(file: File) -> str | None:
    root = root_of(file)
    is_another = root == "document" and b"abbyy" not in next(file.blocks(counted=False)).lower()
    return root if root in (*_READERS, _METS) and not is_another else None


def _one_of_each(pages: dict[File, Entry | None], kinds: dict[File, str]) -> list[File]:
    """The best version of each page, in the order of reading."""
    versions, names = defaultdict[object, list[File]](list), dict[tuple[str, str], File]()
    for file, entry in pages.items():
        # With no METS file to say so, an export has a page under one name in each format.
        name = re.sub(" +", " ", _FORMAT_IN_A_PATH.sub(" ", str(file.inner).lower())).strip()
        is_first = names.setdefault((name, kinds[file]), file) is file
        listed = (entry.issue, entry.page) if entry and entry.page is not None else None
        versions[listed or (name if is_first else file)].append(file)

    def merit(file: File) -> tuple:
        entry, has_text = pages[file], any(map(_HAS_TEXT.search, file.blocks(counted=False)))
        return has_text, entry.merit if entry else (), -[*_READERS].index(kinds[file])

    def place(file: File) -> tuple:
        entry = pages[file]
        parts = re.split(r"(\d{1,18})", file.name)
        natural = [int(part) if n % 2 else part for n, part in enumerate(parts)]
        return (entry.issue, entry.page or 0, natural) if entry else ("", 0, natural)

    best = (max(own, key=merit) if len(own) > 1 else own[0] for own in versions.values())
    return sorted(best, key=place)


def _body(blocks: Iterator[str], carried: list[str], goes_on: bool) -> Iterator[str]:
    """The first half of a word that is broken between two pages is carried to the second."""
    last = carried.pop() if carried else ""
    for block in filter(None, blocks):
        if not _BROKEN_OFF.fullmatch(last):
            yield last
            last = ""
        last += block
    if goes_on and (broken := _BROKEN_OFF.search(last, max(len(last) - 100, 0))):
        carried.append(broken[0])
        last = last[: broken.start()]
    yield last


def _read(source: Source) -> Iterator[Document]:
    xml = (file for file in source.candidates if file.suffix in (".xml", source.main.suffix))
    kinds = {file: kind for file in xml if (kind := _kind_of(file))}
    every = source.select(lambda file: kinds.get(file) in _READERS)
    bindings = [file for file, kind in kinds.items() if kind == _METS]
    issues = Issues(bindings, source)
    entries = {file: issues.of(file) for file in every}
    paged = {entry.issue for entry in entries.values() if entry and entry.page is not None}
    for file in [f for f, e in entries.items() if e and e.page is None and e.issue in paged]:
        source.log.skip("file", "that its METS file lists as no page", file.name)
        del entries[file]
    files, catalogue = _one_of_each(entries, kinds), Catalogue(source, look_around=not bindings)
    if others := len(entries) - len(files):
        source.log.note(f"Read one version of each page, and left out {count(others, 'other')}.")
    pages, dated, carried = [], 0, list[str]()
    for file in files:
        entry = entries[file]
        name, date = entry[:2] if entry else (str(file.inner.with_suffix("")), None)
        page = catalogue.describe(Document(file.name, (), date, id=name), file)
        dated += date is not None and page.date is date
        pages.append((page, (page.date, entry.issue if entry else file.inner.parent)))
    for number, (file, (page, volume)) in enumerate(zip(files, pages, strict=True)):
        goes_on = number + 1 < len(pages) and pages[number + 1][1] == volume
        blocks = _READERS[kinds[file]](XmlStream(file, source), source.log)
        body = between_words(_body(blocks, carried, goes_on), file.name)
        yield dataclasses.replace(page, body=body)
    if dated:
        source.log.note(f"Dated {count(dated, 'page')} by the date of issue in a METS file.")
    source.used = [*every, *bindings]
    catalogue.finish()


FORMAT = Format(
    "scanned pages",
    lambda source: _kind_of(source.main) is not None,
    _read,
    cure="Put each issue's METS file beside its pages, or the date in each path, or give a table "
    "of files and dates as `metadata`. The date of the scan is never used.",
)
