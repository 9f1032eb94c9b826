"""The arguments of `Snippets.from_tokens`, checked and turned into its fields."""

import unicodedata
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from disc_jax.corpus.snippets.genres import NO_GENRE, index_genres
from disc_jax.corpus.time.timeline import (
    Period,
    Time,
    cut,
    date_problem,
    parse_period,
    parse_time,
    unit_in,
)
from disc_jax.corpus.time.years import DateError
from disc_jax.errors import DataWarning, InputError
from disc_jax.phrasing import count, quote
from disc_jax.plain_values import as_list, as_name, is_collection, plain, unify
from disc_jax.validation import per_snippet


def snippet_number(position: int) -> str:
    return f"Snippet {position + 1:,}"


def checked_tokens(tokens: Any) -> list[list[str]]:
    if not is_collection(tokens) or isinstance(tokens, pd.DataFrame | Mapping):
        raise InputError("`tokens` needs a list of words for each snippet.")
    snippets = []
    for position, words in enumerate(tokens):
        if not is_collection(words):
            raise InputError(
                f"{snippet_number(position)} is {quote(words)}, not a list of words. "
                "Split it, or pass running text to read_snippets."
            )
        snippets.append([_checked_word(word, snippet_number(position)) for word in words])
    if not snippets:
        raise InputError("There are no snippets. Give at least one list of words.")
    return snippets


def _checked_word(word: Any, where: str) -> str:
    value = plain(word)
    if isinstance(value, bool | float | None) or value == "" or is_collection(word):
        raise InputError(f"{where} holds {quote(word)}, which is not a word. Give words as text.")
    return unicodedata.normalize("NFC", str(value))


def checked_words(name: str, words: Iterable[str]) -> list[str]:
    return [_checked_word(word, f"`{name}`") for word in as_list(words)]


def time_fields(time: Any, period: Any, size: int) -> dict[str, Any]:
    dtype = getattr(time, "dtype", None)
    if period is None and isinstance(dtype, pd.CategoricalDtype) and dtype.ordered:
        period = [as_name(name) for name in dtype.categories]
    period = parse_period(period)
    values = per_snippet("time", time, size)
    times = tuple(_time(value, period, position) for position, value in enumerate(values))
    timeline, index = cut(times, period, snippet_number)
    return {"times": times, "timeline": timeline, "period_index": index}


def _time(value: Any, period: Period, position: int) -> Time:
    number = plain(value)
    if isinstance(number, float) and not number.is_integer() and not unit_in(period):
        return number  # ready data may count time in any unit
    try:
        time = parse_time(value, period)
    except DateError as error:
        raise InputError(date_problem(error, snippet_number(position))) from None
    if time is None:
        raise InputError(f"{snippet_number(position)} has no time. Date it or leave it out.")
    return time


def genre_fields(genre: Any, size: int) -> dict[str, Any]:
    values = per_snippet("genre", genre, size)
    blank = sum(as_name(value) is None for value in values)
    if 0 < blank < size:
        message = f"The genre is blank for {count(blank, 'snippet')}, now under {NO_GENRE!r}."
        warnings.warn(message, DataWarning, stacklevel=3)
    genres, index = index_genres(values)
    return {"genres": genres, "genre_index": index}


def source_fields(
    document: Any, label: Any, text: Any, span: Any, metadata: Any, size: int
) -> dict[str, Any]:
    cells = map(plain, per_snippet("text", text, size))
    texts = tuple(None if cell is None else str(cell) for cell in cells)
    spans = per_snippet("span", span, size)
    if metadata is not None and not isinstance(metadata, pd.DataFrame | Mapping):
        raise InputError("`metadata` needs a DataFrame, or a mapping from names to columns.")
    return {
        "documents": tuple(map(as_name, per_snippet("document", document, size))),
        "labels": tuple(unify(per_snippet("label", label, size))),
        "texts": texts,
        "spans": tuple(map(_span, spans, texts, range(size))),
        "_columns": tuple(
            (str(name), tuple(map(plain, per_snippet(str(name), values, size))))
            for name, values in (() if metadata is None else metadata.items())
        ),
    }


def _span(span: Any, text: str | None, position: int) -> tuple[int, int] | None:
    if span is None:
        return None
    match [plain(end) for end in as_list(span)]:
        case [int(start), int(end)] if 0 <= start <= end <= len(text or ""):
            return start, end
    raise InputError(
        f"{snippet_number(position)} has the span {span!r}. Give the start and end of the "
        "target within its text, or None."
    )
