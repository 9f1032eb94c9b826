"""Sense probabilities for snippets that the fit has not seen."""

import dataclasses
import warnings
from typing import Any

import numpy as np

from disc_jax.analysis.record import Record
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.vocabulary import word_fields
from disc_jax.corpus.time.timeline import as_years
from disc_jax.errors import DataWarning, InputError, users_level
from disc_jax.models.counts import Counts, Documents, tabulate
from disc_jax.models.evidence.words import Words


def predict(record: Record, other: Snippets) -> np.ndarray:
    """[snippet, choice]"""
    return of_groups(record, counts_of(record, placed(record, other), other)) @ record.membership


def of_groups(record: Record, counts: Counts) -> np.ndarray:
    """[snippet, group]"""
    outcomes = record.each_outcome(counts)
    total = sum((np.asarray(each.sense_probability) for each in outcomes), np.zeros(()))
    return total / (len(record.prevalence) * len(record.kept_draws))


def unseen_labels(record: Record, other: Snippets) -> list[str | None]:
    """The labels of `other`, less those of snippets whose sense the sampler was told."""
    data, vocabulary = record.data, set(record.data.vocabulary)
    told = {(data.times[row], data.tokens[row]) for row in record.told}
    return [
        None if (time, tuple(word for word in words if word in vocabulary)) in told else label
        for time, words, label in zip(other.times, other.tokens, other.labels, strict=True)
    ]


def placed(record: Record, other: Snippets, *, anywhere: bool = False) -> Snippets:
    """`other` on the fit's own periods, genres and vocabulary.

    With `anywhere`, a snippet that has no place there gets the nearest period and the first genre.
    """
    check_snippets("predict", other)
    data = record.data
    period, genre = _periods(data, other, anywhere), _genres(data, other, anywhere)
    return dataclasses.replace(
        record.model.embedded_like(other, data),
        timeline=data.timeline,
        period_index=period,
        genres=data.genres,
        genre_index=genre,
        **word_fields(other.tokens, data.vocabulary),
    )


def check_snippets(method: str, other: Any) -> None:
    if not isinstance(other, Snippets):
        raise InputError(
            f"{method} takes Snippets, not {type(other).__name__}. "
            "Make them with read_snippets or Snippets.from_tokens."
        )


def counts_of(record: Record, placed: Snippets, other: Snippets) -> Counts:
    """The counts of the `placed` snippets, with a warning of what `other` lost on the way."""
    data, fitted = record.data, record.bound.unguided_counts
    evidence = record.model.observe(placed, record.bound.bases)
    lost = len(other.word_ids) - len(placed.word_ids)
    if lost and Words.name in evidence:
        bare = ~np.any([kind.present for kind in evidence.values()], axis=0)
        warnings.warn(
            f"{lost:,} of {len(other.word_ids):,} context words are not in the fit's vocabulary "
            f"and were left out. Snippets with nothing left to go on ({bare.sum():,}) get the "
            "prevalence of their period.",
            DataWarning,
            stacklevel=users_level(),
        )
    for note in () if Words.name in evidence else record.model.notes(placed):
        warnings.warn(note, DataWarning, stacklevel=users_level())
    documents = fitted.documents and _documents(data, fitted.documents, other)
    weights = record.bound.weights_of(placed)
    return tabulate(placed, evidence)._replace(documents=documents, log_allowed=weights)


def _documents(data: Snippets, fitted: Documents, other: Snippets) -> Documents:
    """Find the fit's texts in `other`, by name and date, as two corpora may name texts alike."""
    places = zip(data.documents, data.times, np.asarray(fitted.of_snippet).tolist(), strict=True)
    known: dict[Any, int] = {
        (name, time): number for name, time, number in places if name is not None
    }
    index = np.array([known.get(key, -1) for key in zip(other.documents, other.times, strict=True)])
    return fitted._replace(of_snippet=index.clip(0).astype(np.int32), is_new=index < 0)


def _periods(data: Snippets, other: Snippets, anywhere: bool) -> np.ndarray:
    period = data.timeline.locate(other)
    if anywhere:
        start, years = as_years(data.periods[:1])[0], as_years(other.times)
        is_early = [str not in (type(start), type(year)) and year < start for year in years]  # type: ignore[operator]
        return np.where(period < 0, np.where(is_early, 0, len(data.periods) - 1), period)
    outside = np.flatnonzero(period < 0)
    if len(outside):
        names = data.timeline.names
        raise InputError(
            f"Snippet {outside[0]} has the time {other.times[outside[0]]!r}, which is in none of "
            f"the fit's periods, {names[0]} to {names[-1]} ({len(outside):,} such snippets). "
            "Filter them out, fit again with periods that cover them, or use apply_to."
        )
    return period


def _genres(data: Snippets, other: Snippets, anywhere: bool) -> np.ndarray:
    if len(data.genres) == 1:
        return np.zeros(len(other), int)
    index = {genre.casefold(): g for g, genre in enumerate(data.genres)}
    genre = np.array([index.get(name.casefold(), -1) for name in other.genres])[other.genre_index]
    unknown = np.flatnonzero(genre < 0)
    if len(unknown) and not anywhere:
        raise InputError(
            f"The fit has no genre {other.genres[other.genre_index[unknown[0]]]!r}. Give each "
            f"snippet one of {', '.join(map(repr, data.genres))}, for example with regroup."
        )
    return genre.clip(0)
