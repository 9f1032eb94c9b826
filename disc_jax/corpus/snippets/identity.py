"""What tells a use from every other, so that an answer can find it again in another corpus.

A use is known by the words around it, its date and its document. That is enough unless its
document repeats the passage. Its metadata must then agree too, and if even that is repeated, so
must its place in the corpus as it was read.
"""

import functools
import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from disc_jax.corpus.time.timeline import Time, as_years

if TYPE_CHECKING:
    from disc_jax.corpus.snippets.value import Snippets

ABSENT, AMBIGUOUS, MOVED = -1, -2, -3  # MOVED: the passage is here under another date or source
_CHARACTERS_A_SIDE = 1000
_NEAREST_WORDS = 12  # on each side. Reading keeps more than that, whatever the window
_ENOUGH_TO_TELL = 3  # uses whose metadata differ, for the table to have been reworked
# Scripts that have no spaces go by the character, so that every window holds enough of them.
_WORD = re.compile(r"[^\W\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u9fff]+|\w")


class Use(NamedTuple):
    """With no hit marked, `right` has the whole text, or else the context words."""

    left: str
    hit: str
    right: str
    time: Time
    document: str | None  # none if the documents are only the rows' numbers
    details: str  # digests of the names of its metadata, and of their values
    repeat: str | None = None  # if the passage is repeated: "", or its place if all else is too


class Uses:
    """The identities of some snippets. Each is worked out only when it is wanted."""

    def __init__(self, data: "Snippets") -> None:
        self._data = data

    def __getitem__(self, row: int) -> Use:
        return self._apart_from_repeats(row)._replace(repeat=self.repeats[row])

    @functools.cached_property
    def repeats(self) -> tuple[str | None, ...]:
        """A filter hands these on, so that a copy does not pass for the one that was left out."""
        data = self._data
        if data._repeats is not None:
            return data._repeats
        marks: list[str | None] = [None] * len(data)
        places = (self._by_passage.values(), data.documents, data.times, data.genres)
        corpus = functools.cache(lambda: _digest([*places[0], *places[1:], *data.genre_index]))
        for rows in (rows for rows in self._by_passage.values() if len(rows) > 1):
            uses = [*map(self._apart_from_repeats, rows)]
            sources = Counter((_year(use), use.document) for use in uses)
            copies = Counter((_year(use), use.document, use.details) for use in uses)
            for row, use in zip(rows, uses, strict=True):
                if copies[_year(use), use.document, use.details] > 1:
                    marks[row] = f"{row} of {corpus()}"
                elif sources[_year(use), use.document] > 1:
                    marks[row] = ""
        return tuple(marks)

    def rows_of(self, wanted: Sequence[Use]) -> list[int]:
        """The row of each use, or ABSENT, AMBIGUOUS or MOVED."""
        found = [*map(self._row_of, wanted)]
        pairs = [(use, self[row]) for use, row in zip(wanted, found, strict=True) if row >= 0]
        # With no document to go by, other metadata mean another use, unless most have changed.
        doubted = {one for one, other in pairs if _only_the_passage_agrees(one, other)}
        is_reworked = len(doubted) >= max(_ENOUGH_TO_TELL, len({*dict(pairs)}) / 2)
        if not is_reworked:
            found = [MOVED if u in doubted else row for u, row in zip(wanted, found, strict=True)]
        # Reprints in two named documents would both find one use in a corpus that names none.
        sources = defaultdict[int, set[str | None]](set)
        for use, row in zip(wanted, found, strict=True):
            sources[row] |= {use.document} - {None}
        return [AMBIGUOUS if row >= 0 and len(sources[row]) > 1 else row for row in found]

    def _row_of(self, use: Use) -> int:
        same = {row: self[row] for row in self._by_passage.get(_passage(use), ())}
        same = {row: other for row, other in same.items() if _read_alike(use, other)}
        near = {row: other for row, other in same.items() if _may_share_a_source(use, other)}
        if not near:
            return MOVED if same else ABSENT
        exact = [
            row
            for row, other in near.items()
            if (other.document, other.details) == (use.document, use.details)
            and (other.repeat or "") == (use.repeat or "")
        ]
        if len(exact) == 1:
            return exact[0]
        (row, other), *rivals = near.items()
        return AMBIGUOUS if rivals or (use.repeat, other.repeat) != (None, None) else row

    @functools.cached_property
    def _by_passage(self) -> dict[Hashable, list[int]]:
        rows = defaultdict(list)
        for row in range(len(self._data)):
            rows[_passage(self._wording(row))].append(row)
        return dict(rows)

    def _wording(self, row: int) -> tuple[str, str, str]:
        text, span = self._data.texts[row], self._data.spans[row]
        if not text or span is None:
            return "", "", (text or " ".join(self._data.tokens[row]))[: 2 * _CHARACTERS_A_SIDE]
        left, right = text[: span[0]], text[span[1] :]
        return left[-_CHARACTERS_A_SIDE:], text[slice(*span)], right[:_CHARACTERS_A_SIDE]

    def _apart_from_repeats(self, row: int) -> Use:
        data = self._data
        cells = {name: values[row] for name, values in data._columns}
        names = sorted(cells)
        details = [data.labels[row], *(cells[name] for name in names)]
        return Use(
            *self._wording(row),
            data.times[row],
            None if data._documents_are_rows else data.documents[row],
            f"{_digest(names)[:4]} {_digest(details)}",
        )


def _words(text: str) -> list[str]:
    return _WORD.findall(unicodedata.normalize("NFC", text))


def _passage(use: Sequence[Any]) -> Hashable:
    left, hit, right = map(_words, use[:3])
    nearest = _NEAREST_WORDS if use[1] else len(right)
    return " ".join(left[-nearest:]), " ".join(hit), " ".join(right[:nearest])


def _read_alike(one: Use, other: Use) -> bool:
    """Whether the two agree as far as the shorter goes, which may be into a word."""
    lefts = ("".join(_words(use.left))[::-1] for use in (one, other))
    rights = ("".join(_words(use.right)) for use in (one, other))
    return all(a.startswith(b) or b.startswith(a) for a, b in (lefts, rights))


def _year(use: Use) -> Time:
    return as_years([use.time])[0]


def _may_share_a_source(one: Use, other: Use) -> bool:
    """A date is read to the day only if the periods need it, so a year agrees with its days."""
    is_dated_alike = one.time in (other.time, _year(other)) or _year(one) == other.time
    documents = {one.document, other.document} - {None}
    return is_dated_alike and len(documents) <= 1


def _only_the_passage_agrees(one: Use, other: Use) -> bool:
    (columns, values), (other_columns, other_values) = one.details.split(), other.details.split()
    is_unnamed = None in (one.document, other.document)
    return is_unnamed and columns == other_columns and values != other_values


def _digest(values: Any) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:8]
