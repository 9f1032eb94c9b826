"""The text of an ALTO file."""

from collections.abc import Iterator, Mapping

from disc_jax.corpus.inputs.file_tree import BLOCK_BYTES
from disc_jax.corpus.inputs.xml_stream import OPEN, TEXT, XmlStream
from disc_jax.corpus.log import Log
from disc_jax.corpus.readers.pages.regions import MARGIN, Region, is_telling, running_text

_MARGINS = ("TopMargin", "BottomMargin", "LeftMargin", "RightMargin")
_AREAS = ("ComposedBlock", "TextBlock", "TextLine", *_MARGINS)


def text(stream: XmlStream, log: Log) -> Iterator[str]:
    labels, order, following = dict[str, str](), list[str](), dict[str, str]()
    regions, areas, line, size, is_whole = list[Region](), [("", "")], list[str](), 0, False
    for kind, tag, attributes in stream:
        if kind == TEXT or tag == "SP":
            continue
        if tag == "String" and kind == OPEN:
            # Both halves of a broken word may give the whole of it.
            half, whole = attributes.get("SUBS_TYPE"), attributes.get("SUBS_CONTENT")
            if half == "HypPart2" and is_whole:
                is_whole = False
                continue
            is_whole = half == "HypPart1" and bool(whole)
            word = whole if whole and half != "HypPart2" else attributes.get("CONTENT", "")
            line.append(word.rstrip("-") + "¬" if half == "HypPart1" and not whole else word)
            size += len(word) + 1
        elif kind == OPEN:
            if tag == "HYP" and line and not is_whole:
                line[-1] = line[-1].rstrip("-¬") + "¬"
            elif tag in _AREAS:
                areas.append(_area(tag, attributes, areas[-1], labels))
                if "IDNEXT" in attributes:
                    following[areas[-1][0]] = attributes["IDNEXT"]
            elif tag.endswith("Tag"):
                labels[attributes.get("ID", "")] = attributes.get("LABEL", "")
            elif tag == "ElementRef":
                order += attributes.get("REF", "").split()
        elif tag in _AREAS or size > BLOCK_BYTES:
            if line:
                regions.append(Region(*areas[-1], " ".join(line)))
            line, areas = [], areas[:-1] if tag in _AREAS else areas
        if not line and kind != OPEN and (tag == "Page" or size > BLOCK_BYTES):
            yield running_text(regions, order or _chained(regions, following), log)
            regions, size = [], 0
    yield running_text(regions, order or _chained(regions, following), log)


def _area(
    tag: str, attributes: Mapping[str, str], around: tuple[str, str], labels: Mapping[str, str]
) -> tuple[str, str]:
    """The name of the block that it is or lies in, and its kind."""
    name = around[0] if tag == "TextLine" else attributes.get("ID", "")
    kinds = [labels.get(reference, "") for reference in attributes.get("TAGREFS", "").split()]
    kinds = [
        kind.replace(" ", "").replace("_", "") for kind in (*kinds, attributes.get("TYPE", ""))
    ]
    return name, next(filter(is_telling, kinds), MARGIN if tag in _MARGINS else around[1])


def _chained(regions: list[Region], following: Mapping[str, str]) -> list[str]:
    """The blocks in the order of their IDNEXT, each chain from its first."""
    order, later = dict[str, None](), set(following.values())
    for first in dict.fromkeys(region.name for region in regions) if following else ():
        name = None if first in later else first
        while name and name not in order:
            order[name], name = None, following.get(name)
    return [*order]
