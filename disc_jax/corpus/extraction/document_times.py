"""Where in time each document falls, and which documents cannot be placed."""

import re
import statistics
from collections import Counter
from typing import NamedTuple

from disc_jax.corpus.documents import Document
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.time import days
from disc_jax.corpus.time.timeline import Period, Time, Timeline, date_problem, unit_in
from disc_jax.corpus.time.years import DateError, parse_year, span_of, year_or_none
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_name, name_key

_TO_DATE = "To keep a text, give its year in its row, in its file's name, or in `metadata`."
_UNDATED = {"", "na", "n/a", "nan", "null", "none", "n.d", "nd", "s.d", "unknown", "undated", "?"}
_WITH_MONTH = re.compile(r"\d[-/.]\d\d?[-/.]\d|\d{8}|\d\d? [^\W\d]{3,}")
_ORDER_OF_NAMES = ("old", "early", "earlier", "before", "middle", "late", "later", "after", "new")
# A few texts are far from the rest across a gap of years, and any minority across a gulf.
_FEW, _MOST_OUTLYING, _GAP, _GULF = 0.1, 50, 50, 300
_OR_SKIP = " To leave such texts out, set `skip_bad_dates`."


class Dated(NamedTuple):
    time: Time
    cut_by: Time  # the time, or the name of the period where the corpus gives both
    span: int = 1  # the years in which it may lie

    @property
    def order(self) -> tuple[bool, Time]:
        return isinstance(self.time, str), self.time


class Dater:
    def __init__(self, options: Options, log: Log) -> None:
        self._options, self._log = options, log
        self._axis = options.period if isinstance(options.period, Timeline) else None
        named = self._axis.labels if self._axis and self._axis.is_named else ()
        self._names = {name_key(name): name for name in named}
        self._unit = unit_in(options.period)
        self._corpus_periods: dict[str, set[int]] = {}  # with the years of their texts
        self.met_months = False
        self._texts, self._first_of = Counter[int](), dict[int, str]()  # by year

    @property
    def period(self) -> Period:
        """The user's periods, or else those that the corpus names."""
        if self._options.period is not None or not self._corpus_periods:
            return self._options.period
        years = self._corpus_periods
        names = sorted(years, key=_natural_order)
        if all(years.values()):
            names.sort(key=lambda name: statistics.mean(years[name]))
        return Timeline(tuple(names))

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
            self._log.skip("text", "with no date", document.where, _TO_DATE)
            return None
        axis = self._axis
        if axis and (axis.edges or self._unit) and axis.place([dated.time])[0] < 0:
            self._log.skip("text", "outside the periods", f"{document.where} ({dated.time})")
            return None
        if isinstance(dated.cut_by, int):
            self._texts[dated.cut_by] += 1
            self._first_of.setdefault(dated.cut_by, document.where)
        return dated

    def doubt_the_outlying(self) -> None:
        """Warn of texts that lie further from the rest than the rest do from each other."""
        years, every, outlying = sorted(self._texts), self._texts.total(), set()
        for at in (at for at in range(1, len(years)) if years[at] - years[at - 1] > _GAP):
            gap = years[at] - years[at - 1]
            for few, rest in (years[:at], years[at:]), (years[at:], years[:at]):
                texts = sum(self._texts[year] for year in few)
                most = every / 2 - 0.1 if gap > _GULF else min(_FEW * every, _MOST_OUTLYING)
                if texts <= most and gap > rest[-1] - rest[0]:
                    outlying.update(few)
        message = (
            "Dated {} far from all the rest, perhaps by a shortened year, a reprint or a "
            "catalogue's number; correct any that is wrong, or give a table of files and dates as "
            "`metadata`"
        )
        for year in sorted(outlying):
            self._log.tally("text", message, f"{self._first_of[year]} ({year})", self._texts[year])

    def _dated(self, document: Document) -> Dated | None:
        if document.period is not None and (self._names or self._options.period is None):
            name = self._named(document.period)
            year = year_or_none(document.date)  # the period is enough to place it
            self._corpus_periods.setdefault(name, set()).update([] if year is None else [year])
            return Dated(name if year is None else year, name)
        if self._unit:
            if name_key(document.date) in _UNDATED:
                return None
            day = days.parse_day(document.date, self._unit, self._options.day_first)
            return None if day is None else Dated(day, days.period_of(day, self._unit))
        if self._names:
            if name_key(document.date) in _UNDATED.difference(self._names):
                return None
            name = self._named(document.date)
            return Dated(name, name)
        is_undated = isinstance(document.date, str) and name_key(document.date) in _UNDATED
        year = None if is_undated else parse_year(document.date)
        self.met_months = self.met_months or bool(_WITH_MONTH.search(str(document.date)))
        return None if year is None else Dated(year, year, span_of(document.date))

    def _named(self, name: object) -> str:
        if self._names and name_key(name) not in self._names:
            raise DateError(f"{quote(name)} is none of the periods {listing(self._names.values())}")
        return self._names.get(name_key(name)) or str(as_name(name))


def _natural_order(name: str) -> list[tuple[int, str]]:
    if name_key(name) in _ORDER_OF_NAMES:
        return [(_ORDER_OF_NAMES.index(name_key(name)), "")]
    return [(int(digits or 0), text) for digits, text in re.findall(r"(\d{1,18})|(\D+)", name)]
