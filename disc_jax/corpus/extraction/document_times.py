"""Where in time each document falls, and which documents cannot be placed."""

import re
from typing import NamedTuple

from disc_jax.corpus.documents import Document
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.time.timeline import Time, Timeline, date_problem
from disc_jax.corpus.time.years import DateError, parse_year
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, name_key

_UNDATED = {"", "na", "n/a", "nan", "null", "none", "n.d", "nd", "s.d", "unknown", "undated", "?"}
_OR_SKIP = " To leave such texts out, set `skip_bad_dates`."


class Dated(NamedTuple):
    time: Time
    cut_by: Time  # the time, or the name of the period where the corpus gives both


class Dater:
    def __init__(self, options: Options, log: Log) -> None:
        self._options, self._log = options, log
        self._axis = options.period if isinstance(options.period, Timeline) else None
        named = self._axis.labels if self._axis and self._axis.is_named else ()
        self._names = {name_key(name): name for name in named}
        self._own_periods: set[str] = set()

    @property
    def period(self) -> int | Timeline | None:
        """The user's periods, or else those that the corpus names."""
        if self._options.period is not None or not self._own_periods:
            return self._options.period
        return Timeline(tuple(sorted(self._own_periods, key=_natural_order)))

    def __call__(self, document: Document) -> Dated | None:
        try:
            dated = self._dated(document)
        except DateError as error:
            if not self._options.skip_bad_dates:
                raise InputError(date_problem(error, document.where) + _OR_SKIP) from None
            example = f"{document.where} has {quote(document.date)}"
            self._log.skip("text", "with a date that cannot be read", example)
            return None
        if dated is None:
            self._log.skip("text", "with no date", document.where)
            return None
        if self._axis and self._axis.edges and self._axis.place([dated.time])[0] < 0:
            self._log.skip("text", "outside the periods", f"{document.where} ({dated.time})")
            return None
        return dated

    def _dated(self, document: Document) -> Dated | None:
        if document.period is not None and (self._names or self._options.period is None):
            name = self._named(document.period)
            self._own_periods.add(name)
            try:
                year = _year(document.date)
            except DateError:
                year = None  # the period is enough to place it
            return Dated(name if year is None else year, name)
        if self._names:
            if name_key(document.date) in _UNDATED.difference(self._names):
                return None
            return Dated(*[self._named(document.date)] * 2)
        year = _year(document.date)
        return None if year is None else Dated(year, year)

    def _named(self, name: object) -> str:
        if self._names and name_key(name) not in self._names:
            raise DateError(f"{quote(name)} is none of the periods {listing(self._names.values())}")
        return self._names.get(name_key(name)) or str(as_name(name))


def _year(date: object) -> int | None:
    return None if isinstance(date, str) and name_key(date) in _UNDATED else parse_year(date)


def _natural_order(name: str) -> list[tuple[int, str]]:
    return [(int(digits or 0), text) for digits, text in re.findall(r"(\d{1,18})|(\D+)", name)]
