"""Sense probabilities for snippets that the fit has not seen."""

import warnings
from typing import Any

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.errors import DataWarning, InputError
from disc_jax.models.counts import Counts, Documents, tabulate
from disc_jax.posterior.outcomes import each_outcome
from disc_jax.posterior.record import Record


def predict(record: Record, other: Snippets) -> np.ndarray:
    counts = counts_for(record, other)
    total = np.zeros((len(other), record.model.senses))
    for outcome in each_outcome(
        record.model, counts, record.each_kept_draw() if len(other) else ()
    ):
        total += np.asarray(outcome.sense_probability)
    return total / (len(record.prevalence) * len(record.kept_draws))


def unseen_labels(record: Record, other: Snippets) -> list[str | None]:
    """The labels of `other`, less those of snippets whose sense the sampler was told."""
    data, vocabulary = record.data, set(record.data.vocabulary)
    told = {(data.times[row], data.tokens[row]) for row in record.guiding_labels}
    return [
        None if (time, tuple(word for word in words if word in vocabulary)) in told else label
        for time, words, label in zip(other.times, other.tokens, other.labels, strict=True)
    ]


def counts_for(record: Record, other: Snippets) -> Counts:
    """`other` on the fit's own periods, genres and vocabulary."""
    if not isinstance(other, Snippets):
        raise InputError(
            f"predict takes Snippets, not {type(other).__name__}. "
            "Make them with read_snippets or Snippets.from_tokens."
        )
    data = record.data
    index = {word: v for v, word in enumerate(data.vocabulary)}
    ids = np.array([index.get(word, -1) for word in other.vocabulary], int)[other.word_ids]
    seen = ids >= 0
    lengths = np.bincount(
        np.repeat(np.arange(len(other)), other.lengths)[seen], minlength=len(other)
    )
    period, genre = _periods(data, other), _genres(data, other)
    if not seen.all():
        warnings.warn(
            f"{np.sum(~seen):,} of {len(seen):,} context words are not in the fit's vocabulary "
            f"and were left out. Snippets with no word left ({np.sum(lengths == 0):,}) get the "
            "prevalence of their period.",
            DataWarning,
            stacklevel=4,
        )
    shape = (len(data.genres), len(data.periods), len(data.vocabulary))
    own = record.target.unguided_counts
    return tabulate(ids[seen], lengths, genre, period, shape)._replace(
        vectors=own.vectors, documents=own.documents and _documents(data, own.documents, other)
    )


def _documents(data: Snippets, own: Documents, other: Snippets) -> Documents:
    """Two corpora may number their texts alike, so a known text must match in its date too."""
    places = zip(data.documents, data.times, np.asarray(own.of_snippet).tolist(), strict=True)
    known: dict[Any, int] = {
        (name, time): number for name, time, number in places if name is not None
    }
    index = np.array([known.get(key, -1) for key in zip(other.documents, other.times, strict=True)])
    return own._replace(of_snippet=index.clip(0).astype(np.int32), is_new=index < 0)


def _periods(data: Snippets, other: Snippets) -> np.ndarray:
    period = data.timeline.locate(other)
    if len(outside := np.flatnonzero(period < 0)):
        names = data.timeline.names
        raise InputError(
            f"Snippet {outside[0]} has the time {other.times[outside[0]]!r}, which is in none of "
            f"the fit's periods, {names[0]} to {names[-1]} ({len(outside):,} such snippets). "
            "Filter them out, or fit again with periods that cover them."
        )
    return period


def _genres(data: Snippets, other: Snippets) -> np.ndarray:
    if len(data.genres) == 1:
        return np.zeros(len(other), int)
    index = {genre.casefold(): g for g, genre in enumerate(data.genres)}
    genre = np.array([index.get(name.casefold(), -1) for name in other.genres])[other.genre_index]
    if len(unknown := np.flatnonzero(genre < 0)):
        raise InputError(
            f"The fit has no genre {other.genres[other.genre_index[unknown[0]]]!r}. Give each "
            f"snippet one of {', '.join(map(repr, data.genres))}, for example with regroup."
        )
    return genre
