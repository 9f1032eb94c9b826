"""The year of a date, however it is written. Years before Christ are negative.

Date libraries guess the century of a two-digit year and know nothing before year 1, so the
few forms that give a year beyond doubt are listed here and every other is refused.
"""

import datetime
import functools
import math
import re
import unicodedata
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.corpus.limits import EARLIEST_YEAR, LATEST_YEAR
from disc_jax.corpus.time.calendar_words import in_english
from disc_jax.phrasing import quote
from disc_jax.plain_values import as_name, plain


class DateError(ValueError):
    """A value that gives no certain year. The caller adds where it stands."""


class NotADate(DateError):
    """A value that may be the name of a period."""


class Range(int):
    """The middle year of a range that a format gives on purpose, such as TEI's notBefore."""

    span: int

    @classmethod
    def between(cls, first: int, last: int) -> "Range":
        middle = cls((first + last) // 2)
        middle.span = abs(last - first) + 1
        return middle


def _phrase(pattern: str) -> re.Pattern[str]:
    """Match whole words, with optional stops and spaces wherever the pattern has `_`."""
    spaced = pattern.replace("_", r"[.\s-]*")
    return re.compile(rf"(?<![^\W\d])(?:{spaced})(?![^\W\d])\.?")


_BEFORE = _phrase("b_c(?:_e)?|v_chr|av_j_c|a_c|f_kr|до_н_э|π_χ")
_AFTER = _phrase("a_d|c_e|n_chr|apr?_j_c|d_c|e_kr|н_э|μ_χ")
_ABOUT = re.compile(r"^(?:circa|about|around|approx|ca|c|um|vers|~)\.?\s*(?=[-+\d])|[?\[\]]")
_CLOCK = re.compile(
    r"(?:[t\s]|,\s)\s*\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]m)?"
    r"\s*(?:z|utc|gmt|[a-z]{1,2}[sd]t|[cew]et)?"
    r"\s*(?:[-+]\d\d(?::?\d\d)?)?(?: \(\w+\))?(?= \d{4}$|$)"
    r"|(?<=^\d{8})[t_ ]?[0-2]\d[0-5]\d[0-5]\dz?$"
)
# Seconds since 1970, or finer.
_UNIX = re.compile(r"(1\d{9}|[1-9]\d{8})(?:\.\d+|\d{3}|\d{6}|\d{9})?")
_DUAL = re.compile(r"(?<![\d/])(\d{4})/(\d{1,2}|\d{4})$")
_PART_OF_YEAR = re.compile(r"(\d{4})[- ]?(?:q[1-4]|w[0-5]\d)|q[1-4][- ]?(\d{4})")
_CENTURY_WORD = (
    r"(?:century|cent|c|jh|jhd?t?|jahrhundert|siècle|siglo|secolo|sec|saec|век|в|eeuw)\.?"
)
_ORDINAL = r"(\d\d?|[ivx]{1,5})(?:st|nd|rd|th|e|ème|de|ste|o|°|\.|-?й)?"
_CENTURY = re.compile(
    rf"(?:(early|mid|late)[ -])?(?:{_ORDINAL}[ -]?{_CENTURY_WORD}"
    rf"|(?:siglo|secolo|sec|saec|s)\.? {_ORDINAL})"
)
_ONES = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_ROMAN = {"x" * (number // 10) + _ONES[number % 10]: number for number in range(30)}
_YEAR_IN_CENTURY = {"early": 15, "mid": 50, None: 50, "late": 85}
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | {"’": "'"})
_YEAR_ALONE = re.compile(r"(\d{1,7})(?:[.,]0{1,2}|\.)?|(\d{2,3}0)'?s|(\d{3,4})[.,]\d+|\((\d{4})\)")
_UNFINISHED = re.compile(r"\[?(?:\d+ ?-+\??|(?:1\d|20)\d?\?+)\]?")  # as in a library's 185-?
_GROUPED = re.compile(r"([12])[.,' ](\d{3})(?:[.,]00?)?")
_COMPACT = re.compile(r"(\d{4})(?:0\d|1[0-2])(?:[0-2]\d|3[01])")
_CALENDAR_WORD = re.compile(
    r"(?:jan|feb|fév|fev|mar|mär|maa|mrt|apr|avr|abr|may|mai|maj|mag|mei|jun|jui|jul|giu|lug|aug"
    r"|aoû|ago|sep|set|oct|okt|ott|nov|dec|déc|dez|dic|ene|gen"
    r"|янв|фев|мар|апр|ма[йя]|июн|июл|авг|сен|окт|ноя|дек"
    r"|mon|tue|wed|thu|fri|sat|sun|spring|summer|autumn|fall|winter)\w*"
    r"|st|nd|rd|th|er|of|the|de|del|den|le|el|il|am|r|roku|г|года?|年|月|日"
)
_WITH_WORDS = re.compile(r"(?=.*\d{4})(?=.*(?<!\d)\d\d?(?!\d)).*[^\W\d_]{2}")
_DAY_MONTH_YEAR = re.compile(r"\d\d?\.? [^\W\d]{3,}\.?,? \d{4}")


def parse_year(value: Any) -> int | None:
    """The year of a date, or None if the value is blank."""
    if isinstance(value, str):
        return _year_of_text(value)
    if isinstance(value, np.datetime64) and not np.isnat(value):
        return _checked(int(value.astype("datetime64[Y]").astype(int)) + 1970, value)
    number = plain(value)
    if number is None:
        return None
    if isinstance(value, pd.Timestamp) and value.year == 1970 and 0 < value.value <= LATEST_YEAR:
        raise DateError(
            f"{value} is the year {value.value} read as nanoseconds. Pass the years as numbers"
        )
    if isinstance(value, datetime.date | pd.Period):
        return _checked(value.year, value)
    if (
        isinstance(number, float)
        and abs(number) < 10**8
        and (number.is_integer() or abs(number) >= 100)
    ):
        return _checked(math.floor(number), value)
    return _year_of_text(str(as_name(number)))


def year_or_none(value: Any) -> int | None:
    """The year of a date, or None if the value is blank or cannot be read."""
    try:
        return parse_year(value)
    except DateError:
        return None


def readable(date: str | None) -> str | None:
    """The text, if it is surely a date. A short number alone is as likely a day or a volume."""
    return date if date and year_or_none(date) is not None and len(date.strip()) > 2 else None


def span_of(value: Any) -> int:
    """How many years a date may lie in, if it is a century or a range that a reader has marked."""
    if isinstance(value, Range):
        return value.span
    if not isinstance(value, str):
        return 1
    found = _CENTURY.fullmatch(_ABOUT.sub("", _BEFORE.sub("", _AFTER.sub("", bare(value)))).strip())
    if found is None:
        return 1
    return 34 if found[1] else 100  # "early", "mid" or "late" gives a third of a century


@functools.lru_cache(maxsize=4096)
def bare(value: str) -> str:
    """A date in lower case, with one kind of dash and no time of day. Timestamps become dates."""
    text = " ".join(unicodedata.normalize("NFKC", value).lower().translate(_DASHES).split())
    text = _CLOCK.sub("", text.removeprefix("'")[:200])  # a spreadsheet's mark for text
    if stamp := _UNIX.fullmatch(text):
        return datetime.datetime.fromtimestamp(int(stamp[1]), datetime.UTC).date().isoformat()
    return in_english(text, _CALENDAR_WORD) if _WITH_WORDS.match(text) else text


@functools.lru_cache(maxsize=4096)
def _year_of_text(value: str) -> int | None:
    text = bare(value)
    if not text:
        return None
    if len(text) > 80:
        raise NotADate(f"{quote(value)} is not a date")
    if _UNFINISHED.fullmatch(text):
        raise DateError(f"{quote(value)} is an unfinished year or range. Write one year in full")
    text, before = _BEFORE.subn(" ", text)
    text, after = _AFTER.subn(" ", text)
    text = _ABOUT.sub("", _ABOUT.sub("", text).strip()).strip()
    negative = text.startswith("-")
    if before + after + negative > 1:
        raise DateError(f"{quote(value)} gives its era twice. Write it as -430 or as 430 BC")
    digits = text[1:] if text.startswith(("-", "+")) else text
    year = _unsigned_year(digits, value, has_era=bool(before or after))
    return _checked(-year if before or negative else year, value)


def _unsigned_year(text: str, value: str, has_era: bool) -> int:
    if match := _CENTURY.fullmatch(text):
        written = match[2] or match[3]
        number = int(written) if written.isdecimal() else _ROMAN.get(written, 0)
        if number:
            # Before Christ the years count down, so "early" is at the far end.
            year = _YEAR_IN_CENTURY[match[1]]
            return 100 * (number - 1) + (100 - year if _BEFORE.search(bare(value)) else year)
    if match := _PART_OF_YEAR.fullmatch(text):
        return int(match[1] or match[2])
    # A year that began in March is written with both its numbers, as in 1641/2. The first is taken.
    if (match := _DUAL.search(text)) and str(int(match[1]) + 1).endswith(match[2]):
        text = text[: match.end(1)]
    if match := _GROUPED.fullmatch(text):
        return int(match[1] + match[2])
    if match := _YEAR_ALONE.fullmatch(text) or _COMPACT.fullmatch(text):
        return int(next(filter(None, match.groups())))
    numbers = re.findall(r"\d+", text)
    words = re.findall(r"[^\W\d]+", text)
    known = all(map(_CALENDAR_WORD.fullmatch, words)) or _DAY_MONTH_YEAR.fullmatch(text)
    only_ordinal = len(numbers) == 1 and re.search(r"\d(?:st|nd|rd|th)", text)
    if not 0 < len(numbers) <= 3 or not known or only_ordinal or re.search(r"[^\w\s.,/'-]", text):
        raise NotADate(f"{quote(value)} is not a date. Write a year, such as 1850 or 430 BC")
    years = [number for number in numbers if len(number) > 2]
    if not years and has_era and len("".join(words)) > 2:
        years = numbers[-1:]
    if not years and not (has_era and len(numbers) == 2):
        raise DateError(
            f"{quote(value)} has a two-digit year, which could be in any century. "
            "Write the year in full"
        )
    rest = [int(number) for number in numbers if number not in years]
    too_large = 12 if len(numbers) == 2 and not words else 31
    if len(years) != 1 or any(number > too_large for number in rest):
        raise NotADate(f"{quote(value)} is a range of years. Give one year, such as its middle")
    return int(years[0])


def _checked(year: int, value: Any) -> int:
    if not EARLIEST_YEAR <= year <= LATEST_YEAR:
        raise DateError(
            f"{quote(value)} is not a year from {-EARLIEST_YEAR} BC to AD {LATEST_YEAR}. "
            "Correct it: it may be a slip, or a spreadsheet's count of days"
        )
    return year
