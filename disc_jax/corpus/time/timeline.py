"""The axis of periods, and how times are cut into it."""

import contextlib
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from disc_jax.corpus.limits import MAX_PERIODS
from disc_jax.corpus.time import days
from disc_jax.corpus.time.years import DateError, NotADate, parse_year
from disc_jax.errors import InputError
from disc_jax.phrasing import count, listing, quote
from disc_jax.plain_values import as_name, is_collection, name_key, plain
from disc_jax.validation import position_of_name, whole_number

if TYPE_CHECKING:
    from disc_jax.corpus.snippets.value import Snippets

Time = int | float | str
Period: TypeAlias = "int | str | Timeline | None"  # a width in years, a unit of `days`, or an axis
_WIDTHS = {"year": 1, "decade": 10, "century": 100}
ROUND_WIDTHS = (1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1000)
_MOST_AUTOMATIC_PERIODS = 12


@dataclass(frozen=True)
class Timeline:
    """Periods in order. Period `t` holds the years from `edges[t]` up to, not including,
    `edges[t + 1]`. There are no edges when the periods are distinct times or names, which include
    quarters, months and weeks.
    """

    labels: tuple[Any, ...]
    edges: tuple[int, ...] | None = None

    @classmethod
    def from_edges(cls, edges: Sequence[int]) -> "Timeline":
        return cls(tuple(edges[:-1]), tuple(edges))

    @property
    def is_named(self) -> bool:
        return isinstance(self.labels[0], str)

    @property
    def _unit(self) -> str | None:
        units = set(map(days.unit_of, self.labels))
        return units.pop() if len(units) == 1 else None

    @property
    def names(self) -> tuple[str, ...]:
        """How each period is shown, such as "1810–1829" or "700–601 BC"."""
        if self.edges is None:
            return tuple(str(label) for label in self.labels)
        return tuple(_span_name(start, end - 1, self.era) for start, end in pairwise(self.edges))

    @property
    def era(self) -> str:
        """What stands before a year after Christ, which is nothing unless others are before."""
        return "AD " if not self.is_named and self.labels[0] < 0 else ""

    @property
    def extent(self) -> str:
        first, last = self.names[0], self.names[-1]
        return f"in {first}" if len(self.labels) == 1 else f"from {first} to {last}"

    def position(self, period: Any) -> int:
        """A period by its label, by its name as printed, or by any year or day within it."""
        for spellings in self.labels, self.names:
            keys = [name_key(spelling) for spelling in spellings]
            if name_key(period) in keys:
                return keys.index(name_key(period))
        is_year = self.edges and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", name_key(period))
        time = float(name_key(period)) if is_year else str(period)[:10]
        found = int(self.place([time])[0])
        if found >= 0 and (is_year or days.is_day(time)):
            return found
        return position_of_name("period", period, self.labels)

    def span(self, first: int, last: int) -> str:
        """How the periods from one to another are shown, both included."""
        if self.edges is not None:
            return _span_name(self.edges[first], self.edges[last + 1] - 1, self.era)
        return " to ".join(dict.fromkeys([self.names[first], self.names[last]]))

    def name_of(self, period: Any) -> str:
        return self.names[self.position(period)]

    def locate(self, other: "Snippets") -> NDArray[np.int32]:
        """The period on this axis of each of another set's snippets, or -1 if outside it."""
        have_no_edges = self.edges is None and other.timeline.edges is None
        if have_no_edges and not all(map(days.is_day, other.times)):
            return self.place(other.periods)[other.period_index]
        return self.place(other.times)

    def place(self, times: Sequence[Time]) -> NDArray[np.int32]:
        """The period of each time, or -1 if outside the axis."""
        if self.edges is None:
            index = {name_key(label): t for t, label in enumerate(self.labels)}
            unit = self._unit
            found = {time: index.get(name_key(_name_in(unit, time)), -1) for time in set(times)}
            return np.array([found[time] for time in times], np.int32)
        years = np.array([np.inf if isinstance(t, str) else t for t in as_years(times)], float)
        periods = np.searchsorted(self.edges, years, side="right") - 1
        return np.where(periods < len(self.labels), periods, -1).astype(np.int32)


def _name_in(unit: str | None, time: Time) -> Time:
    with contextlib.suppress(ValueError):
        return days.period_of(str(time), unit) if unit and days.is_day(time) else time
    return time


def as_years(times: Sequence[Time]) -> list[Time]:
    """The times with each day, week, month or quarter as its year. Names stay as they are."""
    return [int(str(time)[:4]) if days.is_day(time) else time for time in times]


def unit_in(period: Period) -> str | None:
    """The quarter, month or week that dates must be read to, if any."""
    if isinstance(period, Timeline):
        return period._unit
    return period if isinstance(period, str) else None


def _span_name(first: int, last: int, era: str) -> str:
    if last < 0:
        return f"{-first} BC" if first == last else f"{-first}–{-last} BC"
    if first < 0:
        return f"{-first} BC–AD {last}" if last else f"{-first}–1 BC"
    if era and last:
        first = max(first, 1)  # the calendar has no year 0
    return f"{era}{first}" if first == last else f"{era}{first}–{last}"


def parse_period(period: Any) -> Period:
    if period is None or isinstance(period, Timeline):
        return period
    if not is_collection(period):
        if isinstance(period, str):
            word = re.sub("(?:s|ly)$", "", name_key(period))
            if word in (*days.UNITS, *_WIDTHS):
                return _WIDTHS.get(word, word)
            raise InputError(
                f"`period` is {quote(period)}. Give a width in years such as 20, or quarter, month "
                "or week, or a list of edges such as [1800, 1850, 1900], or of names in order."
            )
        return whole_number("period", period, 1, 10_000)
    values = [plain(value) for value in period]
    if not 0 < len(values) <= MAX_PERIODS:
        raise InputError(f"`period` lists {len(values):,} periods. Give 1 to {MAX_PERIODS:,}.")
    if all(isinstance(value, str) for value in values):
        if len({name_key(value) for value in values} - {""}) < len(values):
            raise InputError(f"The periods {listing(values)} need a different name each.")
        return Timeline(tuple(as_name(value) for value in values))
    edges = [int(v) for v in values if isinstance(v, int | float) and v == int(v)]
    if len(edges) < max(len(values), 2) or any(a >= b for a, b in pairwise(edges)):
        raise InputError(
            f"The edges of the periods are {listing(values)}. Give two or more whole years "
            "in rising order, such as [1800, 1850, 1900]. Years BC are negative."
        )
    return Timeline.from_edges(edges)


def parse_time(value: Any, period: Period) -> Time | None:
    """A date's year or day, or its name where the periods are named. None if it is blank."""
    if unit := unit_in(period):
        return days.parse_day(value, unit)
    if isinstance(period, Timeline) and period.is_named:
        return as_name(value)
    return parse_year(value)


def date_problem(error: DateError, where: str) -> str:
    problem = f"{where}: {error}."
    if isinstance(error, NotADate):
        problem += " If these are the names of periods, list them in order with `period`."
    return problem


def round_width(years: Sequence[float]) -> int:
    """The narrowest round width that gives a dozen periods or fewer."""
    first, last = min(years), max(years)
    return next(
        (w for w in ROUND_WIDTHS if (last - _start(first, w)) // w < _MOST_AUTOMATIC_PERIODS),
        ROUND_WIDTHS[-1],
    )


def chose_width(width: int) -> str:
    return f"Chose periods of {count(width, 'year')}. Set others with `period`."


def _start(first: float, width: int) -> int:
    unit = 100 if width >= 100 else 10 if width >= 10 else width
    return math.floor(first / unit) * unit


def by_width(years: Sequence[float], width: int) -> Timeline:
    start = _start(min(years), width)
    periods = int((max(years) - start) // width) + 1
    if periods > MAX_PERIODS:
        raise InputError(
            f"The years {min(years)} to {max(years)} make {periods:,} periods of "
            f"{count(width, 'year')}, and the limit is {MAX_PERIODS:,}. Give a wider `period`."
        )
    return Timeline.from_edges(range(start, start + (periods + 1) * width, width))


def _by_unit(times: Sequence[Time], unit: str) -> Timeline:
    if not all(map(days.is_day, times)):
        raise InputError(
            f"These snippets keep only their years or periods, so they cannot be cut by the "
            f"{unit}. Read the corpus again with that `period`."
        )
    names = days.periods_over(map(str, times), unit)
    if len(names) > MAX_PERIODS:
        raise InputError(
            f"The dates from {names[0]} to {names[-1]} make {len(names):,} {unit}s, and the limit "
            f"is {MAX_PERIODS:,} periods. Give a wider `period`, or correct a stray date."
        )
    return Timeline(names)


def distinct(times: Sequence[float]) -> Timeline:
    labels = sorted(set(times))
    if len(labels) > MAX_PERIODS:
        raise InputError(
            f"There are {len(labels):,} distinct times, and the limit is {MAX_PERIODS:,} "
            "periods. Group them with `period`."
        )
    return Timeline(tuple(labels))


def refuse_stray_years(years: Sequence[float], width: int, where: Callable[[int], str]) -> None:
    """Stop if a few years lie so far from the rest that they would stretch the axis."""
    order = np.argsort(years, kind="stable")
    ranked = np.asarray(years, float)[order]
    few = max(1, len(ranked) // 50)
    if len(ranked) < 3:
        return
    low, high = ranked[few], ranked[-1 - few]
    # A few centuries between Homer and the next use do no harm to an axis of centuries.
    reach = max(2 * (high - low), 300, min(15 * width, 1000))
    gaps = np.flatnonzero(np.diff(ranked) > reach)
    first = max((gap + 1 for gap in gaps if gap < few), default=0)
    last = min((gap for gap in gaps if gap >= len(ranked) - 1 - few), default=len(ranked) - 1)
    strays = sorted([*order[:first], *order[last + 1 :]])
    if strays:
        places = list(dict.fromkeys(f"{where(i)} has the year {years[i]}" for i in strays))
        more = f" (and {len(places) - 5:,} more)" if len(places) > 5 else ""
        raise InputError(
            f"{'; '.join(places[:5])}{more}, far from the rest, which run from "
            f"{ranked[first]:g} to {ranked[last]:g}. Correct the date or, if it is right, give "
            "the edges of the periods with `period`."
        )


def cut(
    times: Sequence[Time], period: Period, where: Callable[[int], str]
) -> tuple[Timeline, NDArray[np.int32]]:
    """The axis for these times and the period of each. Every time must fall on the axis."""
    if isinstance(period, Timeline):
        timeline = period
    elif isinstance(period, str):
        timeline = _by_unit(times, period)
    else:
        years = [time for time in as_years(times) if not isinstance(time, str)]
        if len(years) < len(times):
            names = dict.fromkeys(time for time in times if isinstance(time, str))
            raise InputError(
                f"Some times are names ({listing(names)}), so they cannot be cut by years. "
                "List the names in order with `period`."
            )
        if period is not None:
            refuse_stray_years(years, period, where)
        timeline = distinct(years) if period is None else by_width(years, period)
    index = timeline.place(times)
    outside = np.flatnonzero(index < 0)
    if len(outside):
        raise InputError(
            f"{where(outside[0])} has the time {quote(times[outside[0]])}, which is in none of "
            f"the periods {listing(timeline.names)} ({count(len(outside), 'snippet')} in all). "
            "Extend `period`, or leave those snippets out first."
        )
    return timeline, index
