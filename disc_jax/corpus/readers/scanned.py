"""Scanned pages as ALTO or PAGE XML, dated by a METS file, a table or their paths."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from disc_jax.corpus import limits
from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.decoding import between_words
from disc_jax.corpus.inputs.file_tree import BLOCK_BYTES, File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.xml_stream import CLOSE, OPEN, XmlStream, root_of
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.readers.mets import Issues
from disc_jax.errors import InputError
from disc_jax.phrasing import count, tally

ALTO, PAGE, METS = "alto", "PcGts", "mets"
_MARGINS = ("TopMargin", "BottomMargin", "LeftMargin", "RightMargin")
_FURNITURE = re.compile("page-number|header|footer|catch-word|signature-mark|footnote|marginalia")
_STRUCTURE = re.compile(r"structure\s*\{[^}]*type:([\w-]+)")  # where Transkribus puts the type


def _alto(stream: XmlStream, left_out: Counter[str]) -> Iterator[str]:
    parts, size, is_whole = list[str](), 0, False
    for kind, tag, attributes in stream:
        if kind == OPEN and tag in _MARGINS:
            left_out["words in margins"] += sum(e[:2] == (OPEN, "String") for e in stream.within())
        elif kind == OPEN and tag == "String":
            # Both halves of a broken word may give the whole of it.
            half, whole = attributes.get("SUBS_TYPE"), attributes.get("SUBS_CONTENT")
            if half == "HypPart2" and is_whole:
                is_whole = False
                continue
            is_whole = half == "HypPart1" and bool(whole)
            word = str(whole) if is_whole else attributes.get("CONTENT", "")
            parts += [" ", word.rstrip("-") + "¬" if half == "HypPart1" and not whole else word]
            size += len(word) + 1
        elif kind == OPEN and tag == "HYP" and parts and not is_whole:
            parts[-1] = parts[-1].rstrip("-¬") + "¬"
        elif kind == CLOSE and tag == "TextLine" and parts and parts[-1] != "\n":
            parts.append("\n")
        if size > BLOCK_BYTES and kind == OPEN and tag == "String":
            yield "".join(parts[:-1])
            parts, size = parts[-1:], 0
    yield "".join(parts)


def _page(stream: XmlStream, left_out: Counter[str]) -> Iterator[str]:
    """The text of a PAGE file, read a region at a time and then put in reading order."""
    order, regions, size = dict[str, int](), list[tuple[str, str]](), 0
    for event in stream:
        if event[:2] == (OPEN, "ReadingOrder"):
            order = {name: n for n, name in enumerate(_in_order(stream.element(event)))}
        elif event[:2] == (OPEN, "TextRegion"):
            for region in stream.element(event).iter("TextRegion"):
                custom = _STRUCTURE.search(region.get("custom", ""))
                kind = region.get("type") or (custom[1] if custom else "")
                if _FURNITURE.match(kind):
                    left_out[kind] += 1
                    continue
                regions.append((region.get("id", ""), _text_of(region)))
                size += len(regions[-1][1]) + len(regions[-1][0]) + 50
            if size > limits.MAX_XML_HELD:
                raise InputError(
                    f"{stream.name} has over {limits.MAX_XML_HELD // 10**6} MB of text, the limit "
                    "for one page. Save each page as a file of its own."
                )
    regions.sort(key=lambda region: order.get(region[0], len(order)))
    yield "\n".join(text for _, text in regions)


def _by_index(elements: list[Element]) -> list[Element]:
    def index(element: Element) -> int:
        written = element.get("index", "")
        return int(written) if written.isdecimal() and len(written) < 10 else 0

    return sorted(elements, key=index)


def _in_order(group: Element) -> Iterator[str]:
    for child in _by_index(list(group)):
        yield from filter(None, [child.get("regionRef")])
        yield from _in_order(child)


def _text_of(element: Element) -> str:
    """An element's text, once, though a region, its lines and their words may each give it."""
    readings = _by_index(element.findall("TextEquiv"))
    text = readings[0].findtext("Unicode", "") if readings else ""
    if element.tag == "TextRegion":
        lines = "\n".join(map(_text_of, _by_index(element.findall("TextLine"))))
        return lines if lines.strip() or element.find("TextRegion") is not None else text
    return text or " ".join(map(_text_of, element.findall("Word")))


def _body(file: File, kind: str, source: Source, left_out: Counter[str]) -> Iterator[str]:
    blocks = (_alto if kind == ALTO else _page)(XmlStream(file, source), left_out)
    yield from between_words(blocks, file.name)


def _read(source: Source) -> Iterator[Document]:
    by_root = defaultdict[str | None, list[File]](list)
    for file in source.candidates:
        by_root[root_of(file) if file.suffix in (".xml", source.main.suffix) else None].append(file)
    # An export may have every page in both formats.
    kind = max(PAGE, ALTO, key=lambda root: len(by_root[root]))
    pages = source.select(set(by_root[kind]).__contains__)
    issues, left_out, dated = Issues(by_root[METS], source), Counter[str](), 0
    catalogue = Catalogue(source, look_around=not by_root[METS])
    for file in pages:
        issue = issues.of(file)
        name = issue.name if issue else str(file.inner.with_suffix(""))
        body = _body(file, kind, source, left_out)
        page = Document(file.name, body, issue and issue.date, id=name)
        document = catalogue.describe(page, file)
        dated += page.date is not None and document.date is page.date
        yield document
    if dated:
        source.log.note(f"Dated {count(dated, 'page')} by the date of issue in a METS file.")
    if +left_out:
        source.log.note(f"Left out what is not the running text: {tally(+left_out)}.")
    source.used = [*pages, *by_root[METS]]
    catalogue.finish()


FORMAT = Format(
    "scanned pages",
    lambda source: root_of(source.main) in (ALTO, PAGE, METS),
    _read,
    cure="Put each issue's METS file beside its pages, or the date in each path, or give a table "
    "of files and dates as `metadata`. The date of the scan is never used.",
)
