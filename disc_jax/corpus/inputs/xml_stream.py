"""XML as a stream of events, with no entity expanded and no limit left to chance."""

import codecs
import contextlib
import html.entities
import re
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from disc_jax.corpus import limits
from disc_jax.corpus.inputs.decoding import marked_encoding
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.errors import InputError

OPEN, TEXT, CLOSE = "open", "text", "close"
DEPTH_CHANGE = {OPEN: 1, TEXT: 0, CLOSE: -1}
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")
_ROOT = re.compile(r"(?s)(?>[\s\ufeff]|<\?.*?\?>|<!--.*?-->|<![^>]*>|\]>)*+<(?:[\w.-]+:)?([\w.-]+)")
_WEIGHT_OF_ELEMENT = 50
# Files with a DTD use these without declaring them.
_LETTERS = {name[:-1]: text for name, text in html.entities.html5.items() if name.endswith(";")}


class Event(NamedTuple):
    kind: str
    value: str  # a tag without its namespace, or some text
    attributes: dict[str, str]


class _Collector:
    def __init__(self, name: str) -> None:
        self.events: list[Event] = []
        self._name, self._depth = name, 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > limits.MAX_XML_DEPTH:
            raise InputError(
                f"{self._name} nests its elements more than {limits.MAX_XML_DEPTH} deep, which is "
                "the limit. Check that it is the right file, and that its tags are closed."
            )
        self.events.append(Event(OPEN, tag.rpartition("}")[2], attributes or {}))

    def data(self, text: str) -> None:
        self.events.append(Event(TEXT, text, {}))

    def close(self) -> None:
        """lxml calls this at the end."""

    def end(self, tag: str) -> None:
        self._depth -= 1
        self.events.append(Event(CLOSE, tag.rpartition("}")[2], {}))


class XmlStream:
    """The events of one file. Iterating again goes on from where the last loop stopped."""

    def __init__(
        self, file: File, source: Source, encoding: str | None = None, is_html: bool = False
    ) -> None:
        self.name, self._log, self._is_html = file.name, source.log, is_html
        if file.size > limits.MAX_WHOLE_FILE_BYTES:
            raise InputError(
                f"{file.name} is over {limits.MAX_WHOLE_FILE_BYTES // 2**30} GB, the limit for one "
                "file of markup. Split it into a file for each text."
            )
        self._events = self._parsed(
            source.text(file, declared=encoding or _declared_encoding(file))
        )

    def __iter__(self) -> Iterator[Event]:
        return self._events

    def _parsed(self, blocks: Iterator[str]) -> Iterator[Event]:
        from defusedxml import DefusedXmlException

        collector, silent = _Collector(self.name), 0
        parser = _html_parser(collector) if self._is_html else _xml_parser(collector)
        try:
            for number, block in enumerate(blocks):
                parser.feed(block if number else block.lstrip())
                silent = 0 if collector.events else silent + len(block)
                if silent > limits.MAX_XML_TAG_CHARACTERS:
                    raise InputError(
                        f"{self.name} has a tag or comment of over "
                        f"{limits.MAX_XML_TAG_CHARACTERS:,} characters, which is the limit. Remove "
                        "it, or close it."
                    )
                yield from collector.events
                collector.events.clear()
            parser.close()
            yield from collector.events
        except DefusedXmlException:
            raise InputError(
                f"{self.name} declares XML entities, which are never expanded. Write their text in "
                "place, and remove the declarations."
            ) from None
        except (ParseError, UnicodeError) as error:
            raise InputError(f"{self.name} is not well-formed XML ({error}). Repair it.") from None

    def within(self) -> Iterator[Event]:
        """The rest of the element that was just opened, without its closing tag."""
        depth = 0
        for event in self._events:
            depth += DEPTH_CHANGE[event.kind]
            if depth < 0:
                return
            yield event

    def skip(self, kind: str) -> None:
        """Pass over the rest of the element that was just opened, and count its words."""
        texts = (value for event, value, _ in self.within() if event == TEXT)
        self._log.pass_over(kind, sum(len(text.split()) for text in texts))

    def element(self, opening: Event) -> Element:
        """The whole of the element that was just opened."""
        tree, size = TreeBuilder(), 0
        tree.start(opening.value, {**opening.attributes})
        for kind, value, attributes in self.within():
            size += len(value) + sum(map(len, attributes.values()))
            if kind == OPEN:
                size += _WEIGHT_OF_ELEMENT
            if size > limits.MAX_XML_HELD:
                raise InputError(
                    f"{self.name} has a <{opening.value}> of over {limits.MAX_XML_HELD // 10**6} "
                    "MB, the limit for a part that is read whole. Shorten it, or close it."
                )
            if kind == OPEN:
                tree.start(value, {**attributes})
            elif kind == TEXT:
                tree.data(value)
            else:
                tree.end(value)
        return tree.end(opening.value)


def _xml_parser(collector: _Collector) -> Any:
    from defusedxml.ElementTree import DefusedXMLParser

    parser: Any = DefusedXMLParser(target=collector)
    parser.entity.update(_LETTERS)
    return parser


def _html_parser(collector: _Collector) -> Any:
    """It closes what a page leaves open. Under its own limits it would stop with no word."""
    from lxml.etree import HTMLParser

    parser = HTMLParser(target=collector, huge_tree=True, no_network=True)
    parser.feed(" ")  # or it takes an empty file for a fault
    return parser


def root_of(file: File) -> str | None:
    """The name of its outermost element, if it is XML."""
    start = next(file.blocks(counted=False), b"")[:20_000]
    found = _ROOT.match(start.decode(marked_encoding(start) or "latin-1", "replace"))
    return found[1] if found else None


def _declared_encoding(file: File) -> str | None:
    """The encoding that a file names, unless it is a UTF, which its bytes tell more surely."""
    if found := _DECLARED.match(next(file.blocks(counted=False), b"").lstrip()):
        with contextlib.suppress(LookupError):
            name = codecs.lookup(found[1].decode()).name
            "".encode(name)  # refuses codecs that are not for text
            return None if name.startswith("utf") else name
    return None
