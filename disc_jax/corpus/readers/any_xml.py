"""XML of no format that we know, such as Hansard's: all its text, under the nearest date."""

import dataclasses
import itertools
import re
from collections import deque
from collections.abc import Iterator, Mapping

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.decoding import between_words
from disc_jax.corpus.inputs.file_tree import BLOCK_BYTES
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.xml_stream import CLOSE, OPEN, TEXT, XmlStream, root_of
from disc_jax.corpus.log import Log
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.readers.prose.web import INLINE
from disc_jax.corpus.time.years import readable

_INLINE = INLINE | {"hi", "italic", "bold", "emph", "sc", "underline"}
_DATE = re.compile(r"(?:pub(?:lication)?[-_]?)?(?:date|year)|datum|jahr", re.IGNORECASE)
_ABOUT = re.compile(r"meta(?:data)?|header|info|front|frontmatter|titlepage|[\w-]+-meta", re.I)
_ASIDE = re.compile(
    r"member|speaker|author|id|url|(?:foot|end)?notes?|fn|col|pb|image|script|style|index|back",
    re.IGNORECASE,
)
_OF_THE_FILE = re.compile("digit|scan|creat|modif|updat|access|export|process|revis", re.IGNORECASE)
_HELD = 2 * BLOCK_BYTES  # characters, so that a date at the end of a record can serve all of it


@dataclasses.dataclass(eq=False)
class _Element:
    tag: str
    around: "_Element | None" = None
    date: str | None = None
    is_about: bool = False  # whether it describes the text, and is none
    is_of_the_file: bool = False
    has_words: bool = False

    @property
    def dated(self) -> "_Element | None":
        element: _Element | None = self
        while element and element.date is None:
            element = element.around
        return element


def _pieces(stream: XmlStream, log: Log) -> Iterator[tuple[_Element | None, str]]:
    """Each piece of text, with the nearest element around it that has a date."""
    element, held, size = _Element(""), deque[tuple[_Element, str]](), 0
    for event in stream:
        kind, value, attributes = event
        text = value if kind == TEXT else "" if value in _INLINE else "\n"
        if kind == OPEN and _DATE.fullmatch(value) and not element.has_words:
            written = " ".join(" ".join(stream.element(event).itertext()).split())
            if not (element.is_of_the_file or _OF_THE_FILE.search(" ".join(attributes.values()))):
                given = (attributes.get(name) for name in ("when", "format", "value", "iso"))
                element = _with_date(element, next(filter(readable, [*given, written]), None))
        elif kind == OPEN and _ASIDE.fullmatch(value):
            stream.skip(f"<{value}>")
            text = " "
        elif kind == OPEN:
            is_about = element.is_about or bool(_ABOUT.fullmatch(value))
            of_file = element.is_of_the_file or (is_about and bool(_OF_THE_FILE.search(value)))
            element = _Element(value, element, _own_date(attributes), is_about, of_file)
        elif kind == CLOSE:
            element = element.around or element
        elif element.is_about:
            log.pass_over("headers", len(text.split()))
            continue
        else:
            element.has_words |= not text.isspace()
        held.append((element, text))
        size += len(text) + 1
        while size > _HELD:
            owner, oldest = held.popleft()
            size -= len(oldest) + 1
            yield owner.dated, oldest
    yield from ((owner.dated, text) for owner, text in held)


def _own_date(attributes: Mapping[str, str]) -> str | None:
    return next(
        (v for name, v in attributes.items() if _DATE.fullmatch(name) and readable(v)), None
    )


def _with_date(element: _Element, date: str | None) -> _Element:
    """A header dates what it heads. In a run of dated parts, each date begins a new one."""
    owner = element
    while owner.is_about and owner.around:
        owner = owner.around
    if date and owner.date and owner is element:
        return dataclasses.replace(element, date=date)
    owner.date = owner.date or date
    return element


def _in_blocks(pieces: Iterator[str]) -> Iterator[str]:
    while block := [*itertools.islice(pieces, 2000)]:
        yield "".join(block)


def _read(source: Source) -> Iterator[Document]:
    source.select()
    catalogue = Catalogue(source)
    for file in source.used:
        stem, numbers = str(file.inner.with_suffix("")), itertools.count(1)
        pieces = _pieces(XmlStream(file, source), source.log)
        for dated, own in itertools.groupby(pieces, key=lambda piece: piece[0]):
            texts = itertools.dropwhile(lambda text: not text.strip(), (text for _, text in own))
            if (first := next(texts, None)) is None:
                continue
            number = next(numbers)
            name = stem if number == 1 else f"{stem}:{number}"
            where = file.name if number == 1 else f"{file.name}, text {number}"
            if dated:
                source.log.note(f"Took dates from within the element <{dated.tag}>.")
            body = between_words(_in_blocks(itertools.chain([first], texts)), file.name)
            document = Document(where, body, dated and dated.date, id=name)
            yield catalogue.describe(document, file, name)
    catalogue.finish()


FORMAT = Format(
    "XML of no known kind, so check that the snippets hold only the authors' words",
    lambda source: source.main.suffix == ".xml" and root_of(source.main) is not None,
    _read,
    cure="Give each text a <date> element, a year in its file's name, or a row in a table of "
    "files and dates, as `metadata`.",
)
