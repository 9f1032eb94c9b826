"""Filtering and regrouping Snippets."""

import dataclasses
import difflib
import math
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from disc_jax.corpus.genre_merges import check_renamed, rename, renaming
from disc_jax.corpus.snippets import from_tokens
from disc_jax.corpus.snippets.as_json import PER_SNIPPET
from disc_jax.corpus.snippets.facts import Facts, for_each_text
from disc_jax.corpus.snippets.text_lengths import TextLengths
from disc_jax.corpus.snippets.vocabulary import choose_vocabulary, word_counts, word_fields
from disc_jax.corpus.time.timeline import Time, Timeline, as_years, cut, parse_period, unit_in
from disc_jax.errors import InputError
from disc_jax.phrasing import count, quote
from disc_jax.plain_values import as_list, plain
from disc_jax.validation import per_snippet, position_of_name

if TYPE_CHECKING:
    from disc_jax.corpus.snippets.value import Snippets

Mask = NDArray[np.bool_]


class _Conditions(NamedTuple):
    """Those that can hold for a whole text, checked. None stands for no condition."""

    genres: set[str] | None
    periods: list[int] | None
    time: Any
    documents: set[str] | None

    def met_by(self, facts: Facts, period_index: NDArray[np.int32]) -> Mask:
        keep = np.ones(len(facts.times), bool)
        if self.genres is not None:
            keep &= [genre in self.genres for genre in facts.genres]
        if self.periods is not None:
            keep &= np.isin(period_index, self.periods)
        if self.time is not None:
            keep &= _within(facts.times, self.time)
        if self.documents is not None:
            keep &= [document in self.documents for document in facts.documents]
        return keep


def filtered(
    data: "Snippets",
    mask: Any,
    genre: Any,
    period: Any,
    time: Any,
    label: Any,
    document: Any,
    min_length: int,
) -> "Snippets":
    flags = np.asarray(per_snippet("mask", True if mask is None else mask, len(data)))
    if flags.dtype != bool:
        raise InputError("`mask` needs True or False for each snippet.")
    conditions = _Conditions(
        None if genre is None else _chosen("genre", data.genres, genre),
        None if period is None else [data.timeline.position(p) for p in as_list(period)],
        time,
        None if document is None else _chosen("document", data.documents, document),
    )
    by_text = flags & conditions.met_by(data._facts, data.period_index)
    keep = by_text & (data.lengths >= min_length)
    if isinstance(label, bool):
        keep &= [(value is not None) == label for value in data.labels]
    elif label is not None:
        labels = _chosen("label", data.labels, label)
        keep &= [value in labels for value in data.labels]
    # No length of text answers to a choice among the uses within texts.
    lengths = _texts_kept(data, flags, conditions) if np.array_equal(keep, by_text) else None
    return _subset(data, keep, lengths)


def _texts_kept(data: "Snippets", flags: Mask, conditions: _Conditions) -> TextLengths | None:
    lengths = data._text_lengths
    if lengths is None or not (conditions.documents or set()) <= set(lengths.texts.documents):
        return None
    masked = for_each_text(flags.tolist(), data._facts, lengths.texts)
    if masked is None:
        return None
    met = conditions.met_by(lengths.texts, data.timeline.place(lengths.texts.cut_by))
    return lengths.only((met & masked).tolist())


def _chosen(kind: str, values: tuple[str | None, ...], wanted: Any) -> set[str]:
    known = dict.fromkeys(filter(None, values))
    names = list(known)
    return {w if w in known else names[position_of_name(kind, w, names)] for w in as_list(wanted)}


def _within(times: Sequence[Time], time: Any) -> Mask:
    if any(isinstance(value, str) for value in as_years(times)):
        raise InputError("These snippets are dated by name. Filter them by `period`.")
    match [plain(end) for end in as_list(time)]:
        case [int() | float() | None as first, int() | float() | None as last]:
            years = np.array(as_years(times), float)
            low, high = -math.inf if first is None else first, math.inf if last is None else last
            return (low <= years) & (years <= high)
    raise InputError(f"`time` is {time!r}. Give a first and a last year, such as (1850, 1899).")


def _subset(data: "Snippets", keep: Mask, lengths: TextLengths | None) -> "Snippets":
    if not keep.any():
        raise InputError("No snippet meets the conditions. Loosen them.")
    used, genre_index = np.unique(data.genre_index[keep], return_inverse=True)
    left_out = int(np.sum(~keep))
    notes = (f"Filtered out {count(left_out, 'snippet')}.",) if left_out else ()
    left_out_by = dict.fromkeys([*data._left_out_by, *(["filter"] if left_out else [])])
    columns: dict[str, Any] = {n: tuple(compress(getattr(data, n), keep)) for n in PER_SNIPPET}
    if left_out:
        columns["_first_numbers"] = tuple(compress(data._first_numbers or range(len(data)), keep))
        columns["_repeats"] = tuple(compress(data._uses.repeats, keep))
    return dataclasses.replace(
        data,
        genres=tuple(data.genres[g] for g in used),
        genre_index=genre_index.astype(np.int32),
        period_index=data.period_index[keep],
        word_ids=data.word_ids[np.repeat(keep, data.lengths)],
        lengths=data.lengths[keep],
        embeddings=None if data.embeddings is None else data.embeddings[keep],
        _columns=tuple((name, tuple(compress(values, keep))) for name, values in data._columns),
        _words=data._words and tuple(compress(data._words, keep)),
        _around=data._around and tuple(compress(data._around, keep)),
        _text_lengths=lengths,
        _left_out_by=tuple(left_out_by),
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
    lengths = data._text_lengths
    if period is not None:
        period = parse_period(period)
        by_name = isinstance(period, Timeline) and period.is_named and data.timeline.is_named
        by_name &= not (unit_in(period) and unit_in(data.timeline))
        times = [data.periods[t] for t in data.period_index] if by_name else data.times
        fields["timeline"], fields["period_index"] = cut(times, period, from_tokens.snippet_number)
        lengths = lengths and lengths.in_periods(period, by_name)
    if genre is not None:
        fields |= from_tokens.genre_fields(_new_genres(data, genre), len(data))
        new = [fields["genres"][g] for g in fields["genre_index"]]
        lengths = lengths and lengths.in_genres(genre, data._facts, new)
    return dataclasses.replace(data, _text_lengths=lengths, **fields)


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
