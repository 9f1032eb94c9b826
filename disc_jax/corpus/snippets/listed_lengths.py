"""The rows of a user's table of lengths, matched to the uses."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.length_table import LengthTable, Row, read_lengths
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.snippets.facts import Facts
from disc_jax.corpus.snippets.genres import NO_GENRE, ONE_GENRE, spelt_as
from disc_jax.corpus.snippets.length_tally import LengthTally, Text
from disc_jax.corpus.snippets.text_lengths import TextLengths
from disc_jax.corpus.time import days
from disc_jax.corpus.time.timeline import Time, Timeline, as_years, unit_in
from disc_jax.corpus.time.years import DateError, parse_year, year_or_none
from disc_jax.errors import InputError
from disc_jax.phrasing import count, listing, quote
from disc_jax.plain_values import as_name, name_key, plain

_FILE_ENDING = re.compile(r"\.(?:txt|xml|tei|conllu|vrt|vert)$")
_BY_YEAR = "give the words of each year in a table with no document column"


def from_table(
    table: Any, uses: Facts, timeline: Timeline, left_out_by: Sequence[str]
) -> tuple[TextLengths, Log]:
    """The lengths for uses that are read already, and what to tell the user."""
    if table is None:
        raise InputError("`table` is None. Give a table's path or a DataFrame.")
    options, log = Options.checked(text_lengths=table, period=timeline), Log()
    if "cap" in left_out_by:
        raise InputError(
            "These snippets are a sample that `cap` drew, and only reading knows how much it "
            "left out. Read the corpus again, with the table as `text_lengths`."
        )
    return matched(read_lengths(options, log), uses, timeline, left_out_by, log), log


def matched(
    table: LengthTable, uses: Facts, timeline: Timeline, left_out_by: Sequence[str], log: Log
) -> TextLengths:
    """The table's texts, each described as its uses are.

    `left_out_by` names what has left out uses that the table's texts may have had.
    """
    log.note(table.account)
    describe, tally = _Describer(table, uses, timeline, log), LengthTally()
    has_unused = False
    for text, row, is_used in (_by_document if table.has_documents else _by_year)(describe):
        tally.add(text._replace(sampled=row.sampled), row.words)
        has_unused |= not is_used
    causes = [f"`{cause}`" for cause in left_out_by if cause != "period"]
    if causes and (has_unused or not table.has_documents):
        log.warn(
            f"Some uses were left out by {' and '.join(causes)}, but every text in {table.name} "
            "counts in full. Take the texts that were left out from the table too, or the "
            "frequencies will be too low."
        )
    lengths = tally.total(log)
    return lengths.within(timeline) if "period" in left_out_by else lengths


class _Describer:
    """Describes a row of the table in the terms of the uses."""

    def __init__(self, table: LengthTable, uses: Facts, timeline: Timeline, log: Log) -> None:
        self.table, self.uses, self.log, self._timeline = table, uses, log, timeline
        self.genres = sorted(set(uses.genres))
        self._spelt = {name_key(genre): genre for genre in self.genres}
        self._genre_column: str | None = None  # a further column that stands in for the genre
        self._cut_by = dict(zip(uses.times, uses.cut_by, strict=True))
        self._values = {
            name: {name_key(value): value for value in dict.fromkeys(values)}
            for name, values in uses.columns
        }
        by_key = {name_key(column): column for column in table.further}
        self.listed = {n: by_key[name_key(n)] for n in self._values if name_key(n) in by_key}

    def learn_genres(self, used: Sequence[tuple[Document, str]]) -> None:
        """The uses' genres may be merges of the table's, or come from another of its columns."""
        if not self.table.has_genres:
            for name in self.table.further:
                if all(name_key(row.extra[name]) == name_key(genre) for row, genre in used):
                    self._genre_column = name
        leads_to = defaultdict(set)
        for row, genre in used:
            leads_to[name_key(row.genre)].add(genre)
        merges = {old: min(new) for old, new in leads_to.items() if old and len(new) == 1}
        self._spelt = merges | self._spelt

    def without_uses(self, row: Document, columns: Sequence[str]) -> Text | None:
        time = self._time(row.date)
        if time is None:
            reason = f"in {self.table.name} with no use and no date, so frequencies may be too high"
            has = f" has {quote(row.date)}" if as_name(row.date) else ""
            self.log.skip("row", reason, row.where + has)
            return None
        cells = [(name, row.extra[self.listed[name]]) for name in columns]
        spelt = tuple(
            (name, self._values[name].get(name_key(cell), plain(cell) if as_name(cell) else None))
            for name, cell in cells
        )
        return Text(row.id, time, self._cut_by.get(time, time), self._genre(row), spelt)

    def _genre(self, row: Document) -> str:
        has_genres = self.table.has_genres or self._genre_column
        if self.genres == [ONE_GENRE] or (len(self.genres) == 1 and not has_genres):
            return self.genres[0]
        genre = as_name(row.extra[self._genre_column]) if self._genre_column else row.genre
        if genre is None and NO_GENRE not in self.genres:
            message = f"Put {{}} with no use under {NO_GENRE!r}, for want of a 'genre' in the table"
            self.log.tally("text", message, row.where)
        return spelt_as(genre or NO_GENRE, self._spelt)

    def _time(self, date: object) -> Time | None:
        like = self.uses.times[0]
        try:
            if days.is_day(like):
                unit = unit_in(self._timeline) or "quarter"
                return days.parse_day(date, unit, self.table.day_first)
            if isinstance(like, str):
                return next(
                    (t for t in self._timeline.labels if name_key(t) == name_key(date)), None
                )
            return parse_year(date)
        except DateError:
            return None


def _by_document(describe: _Describer) -> Iterator[tuple[Text, Row, bool]]:
    """Each text, its row, and whether it has a use."""
    table, uses = describe.table, describe.uses
    of_document = defaultdict[str | None, list[int]](list)
    for number, document in enumerate(uses.documents):
        of_document[document].append(number)
    rows = _rows_by_document(table, list(of_document))
    # A column that varies within a text describes its uses, and has no length of its own.
    columns = {
        name: values
        for name, values in uses.columns
        if all(len({values[n] for n in numbers}) == 1 for numbers in of_document.values())
    }
    used = [
        (row.text, uses.genres[of_document[d][0]]) for d, row in rows.items() if d in of_document
    ]
    describe.learn_genres(used)
    if len(used) < len(rows) and (unlisted := [n for n in columns if n not in describe.listed]):
        describe.log.note(
            f"The lengths are not kept by {listing(unlisted)}, which {table.name} does not give "
            "for the texts with no use."
        )
        columns = {name: values for name, values in columns.items() if name not in unlisted}
    for document, row in rows.items():
        if document in of_document:
            numbers = of_document[document]
            _check_against_uses(row.text, row.words, uses, numbers, describe.log)
            first = numbers[0]
            cells = tuple((name, values[first]) for name, values in columns.items())
            placed = uses.times[first], uses.cut_by[first], uses.genres[first]
            yield Text(document, *placed, cells), row, True
        elif text := describe.without_uses(row.text, list(columns)):
            yield text, row, False


def _rows_by_document(table: LengthTable, documents: Sequence[str | None]) -> dict[str | None, Row]:
    """The rows, under the uses' own spelling of each document that has any."""
    exact = set(documents)
    loose = {_key(document): document for document in documents if document}
    rows: dict[str | None, Row] = {}
    for row in table.rows:
        name = row.text.id
        document = name if name in exact else loose.setdefault(_key(name), name)
        if document in rows:
            raise InputError(
                f"{rows[document].text.where} and {row.text.where} both give the length of "
                f"{quote(document)}. Keep one, or add them up if they are its parts."
            )
        rows[document] = row
    if None in exact:
        raise InputError(
            f"Some uses name no document, so they cannot be found in {table.name}. Name their "
            f"documents, or {_BY_YEAR}."
        )
    if absent := [document for document in documents if document not in rows]:
        raise InputError(
            f"{table.name} has no row for {count(len(absent), 'document')} with uses: "
            f"{listing(absent, 5)}. Its own are named like {listing(rows, 2)}. Add the rows, "
            f"check `document_column`, or {_BY_YEAR}."
        )
    return rows


def _key(document: str | None) -> str:
    return _FILE_ENDING.sub("", name_key(document).replace("\\", "/"))


def _check_against_uses(
    row: Document, words: int, uses: Facts, numbers: Sequence[int], log: Log
) -> None:
    if words < len(numbers):
        raise InputError(
            f"{row.where} gives {quote(row.id)} {count(words, 'word')}, but it has "
            f"{count(len(numbers), 'use')}. Give the number of all its running words."
        )
    for kind, values in ("date", uses.times), ("period", uses.cut_by), ("genre", uses.genres):
        if len(distinct := dict.fromkeys(values[n] for n in numbers)) > 1:
            raise InputError(
                f"{row.where} gives one length for {quote(row.id)}, whose uses have more than one "
                f"{kind}: {listing(distinct, 3)}. Make each part a document, or {_BY_YEAR}."
            )
    listed, (year,) = year_or_none(row.date), as_years([uses.times[numbers[0]]])
    if listed is not None and isinstance(year, int) and listed != year:
        message = "For {}, took the year of the uses and not that in the table of lengths"
        log.tally("text", message, f"{row.where} has {listed}, not {year}")


def _by_year(describe: _Describer) -> Iterator[tuple[Text, Row, bool]]:
    table, uses, genres = describe.table, describe.uses, describe.genres
    if len(genres) > 1 and not table.has_genres:
        raise InputError(
            f"The uses have the genres {listing(genres)}, but {table.name} has no genre column. "
            "Give the words of each year and genre, or merge the genres."
        )
    wanted = dict.fromkeys(zip(uses.times, uses.genres, strict=True))
    covered = set()
    for row in table.rows:
        if row.words and (text := describe.without_uses(row.text, list(describe.listed))):
            covered.add((text.time, text.genre))
            yield text, row, (text.time, text.genre) in wanted
    if absent := [cell for cell in wanted if cell not in covered]:
        cells = (f"{time} ({genre})" if len(genres) > 1 else time for time, genre in absent)
        raise InputError(
            f"There are uses in {listing(cells, 5)}, for which {table.name} gives no words. Give "
            "a row for every date and genre that a use has, or name each text in a document column."
        )
