"""A download from Nexis, which holds many articles, each with a date of its own."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from disc_jax.corpus.log import Log
from disc_jax.corpus.time.years import readable

_BETWEEN = re.compile(
    r"^[^\S\n]*(?:\d+ (?:of|van|de|von) \d+ DO[CK]UMENT(?:S|EN|E|OS)?"
    r"|Do[ck]umento? \d+ (?:von|de|of|van) \d+|End of Document)[^\S\n]*$",
    re.MULTILINE,
)
_BEFORE = "section|length|byline|dateline|highlight|rubrik|länge|autor|rubrique|longueur|auteur"
_AFTER = (
    "load-date|language|publication-type|document-type|journal-code|graphic|update|sprache"
    "|publikationstyp|grafik|date-chargement|langue|type-publication"
)
_FIELD = re.compile(rf"({_BEFORE}):\s*(.*)|body$", re.IGNORECASE)
_END = re.compile(rf"(?:{_AFTER.upper()}|{_AFTER.title()}):|(?:Classification|Graphic)$")
_SIGN = re.compile(r"^\s*(?:load-date|length|länge|longueur):", re.IGNORECASE | re.MULTILINE)
_TO_THE_YEAR = re.compile(r"(?=.*[^\W\d]{3}).{3,40}?\b(?:19|20)\d\d\b")
_KEPT = {
    **dict.fromkeys(("section", "rubrik", "rubrique"), "section"),
    **dict.fromkeys(("byline", "autor", "auteur"), "author"),
}


class Article(NamedTuple):
    text: str
    date: str | None
    about: dict[str, str | None]


def is_download(top: str) -> bool:
    return ("ocument" in top or "okument" in top or "UMENT" in top) and bool(
        _BETWEEN.search(top) and _SIGN.search(top)
    )


def articles(lines: Iterable[str], log: Log) -> Iterator[Article]:
    held: list[str] = []
    for line in filter(None, (" ".join(line.split()) for line in lines)):
        if _BETWEEN.fullmatch(line):
            yield from _article(held, log)
            held = []
        else:
            held.append(line)
    yield from _article(held, log)


def _article(lines: list[str], log: Log) -> Iterator[Article]:
    """None, if these lines are the download's own cover."""
    end = next((n for n, line in enumerate(lines) if _END.match(line)), len(lines))
    first = next((n for n, line in enumerate(lines[:end]) if _FIELD.match(line)), None)
    text = []
    if first is not None or end < len(lines):
        dates = {n: d for n, line in enumerate(lines[: first or end]) if (d := _date_of(line))}
        at = max(dates, key=lambda n: (len(re.findall(r"\d+", dates[n])), -n), default=-1)
        is_newer = "Body" in lines[:end]  # which has the headline above the paper's name
        start = lines.index("Body") + 1 if is_newer else at + 1
        text = [lines[at - 2]] * (is_newer and at > 1)
        text += [line for line in lines[start:end] if is_newer or not _FIELD.match(line)]
        fields = (found for found in map(_FIELD.match, lines[:end]) if found and found[1])
        about = dict.fromkeys(_KEPT.values()) | {"publication": lines[at - 1] if at > 0 else None}
        about |= {_KEPT[key]: found[2] for found in fields if (key := found[1].lower()) in _KEPT}
        yield Article("\n".join(text), dates.get(at), about)
    log.pass_over("Nexis's own lines", len(" ".join(lines).split()) - len(" ".join(text).split()))


def _date_of(line: str) -> str | None:
    """A headline such as "May 1968 revisited" has no day, and goes on after its year."""
    found = _TO_THE_YEAR.match(line)
    if not found or (found[0] != line and len(re.findall(r"\d+", found[0])) < 2):
        return None
    return readable(found[0])
