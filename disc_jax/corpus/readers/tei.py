"""TEI, as ELTeC, EEBO-TCP, the Deutsches Textarchiv, DraCor, ParlaMint and Perseus write it."""

import dataclasses
import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.columns import Columns
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.xml_stream import CLOSE, DEPTH_CHANGE, OPEN, TEXT, XmlStream
from disc_jax.corpus.log import Log
from disc_jax.corpus.readers import tei_dates
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.readers.tei_text import Body
from disc_jax.corpus.time.candidates import Candidate, Trust, likeliest
from disc_jax.phrasing import count, tally

_CODE = r"""=["']([A-Za-z]{2,3})\b"""
# From here on, a source is as likely a later edition as the first, and these works' always is.
_AGE_OF_EDITIONS = 1800
_OLDER_THAN_PRINT = ("la", "grc", "ang", "enm", "goh", "gmh", "fro", "non", "got", "sa", "lzh")


@dataclasses.dataclass
class _Scope:
    """A corpus, a TEI document or one text of a group, with the parts that describe it."""

    around: "_Scope | None" = None
    parts: list[Element] = dataclasses.field(default_factory=list)
    pointed_to: Candidate | None = None
    described: dict[str, Candidate] = dataclasses.field(default_factory=dict)

    def add(self, part: Element) -> None:
        self.parts.append(part)
        self.described = self.described | tei_dates.by_id([part])
        self.__dict__.pop("dating", None)

    @functools.cached_property
    def dating(self) -> Candidate | None:
        inherited = self.around.dating if self.around else None
        return self.pointed_to or tei_dates.of_text(self.parts, inherited)

    @property
    def header(self) -> Element:
        header = next((part for part in self.parts if part.tag == "teiHeader"), None)
        if header is None:
            return self.around.header if self.around else Element("teiHeader")
        return header


def _bodies(stream: XmlStream, left_out: Counter[str], log: Log) -> Iterator[_Scope]:
    """The scope of each body, as it opens. The caller reads the body from the stream."""
    scope, groups, in_front = _Scope(), 0, False
    for event in stream:
        kind, tag, attributes = event
        # A document's only text shares its scope, so that the header outranks the title page.
        if tag in ("teiCorpus", "TEI", "TEI.2") or (tag == "text" and groups):
            if kind == OPEN:
                pointed_to = tei_dates.of_division(attributes, scope.described)
                scope = _Scope(scope, [], pointed_to, scope.described)
            elif kind == CLOSE:
                scope = scope.around or scope
        elif tag == "group":
            groups += DEPTH_CHANGE[kind]
        elif kind != OPEN:
            in_front = in_front and (kind, tag) != (CLOSE, "front")
            log.pass_over("front", len(tag.split()) if in_front and kind == TEXT else 0)
        elif tag in ("teiHeader", "docDate", "listEvent"):
            scope.add(stream.element(event))
        elif tag == "front":
            left_out[tag] += 1
            in_front = True
        elif tag in ("back", "floatingText", "note"):
            left_out[tag] += 1
            stream.skip(tag)
        elif tag == "body":
            yield scope


def _documents(
    file: File, source: Source, left_out: Counter[str]
) -> Iterator[tuple[Document, Candidate | None]]:
    stream, numbers = XmlStream(file, source), itertools.count(1)
    stem, has_body = str(file.inner.with_suffix("")), False
    for scope in _bodies(stream, left_out, source.log):
        extra, has_body = _description(scope.header), True
        genre = extra.get(Columns(list(extra), source.options, file.name).find("genre") or "")
        body = Body(stream, scope.described, left_out, source.log)
        for division, parts in itertools.groupby(body, key=lambda part: part[0]):
            number, dating = next(numbers), scope.dating
            if division.dating:  # which stands, though the header may complete it
                dating = likeliest([division.dating._replace(trust=Trust.PART), dating])
            where = file.name if number == 1 else f"{file.name}, text {number}"
            name = stem if number == 1 else f"{stem}:{number}"
            pieces = (piece for _, piece in parts)
            date = dating and dating.date
            yield Document(where, pieces, date, genre=genre, id=name, extra=extra), dating
    if not has_body:
        source.log.skip("file", "with no TEI body", file.name)


def _read(source: Source) -> Iterator[Document]:
    source.select(lambda file: file.suffix in (".xml", ".tei", source.main.suffix))
    catalogue, language = Catalogue(source, look_around=False), FORMAT.language_of(source)
    places, left_out = Counter[str](), Counter[str]()
    for file in source.used:
        for text, dating in _documents(file, source, left_out):
            document = catalogue.describe(text, file, text.id)
            if dating and document.date is text.date:
                places[dating.place] += 1
                if _may_be_an_editions(dating, language):
                    message = (
                        "Dated {} by the source edition, which may be far later than the work; if "
                        "it is, give a table of files and dates as `metadata`"
                    )
                    source.log.tally("text", message, f"{text.where} ({dating.year})")
            yield document
    for place, texts in places.items():
        source.log.note(f"Dated {count(texts, 'text')} by {place}.")
    if left_out:
        listed = tally(left_out, len(left_out))
        source.log.note(f"Left out these elements, which are not the running text: {listed}.")
    catalogue.finish()


def _may_be_an_editions(dating: Candidate, language: str) -> bool:
    if dating.place not in (tei_dates.SOURCE, tei_dates.TITLE_PAGE):
        return False
    if language in _OLDER_THAN_PRINT and dating.year > 1450:
        return True
    is_recent = dating.year >= _AGE_OF_EDITIONS
    return dating.place == tei_dates.SOURCE and (dating.is_edited or is_recent)


def _description(header: Element) -> dict[str, str | None]:
    def text(*paths: str) -> str | None:
        found = (element for path in paths for element in header.iterfind(path))
        return next(filter(None, (" ".join(" ".join(e.itertext()).split()) for e in found)), None)

    classes = "profileDesc/textClass/"
    sex = _sex_of_author(header)
    return {
        "author": text("fileDesc/titleStmt/author", ".//correspAction[@type='sent']/persName"),
        **({"author_sex": sex} if sex else {}),
        "work": text("fileDesc/titleStmt/title"),
        "class": text(
            f"{classes}/term[@type='genreTitle']", f"{classes}classCode", f"{classes}/term"
        ),
    }


def _sex_of_author(header: Element) -> str | None:
    """As the header spells it: on the author, on the person that it points to, or as ELTeC does."""
    authors = header.findall("fileDesc/titleStmt/author")
    pointers = {part.get(name) for a in authors for part in a.iter() for name in ("ref", "corresp")}
    people = [
        person
        for person in header.iter("person")
        if f"#{person.get(tei_dates.ID)}" in pointers or person.get("role") == "author"
    ]
    stated = set()
    for part in (part for each in (*authors, *people) for part in each.iter()):
        own = part.get("value") or part.text if part.tag in ("sex", "gender") else None
        stated.add(own or part.get("sex") or part.get("gender"))
    stated |= {each.get("key") or each.text for each in header.iter("authorGender")}
    return ", ".join(sorted({each.strip() for each in stated if each})) or None


def _recognises(source: Source) -> bool:
    top = "".join(source.head)
    return top.lstrip().startswith("<") and bool(re.search(r"<(?:\w+:)?(?:TEI|teiCorpus)\b", top))


def _language(source: Source) -> str | None:
    """The one language declared. A header that lists several may list only those quoted."""
    top = " ".join(source.head)
    for start in (
        r"<text\s[^>]*xml:lang",
        r"""<div\s(?=[^>]*type=["']edition)[^>]*xml:lang""",
        r"<language\s[^>]*ident",
        r"<TEI\s[^>]*xml:lang",
    ):
        codes = set(re.findall(start + _CODE, top))
        if len(codes) == 1:
            return str(codes.pop())
    return None


FORMAT = Format(
    "TEI",
    _recognises,
    _read,
    language=_language,
    cure="The date of the digital edition is never used, nor a binding's. Give the work's under "
    "sourceDesc or creation in the header, in the file's name, or in a table of files and dates as "
    "`metadata`.",
)
