"""Of the dates that a text is given in several places, the one to believe."""

import enum
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from disc_jax.corpus.time.years import year_or_none

_SHORT_YEAR = re.compile(r"(?<![\d-])[4-9]\d\d(?!\d)")
_A_WRITING_LIFE = 70  # years


class Trust(enum.IntEnum):
    """What a date is of, the best first. That of a file or a scan is never a candidate."""

    PART = enum.auto()  # the letter, article or sitting itself
    WRITING = enum.auto()
    FIRST_PRINT = enum.auto()
    EDITION = enum.auto()
    SERIES = enum.auto()
    NAME = enum.auto()  # of its file or folder


class Candidate(NamedTuple):
    date: Any
    trust: Trust
    place: str = ""  # where it stands, for the summary
    rank: tuple[int, ...] = ()  # among those of its trust, the lowest first
    is_edited: bool = False  # its book has an editor or a translator, or is a later edition

    @property
    def year(self) -> int:
        return year_or_none(self.date) or 0


def likeliest(candidates: Iterable[Candidate | None]) -> Candidate | None:
    """The earliest of the most trusted, with its year in full if the others show it was cut."""
    found = [each for each in candidates if each is not None]
    whole = (_in_full(each, found) for each in found)
    return min(whole, key=lambda each: (each.trust, each.rank, each.year), default=None)


def _in_full(candidate: Candidate, others: list[Candidate]) -> Candidate:
    """Writers left out the thousand, as in "8. 2. 902". But a charter of 902 has editions too."""
    year = candidate.year
    if not isinstance(candidate.date, str) or str(year) not in _SHORT_YEAR.findall(candidate.date):
        return candidate
    for other in others:
        reach = {Trust.PART: _A_WRITING_LIFE, Trust.WRITING: _A_WRITING_LIFE, Trust.NAME: 0}
        if abs(other.year - year - 1000) <= reach.get(other.trust, -1):
            return candidate._replace(date=_SHORT_YEAR.sub(r"1\g<0>", candidate.date))
    return candidate
