"""The author's text in a TEI body, with the dated letter, entry or sitting that each part is in."""

import dataclasses
import re
from collections import Counter, deque
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from disc_jax.corpus.documents import BREAK_MARKS, LONGEST_PIECE, Piece, Token
from disc_jax.corpus.inputs.decoding import between_words
from disc_jax.corpus.inputs.file_tree import BLOCK_BYTES
from disc_jax.corpus.inputs.xml_stream import CLOSE, OPEN, TEXT, Event, XmlStream
from disc_jax.corpus.log import Log
from disc_jax.corpus.readers import tei_dates
from disc_jax.corpus.text.tokenizing import ILLEGIBLE, form_of
from disc_jax.corpus.time.candidates import Candidate
from disc_jax.corpus.time.years import parse_year


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


# What is described and not said. Each stands between two words.
_EVENTS = _names("kinesic vocal incident pause shift speaker")
_LEFT_OUT = _EVENTS | _names(
    """
    front back castList fw note noteGrp figDesc desc formula binaryObject egXML teiHeader
    del surplus metamark am rt rp rdg wit witDetail listApp listWit listBibl listPerson listPlace
    interp interpGrp span spanGrp linkGrp fs index certainty precision respons
    """
)
_BLOCKS = _EVENTS | _names(
    """
    p ab l lg head item list label cell row table sp stage s u opener closer salute signed byline
    dateline trailer argument epigraph postscript figure space cb lb gb body addrLine castItem entry
    form sense def line titlePart docAuthor meeting
    """
)
_DIVISIONS = _names("div div1 div2 div3 div4 div5 div6 div7 floatingText post")
_HEADINGS = _names("head argument label trailer")
_DATED_PARTS = _names("head opener closer dateline byline docDate")
_READINGS = {"choice": ("reg", "corr", "expan"), "app": ("lem",)}  # before any other
_READ_WHOLE = _HEADINGS | _DATED_PARTS | _names("w pc gap subst restore cit date choice app")
_MEANINGFUL = _LEFT_OUT | _BLOCKS | _DIVISIONS | _READ_WHOLE | {"pb"}
_EDITORS = re.compile(
    r"^editor\S*?[-_ ]?(?:note|intro|pref|comment|matter|head|summary|foreword|remark|annot)"
    "|apparatus|bibliograph|licen[cs]e|^(?:editors?|notes|toc|contents|index)$"
)
_BESIDE_AN_EDITION = (
    "translation",
    "commentary",
    "editorial",
)  # which may otherwise be the work itself
_TAG_IN_MSD = re.compile(r"UPosTag=(\w+)")
_HELD = 2 * BLOCK_BYTES  # characters, so that a date at the end of a letter can serve all of it


@dataclasses.dataclass(eq=False)
class Division:
    kind: str = ""
    around: "Division | None" = None
    dating: Candidate | None = None

    @property
    def nearest_dated(self) -> "Division":
        """This division or the nearest around it that has a date, or else the body."""
        division = self
        while division.dating is None and division.around is not None:
            division = division.around
        return division


class Body:
    """A body's pieces: running text, or lists of tokens where the words have lemmas."""

    def __init__(
        self, stream: XmlStream, by_id: Mapping[str, Candidate], left_out: Counter[str], log: Log
    ) -> None:
        """`by_id` has the dates of the header's parts that a division may point to."""
        self._stream, self._by_id, self._left_out, self._log = stream, by_id, left_out, log
        self._division, self._has_edition = Division(), False
        self._text: list[str] = []
        self._tokens: list[Token] = []
        self._size, self._is_glued = 0, False
        self._held = deque[tuple[Division, Piece, int]]()
        self._held_size = 0

    def __iter__(self) -> Iterator[tuple[Division, Piece]]:
        for event in self._stream.within():
            kind, value, attributes = event
            if kind == TEXT:
                self._write(value.lstrip() if self._is_glued else value)
            elif value not in _MEANINGFUL and not attributes:
                continue
            elif kind == OPEN and self._is_left_out(value, attributes):
                self._stream.skip(value)
            elif kind == OPEN and value in _READ_WHOLE:
                self._whole(self._stream.element(event))
            else:
                self._add(event)
            if self._size > BLOCK_BYTES:
                self._flush(keep_last_word=True)
            while self._held_size > _HELD:
                yield self._oldest()
        self._flush()
        while self._held:
            yield self._oldest()

    def _oldest(self) -> tuple[Division, Piece]:
        division, piece, size = self._held.popleft()
        self._held_size -= size
        return division.nearest_dated, piece

    def _is_left_out(self, tag: str, attributes: Mapping[str, str]) -> bool:
        """Whether an element is not the author's text. If so, it is counted."""
        name = tag
        if tag in _DIVISIONS or tag in _HEADINGS:
            kind = attributes.get("type", "").lower()
            self._has_edition |= kind == "edition"
            is_beside = self._has_edition and kind in _BESIDE_AN_EDITION
            is_signed = tag in _HEADINGS and ("resp" in attributes or kind == "editorial")
            if not (_EDITORS.search(kind) or is_beside or is_signed):
                return False
            name = f"editor's {tag}"
        elif tag not in _LEFT_OUT:
            return False
        self._left_out[name] += 1
        self._write("\n" if tag in _BLOCKS and not self._is_glued else "")
        return True

    def _add(self, event: Event) -> None:
        kind, value, attributes = event
        if kind == TEXT:
            self._write(value.lstrip() if self._is_glued else value)
        elif value in _DIVISIONS:
            self._write("\n")
            self._flush()
            if kind == OPEN:
                dating = tei_dates.of_division(attributes, self._by_id)
                self._division = Division(attributes.get("type", ""), self._division, dating)
            else:
                self._division = self._division.around or self._division
        elif attributes and (
            attributes.get("break") == "no" or attributes.get("ref", "").startswith("char:EOL")
        ):
            self._glue()
        elif (
            value in _BLOCKS
            or "break" in attributes
            or (value == "pb" and "".join(self._text[-1:]).endswith("-"))
        ):
            self._write("" if self._is_glued else "\n")

    def _write(self, text: str) -> None:
        if text:
            self._text.append(text)
            self._size, self._is_glued = self._size + len(text), False

    def _glue(self) -> None:
        """Let the word go on after a break in the line or the page."""
        while self._text and not self._text[-1].strip():
            self._text.pop()
        if self._text:
            self._text[-1] = self._text[-1].rstrip().rstrip(BREAK_MARKS)
        self._is_glued = True

    def _whole(self, element: Element) -> None:
        """Add an element that must be seen whole before any of it is taken."""
        tag = element.tag
        if tag in _DATED_PARTS or (tag == "date" and self._is_at_a_start()):
            self._note_date(element)
        if tag in _HEADINGS and _is_supplied(element):
            self._left_out[f"editor's {tag}"] += 1
            self._write("\n")
        elif tag == "gap":
            extent = f"{element.get('unit')} {element.get('extent')} {element.get('reason')}"
            space = " " if re.search("word|line|page|span|para|foreign", extent) else ""
            self._write(space + ILLEGIBLE + space)
        elif tag in _READINGS:
            self._choose(element)
        elif tag in ("w", "pc"):
            self._word(element)
        else:
            self._add(Event(OPEN, tag, element.attrib))
            self._content(element)
            self._add(Event(CLOSE, tag, {}))

    def _content(self, element: Element) -> None:
        # Space between the parts of a substitution is only the file's layout.
        is_spaced = element.tag != "subst"
        self._add(Event(TEXT, element.text or "" if is_spaced else "", {}))
        for child in element:
            if (element.tag, child.tag) == ("restore", "del"):
                self._content(child)
            elif (element.tag, child.tag) == ("cit", "bibl"):
                self._left_out["bibl"] += 1
            elif self._is_left_out(child.tag, child.attrib):
                self._log.pass_over(child.tag, len("".join(child.itertext()).split()))
            else:
                self._whole(child)
            self._add(Event(TEXT, child.tail or "" if is_spaced else "", {}))

    def _is_at_a_start(self) -> bool:
        """Whether an undated division has only just begun. A diary often has a bare date there."""
        if self._division.dating or self._tokens or any(map(str.strip, self._text)):
            return False
        return not self._held or self._held[-1][0] is not self._division

    def _note_date(self, part: Element) -> None:
        division, found = self._division, tei_dates.of_part(part, self._division.kind)
        if found is None or division.dating is None:
            division.dating = division.dating or found
        elif parse_year(found.date) != parse_year(division.dating.date):
            message = "Found {} of another year in a part that was dated already; the first stands"
            self._log.tally("date", message, f"{self._stream.name} has {found.date}")

    def _choose(self, element: Element) -> None:
        readings = list(_readings(element))
        chosen = next((each for each in readings if each.tag in _READINGS[element.tag]), None)
        # An entry that points at its place has its lemma there, in the running text.
        if element.tag == "app" and {"from", "loc"} & set(element.attrib):
            is_in_place = chosen is not None and "from" not in element.attrib
            chosen = chosen if is_in_place else None
        elif chosen is None and readings:
            chosen = readings[0]
        self._left_out.update(each.tag for each in readings if each is not chosen)
        if chosen is not None:
            self._whole(chosen)

    def _word(self, element: Element) -> None:
        # One written word may be several, as "del" is "de" and "el".
        inner = [w for w in element.findall("w") if w.get("norm") or w.get("lemma")]
        if inner:
            for word in inner:
                self._word(word)
            return
        outer = self._text, self._size, self._is_glued
        self._text = []
        for nested in [w for w in element.iter() if w is not element and w.tag in ("w", "pc")]:
            nested.tag = "seg"
        self._content(element)
        written = "".join("".join(self._text).split())
        self._text, self._size, self._is_glued = outer
        normal = element.get("norm") or element.get("reg")
        form, lemma = (normal or written).strip(), element.get("lemma")
        in_msd = _TAG_IN_MSD.search(element.get("msd", ""))
        tag = element.get("pos") or (in_msd[1] if in_msd else element.get("type"))
        if element.get("part") in ("M", "F") and self._tokens:
            first = self._tokens.pop()
            form = normal or form_of(first).rstrip(BREAK_MARKS) + form
            lemma, tag = (lemma, tag) if isinstance(first, str) else first[1:]
        elif "".join(self._text).strip() or len(self._tokens) >= LONGEST_PIECE:
            self._flush()
        self._text.clear()
        if form:
            self._tokens.append((form, lemma or None, tag) if lemma or tag else form)

    def _flush(self, keep_last_word: bool = False) -> None:
        *done, rest = between_words(["".join(self._text)], self._stream.name)
        texts = done if keep_last_word else ["".join([*done, rest])]
        pieces: list[Piece] = [self._tokens, *(text for text in texts if text.strip())]
        for piece in filter(None, pieces):
            size = len(piece) if isinstance(piece, str) else 10 * len(piece)
            self._held.append((self._division, piece, size + 50))
            self._held_size += size + 50
        self._tokens, self._text, self._size = [], [rest] if keep_last_word else [], 0


def _readings(element: Element) -> Iterator[Element]:
    for child in element:
        if child.tag == "rdgGrp":
            yield from _readings(child)
        elif child.tag not in ("note", "wit", "witDetail"):
            yield child


def _is_supplied(heading: Element) -> bool:
    """Whether an editor wrote all its words."""

    def authors_text(element: Element) -> str:
        kept = (child for child in element if child.tag not in ("supplied", "note"))
        tails = (child.tail or "" for child in element)
        return "".join([element.text or "", *map(authors_text, kept), *tails])

    return heading.find(".//supplied") is not None and not any(
        map(str.isalpha, authors_text(heading))
    )
