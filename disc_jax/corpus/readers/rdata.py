"""Finished snippets in an R data file, in the layout of the authors of DiSC."""

import dataclasses
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.limits import EARLIEST_YEAR, LATEST_YEAR
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.readers.rdata_layout import RSnippets, parse_rdata
from disc_jax.corpus.snippets.value import Snippets
from disc_jax.corpus.time.timeline import ROUND_WIDTHS, Timeline, by_width, distinct
from disc_jax.errors import InputError
from disc_jax.phrasing import listing
from disc_jax.plain_values import as_name

_SUFFIXES = (".rdata", ".rda")


def _column(table: pd.DataFrame | None, *names: str) -> list[Any] | None:
    return next((table[n].tolist() for n in names if table is not None and n in table), None)


def _genres(file: RSnippets) -> list[str] | None:
    """A genre's number, or its name where all its snippets agree on one."""
    if len(set(file.genres)) == 1:
        return None
    pairs = set(zip(file.genres, map(as_name, _column(file.info, "genre") or []), strict=False))
    numbers, names = Counter(g for g, _ in pairs), Counter(name for _, name in pairs)
    known = {g: name for g, name in pairs if numbers[g] == names[name] == 1}
    return [known.get(genre) or str(genre) for genre in file.genres]


def _read(source: Source) -> Snippets:
    files = source.select()
    if len(files) > 1:
        raise InputError(f"{source.name} holds {listing(f.name for f in files)}. Give one of them.")
    file = parse_rdata(files[0].unpacked_content(), files[0].name)
    dates = _column(file.info, "date")
    is_dated = dates is not None and all(map(as_name, dates))
    if source.options.period is not None and not is_dated:
        source.log.warn("The file has no dates, so `period` groups its numbered periods.")
    labels = _column(file.info, source.options.label_column or "sense.id")
    if labels is None and source.options.label_column:
        raise InputError(f"`label_column` must be one of {listing(file.info) or 'snippets.info'}.")
    data = Snippets.from_tokens(
        [[file.words[word] for word in row] for row in file.word_ids],
        vocabulary=file.words,
        time=dates if is_dated else file.periods,
        period=[EARLIEST_YEAR, LATEST_YEAR + 1],  # until the file's own take their place
        genre=_genres(file),
        document=_column(file.info, "DocID", "textID"),
        label=[None if as_name(v) in ("w", "wrong") else v for v in labels] if labels else None,
        text=_column(file.info, "sentence.original") or _column(file.wording, "sentence"),
        metadata=file.info.drop(columns=["sentence.original", "sentence.ids"], errors="ignore"),
    )
    index = np.array(file.periods) - 1
    years = [time for time in data.times if is_dated and not isinstance(time, str)]
    return dataclasses.replace(
        data, timeline=_timeline(years, index, file.period_count), period_index=index
    )


def _timeline(years: list[float], index: np.ndarray, periods: int) -> Timeline:
    """The file's numbered periods, with years if a round width gives just those periods."""
    for width in ROUND_WIDTHS:
        if years and max(years) - min(years) < periods * width:
            timeline = by_width(years, width)
            if len(timeline.labels) == periods and np.array_equal(timeline.place(years), index):
                return timeline
    return distinct(range(1, periods + 1))


FORMAT = Format("R data", lambda source: source.main.suffix in _SUFFIXES, read_ready=_read)
