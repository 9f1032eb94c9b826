"""Filtering and regrouping Snippets."""

import dataclasses
import difflib
import math
from collections.abc import Mapping
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from disc_jax.corpus.snippets import from_tokens
from disc_jax.corpus.snippets.as_json import PER_SNIPPET
from disc_jax.corpus.snippets.genres import check_renamed, rename, renaming
from disc_jax.corpus.snippets.vocabulary import choose_vocabulary, word_counts, word_fields
from disc_jax.corpus.time.timeline import Timeline, as_years, cut, parse_period, unit_in
from disc_jax.errors import InputError
from disc_jax.phrasing import count, quote
from disc_jax.plain_values import as_list, plain
from disc_jax.validation import per_snippet, position_of_name

if TYPE_CHECKING:
    from disc_jax.corpus.snippets.value import Snippets

Mask = NDArray[np.bool_]


def matching(
    data: "Snippets", mask: Any, genre: Any, period: Any, time: Any, label: Any, document: Any
) -> Mask:
    keep = np.ones(len(data), bool)
    if mask is not None:
        flags = np.asarray(per_snippet("mask", mask, len(data)))
        if flags.dtype != bool:
            raise InputError("`mask` needs True or False for each snippet.")
        keep &= flags
    if genre is not None:
        genres = [position_of_name("genre", name, data.genres) for name in as_list(genre)]
        keep &= np.isin(data.genre_index, genres)
    if period is not None:
        keep &= np.isin(data.period_index, [data.timeline.position(p) for p in as_list(period)])
    if time is not None:
        keep &= _within(data, time)
    if isinstance(label, bool):
        keep &= np.array([(value is not None) == label for value in data.labels])
    elif label is not None:
        keep &= _among("label", data.labels, label)
    if document is not None:
        keep &= _among("document", data.documents, document)
    return keep


def _among(kind: str, values: tuple[str | None, ...], wanted: Any) -> Mask:
    known = dict.fromkeys(filter(None, values))
    names = list(known)
    chosen = {w if w in known else names[position_of_name(kind, w, names)] for w in as_list(wanted)}
    return np.array([value in chosen for value in values])


def _within(data: "Snippets", time: Any) -> Mask:
    if any(isinstance(value, str) for value in as_years(data.times)):
        raise InputError("These snippets are dated by name. Filter them by `period`.")
    match [plain(end) for end in as_list(time)]:
        case [int() | float() | None as first, int() | float() | None as last]:
            years = np.array(as_years(data.times), float)
            low, high = -math.inf if first is None else first, math.inf if last is None else last
            return (low <= years) & (years <= high)
    raise InputError(f"`time` is {time!r}. Give a first and a last year, such as (1850, 1899).")


def subset(data: "Snippets", keep: Mask) -> "Snippets":
    if not keep.any():
        raise InputError("No snippet meets the conditions. Loosen them.")
    used, genre_index = np.unique(data.genre_index[keep], return_inverse=True)
    left_out = int(np.sum(~keep))
    notes = (f"Filtered out {count(left_out, 'snippet')}.",) if left_out else ()
    columns: dict[str, Any] = {n: tuple(compress(getattr(data, n), keep)) for n in PER_SNIPPET}
    return dataclasses.replace(
        data,
        genres=tuple(data.genres[g] for g in used),
        genre_index=genre_index.astype(np.int32),
        period_index=data.period_index[keep],
        word_ids=data.word_ids[np.repeat(keep, data.lengths)],
        lengths=data.lengths[keep],
        embeddings=None if data.embeddings is None else data.embeddings[keep],
        _columns=tuple((name, tuple(compress(values, keep))) for name, values in data._columns),
        notes=data.notes + notes,
        **columns,
    )


def with_min_count(data: "Snippets", min_count: int | None) -> "Snippets":
    if min_count is None:
        return data
    present = [data.vocabulary[word] for word in np.unique(data.word_ids)]
    vocabulary, notes = choose_vocabulary(word_counts(data.tokens), min_count, listed=present)
    fields = word_fields(data.tokens, vocabulary)
    return dataclasses.replace(data, notes=data.notes + notes, **fields)


def regrouped(data: "Snippets", period: Any, genre: Any) -> "Snippets":
    fields: dict[str, Any] = {}
    if period is not None:
        period = parse_period(period)
        by_name = isinstance(period, Timeline) and period.is_named and data.timeline.is_named
        by_name &= not (unit_in(period) and unit_in(data.timeline))
        times = [data.periods[t] for t in data.period_index] if by_name else data.times
        fields["timeline"], fields["period_index"] = cut(times, period, from_tokens.snippet_number)
    if genre is not None:
        fields |= from_tokens.genre_fields(_new_genres(data, genre), len(data))
    return dataclasses.replace(data, **fields)


def _new_genres(data: "Snippets", genre: Any) -> Any:
    if isinstance(genre, Mapping):
        renamed = renaming(genre)
        check_renamed(renamed, data.genres)
        names = [rename(old, renamed) for old in data.genres]
        return [names[g] for g in data.genre_index]
    if not isinstance(genre, str):
        return genre
    columns = dict(data._columns)
    if genre in columns:
        return columns[genre]
    near = difflib.get_close_matches(genre.lower(), columns, n=1, cutoff=0.75)
    if near:
        raise InputError(
            f"There is no metadata column {quote(genre)}. Did you mean {quote(near[0])}? "
            'To merge every genre into one, pass genre="all".'
        )
    return genre
