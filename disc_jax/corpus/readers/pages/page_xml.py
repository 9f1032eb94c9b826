"""The text of a PAGE file, as Transkribus, eScriptorium and OCR-D write it."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from disc_jax.corpus import limits
from disc_jax.corpus.inputs.xml_stream import OPEN, XmlStream
from disc_jax.corpus.log import Log
from disc_jax.corpus.readers.pages.regions import Region, running_text
from disc_jax.errors import InputError

_HOLDERS = ("TextRegion", "TableCell")
_STRUCTURE = re.compile(r"structure\s*\{[^}]*type:([\w-]+)")  # where Transkribus puts the type


def text(stream: XmlStream, log: Log) -> Iterator[str]:
    order, regions, size = list[str](), list[Region](), 0
    for event in stream:
        if event[:2] == (OPEN, "ReadingOrder"):
            order = [*_in_order(stream.element(event))]
        elif event.kind == OPEN and event.value.endswith("Region"):
            found = [*_regions(stream.element(event), "", set(order))]
            regions += found
            size += sum(len(region.text) + len(region.name) + 50 for region in found)
            if size > limits.MAX_XML_HELD:
                raise InputError(
                    f"{stream.name} has over {limits.MAX_XML_HELD // 10**6} MB of text, the limit "
                    "for one page. Save each page as a file of its own."
                )
    yield running_text(regions, order, log)


def _regions(element: Element, around: str, ordered: set[str]) -> Iterator[Region]:
    """A cell that the reading order does not name takes its table's place."""
    name = own if (own := element.get("id", "")) in ordered else around
    if element.tag in _HOLDERS:
        custom = _STRUCTURE.search(element.get("custom", ""))
        yield Region(name, element.get("type") or (custom[1] if custom else ""), _text_of(element))
    for child in element:
        if child.tag in _HOLDERS or child.tag.endswith("Region"):
            yield from _regions(child, name, ordered)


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
    own = readings[0].findtext("Unicode", "") if readings else ""
    if element.tag in _HOLDERS:
        lines = "\n".join(map(_text_of, _by_index(element.findall("TextLine"))))
        return lines if lines.strip() or element.find("TextRegion") is not None else own
    return own or " ".join(map(_text_of, element.findall("Word")))
