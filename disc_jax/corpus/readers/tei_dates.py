"""Where TEI dates a work, and which of those dates to believe. Never the digital edition's."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from xml.etree.ElementTree import Element

from disc_jax.corpus.time.candidates import Candidate, Trust, likeliest
from disc_jax.corpus.time.years import Range, parse_year, readable, span_of

# Where a date can stand, the best first.
OF_DIVISION, WRITTEN, FIRST, SOURCE, TITLE_PAGE = _PLACES = (
    "the date of the letter, entry or sitting itself",
    "the header's date of writing (creation, origin or correspAction)",
    "the header's date of first printing or performance",
    "the source edition (sourceDesc), which can be far later than the work",
    "the title page (docDate)",
)
_KINDS = {
    **dict.fromkeys(("creation", "created", "composition", "origdate", "origin", "sent"), WRITTEN),
    "recording": WRITTEN,
    **dict.fromkeys(("firstedition", "firstpublication", "print", "premiere", "written"), FIRST),
}
# Dates here are of people, keepers, the book as an object, its subject, or the file itself.
_ASIDE = re.compile(
    "note|notesStmt|author|editor|person|respStmt|acquisition|provenance|physDesc|bindingDesc"
    "|binding|additional|revisionDesc|encodingDesc|seriesStmt|series|availability|listOrg|listPlace"
    "|abstract|summary|title|textClass|correspContext"
)
_HOLDERS = ("date", "origDate", "docDate", "event", "creation", "origin")
_DIGITAL = re.compile("digital|electronic|online|access|download|received")
_YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)")
_WHOLE_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_DATED_KINDS = re.compile(
    "letter|brief|lettre|epist|entry|diary|journal|day|sitting|session|debate|meeting|speech|sermon"
    "|article|issue|document|record|trial|charter|poem|text|work",
    re.IGNORECASE,
)
ID = "{http://www.w3.org/XML/1998/namespace}id"
_TRUST = dict(zip(_PLACES, [*[*Trust][:4], Trust.EDITION], strict=True))


def _dating(place: str, date: Any, is_edited: bool = False) -> Candidate:
    """A title page that is older than its edition is the work's, so the two are trusted alike."""
    return Candidate(date, _TRUST[place], place, is_edited=is_edited)


def of_text(parts: Sequence[Element], inherited: Candidate | None) -> Candidate | None:
    """A text's date, from its header, standOff and docDate, and the collection around them."""
    found = [dating for part in parts for dating in _datings(part)]
    # Nothing was written after it was printed, so such a creation is the file's.
    printed = max(
        (dating.year for dating in found if dating.place in (SOURCE, FIRST)), default=None
    )
    if printed is not None:
        found = [d for d in found if d.place != WRITTEN or d.year <= printed] or found
    best = likeliest(found)
    if best is None or inherited is None:
        return best or inherited
    is_within = abs(best.year - inherited.year) <= span_of(inherited.date) // 2
    is_surer = best.place == SOURCE and inherited.place in (WRITTEN, FIRST)
    return inherited if is_surer and inherited.year < best.year and not is_within else best


def by_id(parts: Sequence[Element]) -> dict[str, Candidate]:
    """The descriptions of single letters and sources, which a text or a division can point to."""
    described = (
        (
            element.get(ID),
            likeliest(list(_datings(element, None if tag == "correspDesc" else SOURCE))),
        )
        for part in parts
        for tag in ("correspDesc", "bibl", "biblStruct", "biblFull", "msDesc")
        for element in part.iter(tag)
        if ID in element.attrib
    )
    return {f"#{name}": dating for name, dating in described if dating}


def of_division(
    attributes: Mapping[str, str], described: Mapping[str, Candidate]
) -> Candidate | None:
    if date := _from_attributes(attributes) or readable(attributes.get("date")):
        return _dating(OF_DIVISION, date)
    pointers = " ".join(attributes.get(name, "") for name in ("decls", "corresp", "source"))
    return likeliest([described[pointer] for pointer in pointers.split() if pointer in described])


def of_part(part: Element, kind: str) -> Candidate | None:
    """The date in the heading, opener or closer of a division of this kind.

    A chapter's heading may name the year that it tells of, so there it needs a day too.
    """
    for element in _outside_notes(part):
        if element.tag in ("date", "docDate", "dateline") and (date := _date(element)) is not None:
            is_sure = part.tag not in ("head", "date") or _DATED_KINDS.search(kind)
            if is_sure or (not kind and _WHOLE_DAY.match(str(date))):
                return _dating(OF_DIVISION, date)
    return None


def _outside_notes(element: Element) -> Iterator[Element]:
    """An element's parts, the innermost first, but for notes and deletions."""
    for child in element:
        if child.tag not in ("note", "del"):
            yield from _outside_notes(child)
    yield element


def _datings(root: Element, place: str | None = None) -> Iterator[Candidate]:
    waiting = [(root, TITLE_PAGE if root.tag == "docDate" else place, False)]
    is_meeting = root.find(".//meeting") is not None  # or a setting is when a story takes place
    while waiting:
        element, place, is_edited = waiting.pop()
        tag, kind = element.tag, element.get("type", "").lower()
        if _ASIDE.fullmatch(tag) or (tag == "publicationStmt" and place is None):
            continue
        if tag == "sourceDesc" or (tag == "bibl" and "source" in kind):
            place = SOURCE
        if place == SOURCE and tag.startswith("bibl"):
            editions = [edition.get("n") for edition in element.iter("edition")]
            is_edited = element.find(".//editor") is not None or bool(editions)
            place = FIRST if "1" in editions else SOURCE
        place = WRITTEN if tag == "setting" and is_meeting else place
        place = None if _DIGITAL.search(kind) else _KINDS.get(kind, _KINDS.get(tag.lower(), place))
        if place and tag in _HOLDERS and (date := _date(element)) is not None:
            yield _dating(place, date, is_edited)
        waiting += [(child, place, is_edited) for child in element]


def _from_attributes(attributes: Mapping[str, str]) -> Any:
    def given(*names: str) -> list[str]:
        values = (attributes.get(name + end) for name in names for end in ("", "-iso", "-custom"))
        return [value for value in values if value and readable(value)]

    if when := given("when", "value"):
        return when[0]
    years = [parse_year(end) or 0 for end in given("notBefore", "from", "notAfter", "to")]
    return Range.between(min(years), max(years)) if years else None


def _date(element: Element) -> Any:
    date = _from_attributes(element.attrib)
    if date is not None:
        return date
    is_date = element.tag in ("date", "origDate", "docDate")
    if not is_date and element.find(".//date") is not None:
        return None
    text = " ".join(("".join(element.itertext()) if is_date else element.text or "").split())
    years = [int(year) for year in _YEAR.findall(text)]
    return readable(text) or (Range.between(min(years), max(years)) if years else None)
