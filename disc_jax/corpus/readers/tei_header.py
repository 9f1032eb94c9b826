"""What a TEI header says of its work: its date above all, and never that of the digital edition."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from disc_jax.corpus.time.years import DateError, Range, parse_year

# Where a date can stand, the best first.
WRITTEN, FIRST, SOURCE, TITLE_PAGE = _PLACES = (
    "the date of writing (creation, origDate or correspAction)",
    "the date of first printing or performance",
    "the source edition (sourceDesc), which can be far later than the work",
    "the title page (docDate)",
)
_KINDS = {
    **dict.fromkeys(("creation", "created", "composition", "origdate", "origin", "sent"), WRITTEN),
    **dict.fromkeys(("firstedition", "firstpublication", "print", "premiere", "written"), FIRST),
}
# Dates here are of people, keepers or the file itself.
_ASIDE = (
    "note",
    "notesStmt",
    "author",
    "editor",
    "person",
    "respStmt",
    "acquisition",
    "provenance",
)
_DIGITAL = re.compile("digital|electronic|online|access|download|received")
_YEAR = re.compile(r"(?<!\d)(?:1\d|20)\d\d(?!\d)")


class Dating(NamedTuple):
    place: str
    date: Any


def dating(parts: Sequence[Element]) -> Dating | None:
    """The earliest date in the best place, among a header, a standOff and any docDate."""
    found = [
        own
        for part in parts
        for own in _datings(part, TITLE_PAGE if part.tag == "docDate" else None)
    ]
    return min(
        found, key=lambda own: (_PLACES.index(own.place), parse_year(own.date)), default=None
    )


def _datings(root: Element, place: str | None) -> Iterator[Dating]:
    waiting = [(root, place)]
    while waiting:
        element, place = waiting.pop()
        kind = element.get("type", "").lower()
        if element.tag in (*_ASIDE, "revisionDesc") or (
            element.tag == "publicationStmt" and place is None
        ):
            continue
        if element.tag == "sourceDesc" or (element.tag == "bibl" and "source" in kind):
            place = SOURCE
        place = (
            None
            if _DIGITAL.search(kind)
            else _KINDS.get(kind, _KINDS.get(element.tag.lower(), place))
        )
        if (
            place
            and element.tag in ("date", "origDate", "docDate", "event", "creation")
            and (date := _date(element)) is not None
        ):
            yield Dating(place, date)
        waiting += [(child, place) for child in element]


def _date(element: Element) -> Any:
    ends = [_readable(element.get(name)) for name in ("notBefore", "from", "notAfter", "to")]
    years = [year for end in ends if (year := parse_year(end)) is not None]
    if (
        when := _readable(element.get("when") or element.get("when-iso") or element.get("value"))
    ) or not years:
        text = " ".join(
            (
                element.text or ""
                if element.tag in ("creation", "event")
                else "".join(element.itertext())
            ).split()
        )
        years = [int(year) for year in _YEAR.findall(text)]
        if when or _readable(text) or not years:
            return when or _readable(text)
    return Range.between(min(years), max(years))


def _readable(date: str | None) -> str | None:
    """A short number alone is as likely a day or a volume as a year."""
    try:
        return date if date and parse_year(date) is not None and len(date.strip()) > 2 else None
    except DateError:
        return None


def description(header: Element) -> dict[str, str | None]:
    def text(*paths: str) -> str | None:
        found = (element for path in paths for element in header.iterfind(path))
        return next(filter(None, (" ".join(" ".join(e.itertext()).split()) for e in found)), None)

    classes = "profileDesc/textClass/"
    return {
        "author": text("fileDesc/titleStmt/author"),
        "work": text("fileDesc/titleStmt/title"),
        "class": text(
            f"{classes}/term[@type='genreTitle']", f"{classes}classCode", f"{classes}/term"
        ),
    }
