"""TEI, as ELTeC, EEBO-TCP, the Deutsches Textarchiv and DraCor write it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from disc_jax.corpus.documents import LONGEST_PIECE, Document, Piece, Token
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.columns import Columns
from disc_jax.corpus.inputs.decoding import between_words
from disc_jax.corpus.inputs.file_tree import BLOCK_BYTES, File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.xml_stream import CLOSE, OPEN, TEXT, Event, XmlStream
from disc_jax.corpus.readers import tei_header
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.text.tokenizing import ILLEGIBLE
from disc_jax.phrasing import count, tally

# These interrupt the running text, or are not the author's.
_LEFT_OUT = (
    "note",
    "fw",
    "speaker",
    "figDesc",
    "del",
    "surplus",
    "front",
    "back",
    "formula",
    "rt",
    "binaryObject",
)
_BLOCKS = re.compile(
    r"p|ab|l|lg|head|div\d?|item|list|label|cell|row|sp|stage|s|u|opener|closer|salute|signed|byline"
    r"|dateline|trailer|argument|epigraph|postscript|figure|space|cb|lb|body|addrLine|castItem|entry"
)
_READINGS = {"choice": ("reg", "corr", "expan"), "app": ("lem",)}  # before any other
_BREAK_MARKS = "-‐¬⸗=\xad"
_CODE = r"""=["']([A-Za-z]{2,3})\b"""


class _Body:
    """The pieces of one text: running text, and lists of tokens where its words have lemmas."""

    def __init__(self, stream: XmlStream, left_out: Counter[str]) -> None:
        self._stream, self._left_out = stream, left_out
        self._text: list[str] = []
        self._tokens: list[Token] = []
        self._size, self._is_glued = 0, False

    def __iter__(self) -> Iterator[Piece]:
        for event in self._stream.within():
            if event.kind == OPEN and event.value in _LEFT_OUT:
                self._left_out[event.value] += 1
                for _ in self._stream.within():
                    pass
            elif event.kind == OPEN and event.value in ("w", "pc", "gap", *_READINGS):
                yield from self._whole(self._stream.element(event))
            else:
                self._add(event)
            if self._size > BLOCK_BYTES:
                yield from self._flushed(keep_last_word=True)
        yield from self._flushed()

    def _add(self, event: Event) -> None:
        kind, value, attributes = event
        if kind == TEXT:
            self._write(value.lstrip() if self._is_glued else value)
        elif attributes.get("break") == "no" or attributes.get("ref", "").startswith("char:EOL"):
            self._glue()
        elif _BLOCKS.fullmatch(value) or (value == "pb" and "".join(self._text[-1:]).endswith("-")):
            self._write("" if self._is_glued else "\n")

    def _write(self, text: str) -> None:
        if text:
            self._text.append(text)
            self._size, self._is_glued = self._size + len(text), False

    def _glue(self) -> None:
        """The word goes on after a break in the line or the page."""
        while self._text and not self._text[-1].strip():
            self._text.pop()
        if self._text:
            self._text[-1] = self._text[-1].rstrip().rstrip(_BREAK_MARKS)
        self._is_glued = True

    def _whole(self, element: Element) -> Iterator[Piece]:
        """An element that must be seen whole before any of it is taken."""
        if (
            element.tag in _READINGS
            and (chosen := _reading(element)) is not None
            and chosen.find(".//w") is not None
        ):
            for word in chosen.iter():
                yield from self._whole(word) if word.tag in ("w", "pc") else ()
            return
        if element.tag not in ("w", "pc"):
            for event in _events(element):
                self._add(event)
            return
        inner = _Body(self._stream, self._left_out)
        for event in _events(element):
            inner._add(event)
        form, lemma = "".join("".join(inner._text).split()), element.get("lemma")
        tag = element.get("pos") or element.get("type")
        if "".join(self._text).strip() or len(self._tokens) >= LONGEST_PIECE:
            yield from self._flushed()
        self._text.clear()
        self._tokens += [(form, lemma or None, tag) if lemma or tag else form] * bool(form)

    def _flushed(self, keep_last_word: bool = False) -> Iterator[Piece]:
        if self._tokens:
            yield self._tokens
        *done, rest = between_words(["".join(self._text)], self._stream.name)
        yield from filter(None, done if keep_last_word else ["".join([*done, rest])])
        self._tokens, self._text, self._size = [], [rest] * keep_last_word, 0


def _reading(element: Element) -> Element | None:
    preferred = (child for child in element if child.tag in _READINGS[element.tag])
    return next(preferred, next(iter(element), None))


def _events(element: Element) -> Iterator[Event]:
    """Those of a whole element, with its choices made and its gaps marked."""
    if element.tag == "gap":
        extent = f"{element.get('unit')} {element.get('extent')} {element.get('reason')}"
        space = " " * bool(re.search("word|line|page|span|para|foreign", extent))
        yield Event(TEXT, space + ILLEGIBLE + space, {})
    elif element.tag in _READINGS:
        yield from () if (chosen := _reading(element)) is None else _events(chosen)
    elif element.tag not in _LEFT_OUT:
        yield Event(OPEN, element.tag, element.attrib)
        yield Event(TEXT, element.text or "", {})
        for child in element:
            yield from _events(child)
            yield Event(TEXT, child.tail or "", {})
        yield Event(CLOSE, element.tag, {})


def _texts(
    stream: XmlStream, left_out: Counter[str]
) -> Iterator[tuple[list[Element], Iterable[Piece]]]:
    """Each body, with the parts before it that describe it. A teiCorpus or a group has several."""
    about: list[Element] = []
    for event in stream:
        if event.kind != OPEN:
            continue
        if event.value in ("TEI", "TEI.2"):
            about = []
        elif event.value in ("teiHeader", "docDate", "listEvent"):
            about = [*about, stream.element(event)]
        elif event.value == "front":
            left_out["front"] += 1
        elif event.value in ("back", "floatingText", "note"):
            left_out[event.value] += 1
            for _ in stream.within():
                pass
        elif event.value == "body":
            yield about, (body := iter(_Body(stream, left_out)))
            for _ in body:  # a text that was not wanted
                pass


def _documents(
    file: File, source: Source, catalogue: Catalogue, places: Counter[str], left_out: Counter[str]
) -> Iterator[Document]:
    number, stem = 0, str(file.inner.with_suffix(""))
    for number, (about, body) in enumerate(_texts(XmlStream(file, source), left_out), start=1):
        header = next((part for part in about if part.tag == "teiHeader"), Element("teiHeader"))
        extra, dated = tei_header.description(header), tei_header.dating(about)
        genre = Columns(list(extra), source.options, file.name).find("genre")
        where, name = (
            (file.name, stem)
            if number == 1
            else (f"{file.name}, text {number}", f"{stem}:{number}")
        )
        own = Document(
            where, body, dated and dated.date, genre=extra.get(genre or ""), id=name, extra=extra
        )
        document = catalogue.describe(own, file, name)
        if dated and document.date is own.date:
            places[dated.place] += 1
        yield document
    if not number:
        source.log.skip("file", "with no TEI body", file.name)


def _read(source: Source) -> Iterator[Document]:
    source.select(lambda file: file.suffix in (".xml", ".tei", source.main.suffix))
    catalogue, places, left_out = (
        Catalogue(source, look_around=False),
        Counter[str](),
        Counter[str](),
    )
    for file in source.used:
        yield from _documents(file, source, catalogue, places, left_out)
    for place, texts in places.items():
        source.log.note(f"Dated {count(texts, 'text')} from the header, by {place}.")
    if left_out:
        source.log.note(
            f"Left out these elements, which are not the running text: {tally(left_out)}."
        )
    catalogue.finish()


def _recognises(source: Source) -> bool:
    top = "".join(source.head)
    return top.lstrip().startswith("<") and bool(re.search(r"<(?:\w+:)?(?:TEI|teiCorpus)\b", top))


def _language(source: Source) -> str | None:
    """A header that lists several may have only those that the text quotes, and not its own."""
    top = " ".join(source.head)
    for start in r"<text\s[^>]*xml:lang", r"<language\s[^>]*ident", r"<TEI\s[^>]*xml:lang":
        if len(codes := set(re.findall(start + _CODE, top))) == 1:
            return str(codes.pop())
    return None


FORMAT = Format(
    "TEI",
    _recognises,
    _read,
    language=_language,
    cure="The date of the digital edition is never used. Give the work's under sourceDesc or "
    "creation in the header, in the file's name, or in a table of files and dates as `metadata`.",
)
