"""Which column plays which role, by the user's word or by its usual names."""

import functools
import re
from collections.abc import Iterable, Sequence
from typing import Any

from disc_jax.corpus.options import Options
from disc_jax.corpus.time.timeline import Timeline
from disc_jax.corpus.time.years import readable, year_or_none
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, name_key

USUAL_NAMES = {
    "text": ("text", "context", "sentence", "snippet", "content", "body", "texte", "texto"),
    "date": ("year", "date", "time", "jahr", "datum", "année", "año", "anno", "jaar", "år", "год"),
    "genre": ("genre", "texttype"),
    "document": (
        *("document", "documentid", "doc", "docid", "file", "filename", "fileid", "path"),
        *("textid", "id", "reference"),
    ),
    "label": ("sense", "senseid", "label"),
    "left": ("left", "leftcontext", "contextbefore", "pre"),
    "hit": ("kwic", "hit", "node", "keyword", "match", "queryitem"),
    "right": ("right", "rightcontext", "contextafter", "post"),
}
# These have no option of their own, and name no header by themselves.
_OF_HEADWORDS = {
    "headword": ("headword", "lemma", "word", "target", "targetword", "lexeme"),
    "offsets": ("indicestargettoken", "indexestargettoken", "offsets", "offset", "span", "indices"),
    "start": ("start", "targetstart", "startindex", "charstart", "startchar", "begin"),
    "end": ("end", "targetend", "endindex", "charend", "endchar"),
    "grouping": ("grouping", "period"),
}
_LENGTH = (
    *("words", "wordcount", "nwords", "numwords", "numberofwords", "runningwords", "totalwords"),
    *("tokens", "tokencount", "ntokens", "numtokens", "numberoftokens", "totaltokens"),
    *("length", "textlength", "wörter", "mots", "palabras"),
)
_LIKE_GENRE = ("type", "category", "kind", "register", "class", "section", "domain", "textclass")
_SECOND_BEST = {
    "date": (
        *("datetime", "timestamp", "createdat", "createdutc", "datecreated", "created", "datefrom"),
        *("published", "pubdate", "pubyear", "publicationdate", "publicationyear"),
    ),
    "text": ("tokens", "selftext"),
    "document": ("usageid", "identifier"),
}
_THIRD_BEST = {"date": ("period", "decade"), "text": ("example", "usage", "quotation")}
_EVERY_NAME = frozenset(["era"]).union(
    *USUAL_NAMES.values(), *_SECOND_BEST.values(), *_THIRD_BEST.values()
)


@functools.lru_cache(maxsize=4096)
def _key(name: Any) -> str:
    """A column's bare name. Corpus tools write `doc.year` and `meta::year` for `year`."""
    key = re.sub(r"^(?:(?:doc|text|meta|newdoc)(?:\.|::)|newdoc )", "", name_key(name))
    return re.sub(r"[\W_]", "", key)


def matches(role: str, names: Iterable[Any], options: Options) -> list[Any]:
    """The names that could play a role, the likeliest first."""
    names = list(names)
    given = options.column(role)
    if given is not None:
        exact = [name for name in names if name == given]
        return exact or [name for name in names if name_key(name) == name_key(given)]
    keys = [_key(name) for name in names]
    tiers = [USUAL_NAMES[role], _SECOND_BEST.get(role, ()), _THIRD_BEST.get(role, ())]
    if role == "date" and isinstance(options.period, Timeline) and options.period.is_named:
        tiers.insert(0, ("period", "era"))
    for usual in tiers:
        found = [name for u in usual for name, key in zip(names, keys, strict=True) if key == u]
        if found:
            return found
    return []


def headword_column(role: str, names: Iterable[str]) -> str | None:
    by_key = {_key(name): name for name in names}
    return next((by_key[usual] for usual in _OF_HEADWORDS[role] if usual in by_key), None)


def length_columns(names: Sequence[str]) -> list[str]:
    """Those with the likeliest name for a count of running words."""
    found = ([name for name in names if _key(name) == usual] for usual in _LENGTH)
    return next(filter(None, found), [])


def looks_like_genre(name: str) -> bool:
    return _key(name) in _LIKE_GENRE or _key(name).endswith(("genre", "type", "category"))


def header_score(cells: Sequence[Any], options: Options) -> int:
    """How many roles a row names. A header names two or more."""
    given = {name_key(name) for role in USUAL_NAMES if (name := options.column(role))}
    names = [
        cell
        for cell in cells[:1000]
        if isinstance(cell, str)
        and len(cell) < (200 if given else 60)
        and (_key(cell) in _EVERY_NAME or name_key(cell) in given)
    ]
    return sum(bool(matches(role, names, options)) for role in USUAL_NAMES) if names else 0


class Columns:
    """The roles of a table's columns, or of a document's attributes."""

    def __init__(self, names: Sequence[str], options: Options, where: str) -> None:
        self._names, self._options, self._where = names, options, where
        self._taken: list[str] = []
        self._dates: list[str] = []
        self._is_cited = False

    def find(self, role: str, required: bool = False) -> str | None:
        found = matches(role, self._names, self._options)
        if not found and (required or self._options.column(role) is not None):
            raise missing_column(role, self._names, self._options, self._where)
        alike = len({_key(name) for name in found}) < len(found)
        if alike or (len(found) > 1 and role not in ("date", "document")):
            raise InputError(
                f"{self._where} has more than one column that could be the {role}: "
                f"{listing(found)}. Rename one, or choose with `{role}_column`."
            )
        if role == "date":
            # When a text was made and when it was published may well differ.
            may_differ = bool(found) and _key(found[0]) in _SECOND_BEST[role]
            self._dates = found[:1] if may_differ else found
        self._taken += found[:1]
        return found[0] if found else None

    def date_by_reference(self) -> str | None:
        """Sketch Engine puts all that is known of a line's text in one column."""
        named = matches("date", self._names, self._options)
        cited = [name for name in named or self._names if _key(name) in ("reference", "ref")]
        if cited and (named or self._options.column("date") is None):
            self._dates, self._is_cited = cited[:1], True
        return cited[0] if self._is_cited else None

    def others(self) -> list[str]:
        return [name for name in self._names if name and name not in self._taken]

    def date(self, row: dict[str, Any], where: str) -> Any:
        """The row's date, which a second column of dates must not contradict."""
        first, *others = (row.get(name) for name in self._dates)
        if self._is_cited and isinstance(first, str):
            parts = (part.rpartition("=")[2].strip() for part in re.split("[,;|]", first))
            dates = {year_or_none(p): p for p in parts if re.search(r"\d{4}", p) and readable(p)}
            if len(dates) > 1:
                raise InputError(
                    f"{where} cites several years, in {quote(first)}. Export the lines again, "
                    "with the date alone in their references."
                )
            return dates.popitem()[1] if dates else first
        for name, other in zip(self._dates[1:], others, strict=True):
            if len({year_or_none(first), year_or_none(other)} - {None}) > 1:
                raise InputError(
                    f"{where} has {quote(first)} under {quote(self._dates[0])} but {quote(other)} "
                    f"under {quote(name)}. Choose the one to go by with `date_column`."
                )
        if others and as_name(first) is None:
            return next((other for other in others if year_or_none(other) is not None), None)
        return first


def missing_column(role: str, names: Iterable[Any], options: Options, where: str) -> InputError:
    given = options.column(role)
    wanted = (
        f"{role} column (such as {listing(USUAL_NAMES[role][:3])})"
        if given is None
        else f"column {quote(given)}"
    )
    return InputError(
        f"{where} has no {wanted}. Its columns are {listing(filter(None, names), 20) or 'none'}. "
        f"Name the right one with `{role}_column`, or add a header row if there is none."
    )
