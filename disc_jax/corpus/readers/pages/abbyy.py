"""The text of ABBYY FineReader's XML."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from disc_jax.corpus.inputs.xml_stream import CLOSE, OPEN, XmlStream
from disc_jax.corpus.log import Log
from disc_jax.corpus.readers.pages.regions import Region, running_text


def text(stream: XmlStream, log: Log) -> Iterator[str]:
    regions, has_capital = list[Region](), False
    for event in stream:
        if event[:2] == (OPEN, "par"):
            has_capital = event.attributes.get("dropCapCharsCount", "0") != "0"
        elif event[:2] == (OPEN, "line"):
            line = "".join(map(_letters, stream.element(event).iter("formatting")))
            is_capital = has_capital and len(line.strip()) == 1
            regions.append(Region("", "drop-capital" if is_capital else "", line))
            has_capital = False
        elif event[:2] == (CLOSE, "page"):
            yield running_text(regions, (), log)
            regions = []


def _letters(run: Element) -> str:
    """A letter stands beside the other readings of it, and a space may be an empty element."""
    letters = run.findall("charParams")
    own = ("".join([each.text or "", *(other.tail or "" for other in each)]) for each in letters)
    return "".join(letter.strip() or " " for letter in own) if letters else run.text or ""
