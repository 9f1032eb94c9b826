"""Dates within a year, and the quarters, months and weeks that they fall in.

A time here is text in ISO's style, as exact as its date was: 2020-03-04, 2020-03, 2020-Q1 or
2020-W10. The last three also name the periods, and sort in the order of time.
"""

import datetime
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.corpus.time.years import DateError, bare, parse_year
from disc_jax.phrasing import quote
from disc_jax.plain_values import as_name

UNITS = ("quarter", "month", "week")
_TIME = re.compile(r"(\d{4})-(?:Q([1-4])|W(\d\d)|(0[1-9]|1[0-2])(?:-(\d\d))?)")
_MONTHS = (
    *("jan|ene|gen|янв", "feb|f[ée]v|фев", "m[aä]r|maa|mrt|мар", "a[pvb]r|апр"),
    *("ma[yijg]|mei|ма[йя]", "jun|juin|giu|июн", "jul|juil|lug|июл", "aug|aoû|ago|авг"),
    *("se[pt]|сен", "o[ckt]t|окт", "nov|ноя", "d[ée][cz]|dic|дек"),
)


def is_day(time: Any) -> bool:
    return isinstance(time, str) and bool(_TIME.fullmatch(time))


def unit_of(name: Any) -> str | None:
    """The unit of a period with this name, if it is a quarter, a month or a week."""
    found = _TIME.fullmatch(name) if isinstance(name, str) else None
    if found is None or found[5]:
        return None
    return "quarter" if found[2] else "week" if found[3] else "month"


def parse_day(value: Any, unit: str, day_first: bool | None = None) -> str | None:
    """The time of a date, which must be exact enough for the unit. None if it is blank."""
    year = parse_year(value)
    if year is None:
        return None
    if isinstance(value, datetime.date | np.datetime64):
        value = str(value)[:10]
    text = str(value) if isinstance(value, pd.Period) else str(as_name(value))
    try:
        time = _time(bare(text), year, day_first)
        if time is not None and year > 0:
            period_of(time, unit)
            return time
    except DateError as error:
        raise DateError(f"{quote(value)} {error}") from None
    except ValueError:
        raise DateError(
            f"{quote(value)} is no day of the calendar. Correct it, or `day_first`"
        ) from None
    raise DateError(
        f"{quote(value)} does not give the {unit}. Write it as 2020-03-04, or widen `period`"
    )


def _time(text: str, year: int, day_first: bool | None) -> str | None:
    if part := re.search(r"(?<![a-z])(q[1-4]|w\d\d)(?!\d)", text):
        return f"{year:04}-{part[1].upper()}"
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    numbers = [int(number) for number in re.findall(r"\d+", text) if len(number) <= 2]
    words = re.findall(r"[^\W\d]{3,}", text)
    named = [n for w in words for n, month in enumerate(_MONTHS, 1) if re.match(month, w)]
    if named:  # the last, because a day of the week, such as martes, comes first
        numbers = [named[-1], *numbers[:1]]
    elif len(numbers) == 2 and not re.match(r"\d{4}", text):
        numbers = numbers[::-1] if _is_day_first(text, numbers, day_first) else numbers
    if not numbers:
        return None
    day = datetime.date(year, numbers[0], numbers[1] if len(numbers) > 1 else 1).isoformat()
    return day if len(numbers) > 1 else day[:7]


def _is_day_first(text: str, numbers: list[int], told: bool | None) -> bool:
    if told is not None:
        return told
    if max(numbers) > 12 or numbers[0] == numbers[1] or "." in text:
        return numbers[1] <= 12
    raise DateError(
        "could have its day or its month first. Set `day_first` to true, or `day_first` to false"
    )


def first_day(time: str) -> datetime.date:
    found = _TIME.fullmatch(time)
    assert found is not None
    year, quarter, week, month, day = (int(part or 0) for part in found.groups())
    if found[3]:  # a week belongs to the month and the year of its Thursday
        return datetime.date.fromisocalendar(year, week, 4)
    return datetime.date(year, month or 3 * quarter - 2, day or 1)


def _name(day: datetime.date, unit: str) -> str:
    if unit == "week":
        return "{:04}-W{:02}".format(*day.isocalendar())
    part = f"Q{(day.month + 2) // 3}" if unit == "quarter" else f"{day.month:02}"
    return f"{day.year:04}-{part}"


def period_of(time: str, unit: str) -> str:
    given = unit_of(time)
    if given is not None and UNITS.index(given) < UNITS.index(unit):
        raise DateError(f"gives the {given}, but not the {unit}. Widen `period`")
    return _name(first_day(time), unit)


def periods_over(times: Iterable[str], unit: str) -> tuple[str, ...]:
    """The periods from the first time's to the last one's, with the empty ones between."""
    days = [first_day(time).toordinal() for time in set(times)]
    steps = [*range(min(days), max(days), 7), max(days)]
    return tuple(dict.fromkeys(_name(datetime.date.fromordinal(day), unit) for day in steps))
