"""The axis of a trend: the real dates, from 0 at the first use to 1 at the last."""

import dataclasses
import datetime
import re
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.corpus.time import days
from disc_jax.corpus.time.timeline import Time, Timeline
from disc_jax.errors import DataWarning, InputError, users_level
from disc_jax.phrasing import quote
from disc_jax.plain_values import name_key, plain

_KNOTS = 49  # eight to the curve's shortest wave, so that straight lines between them will do
_MOST_SHOWN = 200
_CLOSE_ENOUGH = 0.1  # of the axis, for its end to stand for a date beyond it
_DAYS_A_YEAR = 365.2425


@dataclasses.dataclass(frozen=True)
class Axis:
    """A *number* is a year, with its fraction if days are known, or a named period's place."""

    timeline: Timeline
    first: float
    last: float
    kind: str  # "names", "days" or "years"

    @classmethod
    def of(cls, data: Snippets) -> Self:
        has_days = all(
            map(days.is_day, {*data.times, *(data.periods if data.timeline.is_named else ())})
        )
        if data.timeline.is_named and not has_days:
            return cls(data.timeline, -0.5, len(data.periods) - 0.5, "names")
        numbers = [_year(time) for time in set(data.times)]
        return cls(data.timeline, min(numbers), max(numbers), "days" if has_days else "years")

    def over(self, times: Iterable[Time]) -> Self:
        """The axis that reaches these dates too."""
        if self.kind == "names":
            return self
        numbers = [self.first, self.last, *map(_year, set(times))]
        return dataclasses.replace(self, first=min(numbers), last=max(numbers))

    @property
    def knots(self) -> np.ndarray:
        """Where the curves are worked out."""
        if self.kind == "names":
            return self.scaled(np.arange(len(self.timeline.labels)))
        return np.linspace(0, 1, _KNOTS)

    def scaled(self, numbers: Any) -> np.ndarray:
        return (np.asarray(numbers, float) - self.first) / ((self.last - self.first) or 1)

    def numbers(self, positions: Any) -> np.ndarray:
        return self.first + np.asarray(positions) * (self.last - self.first)

    def positions(self, times: Sequence[Time], periods: Sequence[int] | np.ndarray) -> np.ndarray:
        """Of uses or texts, with these dates and in these periods."""
        if self.kind == "names":
            return self.scaled(periods)
        years = {time: _year(time) for time in set(times)}
        return self.scaled([years[time] for time in times])

    def middle(self, period: int) -> float:
        """Of a period that has no use to date it by."""
        edges, label = self.timeline.edges, self.timeline.labels[period]
        time = label if edges is None else (edges[period] + edges[period + 1]) / 2
        return float(self.positions([time], [period])[0].clip(0, 1))

    def position(self, time: Any) -> float:
        """Of a date that the user named. Within the periods, the nearest use's date will do."""
        if self.kind == "names":
            return float(self.scaled(self.timeline.position(time)))
        given = plain(time)
        if isinstance(given, str) and days.is_day(given[:10]):
            number = _year(given[:10])
        elif re.fullmatch(r"-?\d+(\.\d+)?", name_key(given)):
            number = float(name_key(given))
        else:
            raise InputError(
                f"The time {quote(time)} is not a year or a date. A trend runs on the real dates, "
                f"so give one such as {quote(self.time_at(0))}."
            )
        day = _day(number) if self.kind == "days" else number
        if not (self.first <= number <= self.last or self.timeline.place([day])[0] >= 0):
            raise InputError(
                f"The time {quote(time)} is outside the corpus, and a trend makes no forecast. "
                f"Give one from {self.time_at(0)} to {self.time_at(1)}."
            )
        wanted = float(self.scaled(number))
        position = min(max(wanted, 0.0), 1.0)
        if abs(wanted - position) > _CLOSE_ENOUGH:
            warnings.warn(
                f"The nearest date with any evidence is {self.name_at(position)}, so the figures "
                f"for {quote(time)} are those of that date.",
                DataWarning,
                stacklevel=users_level(),
            )
        return position

    def time_at(self, position: float) -> Any:
        number = round(float(self.numbers(position)), 6)
        if self.kind == "names":
            return self.timeline.labels[int(np.clip(round(number), 0, self.last - 0.5))]
        return _day(number) if self.kind == "days" else int(number) if number % 1 == 0 else number

    def name_at(self, position: float) -> str:
        time = self.time_at(position)
        return f"{-time} BC" if self.kind == "years" and time < 0 else str(time)

    def shown(self) -> np.ndarray:
        """The positions of a whole curve: every year if there are not too many."""
        span = self.last - self.first
        if self.kind != "years" or self.first % 1 or self.last % 1:
            return self.knots if span else self.knots[:1]
        years = np.linspace(self.first, self.last, int(min(span, _MOST_SHOWN)) + 1)
        return self.scaled(years.round())

    def weights(self, positions: np.ndarray) -> np.ndarray:
        """[position, knot], by which the curves are read between their knots."""
        return np.stack([np.interp(positions, self.knots, at) for at in np.eye(len(self.knots))], 1)


def _year(time: Time) -> float:
    if not isinstance(time, str):
        return float(time)
    try:
        return 1 + (days.first_day(time).toordinal() - 1) / _DAYS_A_YEAR
    except ValueError:
        raise InputError(f"{quote(time)} is no day of the calendar. Correct it.") from None


def _day(year: float) -> str:
    day = int(np.clip(round((year - 1) * _DAYS_A_YEAR) + 1, 1, datetime.date.max.toordinal()))
    return datetime.date.fromordinal(day).isoformat()
