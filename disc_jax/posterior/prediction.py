"""Sense probabilities for snippets that the fit has not seen."""

import functools
import warnings

import jax
import numpy as np
from jax import Array

from disc_jax.corpus import Snippets
from disc_jax.errors import DataWarning, InputError
from disc_jax.models import Model
from disc_jax.models.coordinates import Sites
from disc_jax.models.counts import Counts, tabulate
from disc_jax.models.density import outcome
from disc_jax.posterior.record import Record


def predict(record: Record, other: Snippets) -> np.ndarray:
    counts = jax.device_put(counts_for(record, other))
    total = np.zeros((len(other), record.model.senses))
    for sites in record.each_kept_draw() if len(other) else ():
        total += np.asarray(_sense_probability(record.model, counts, sites))
    return total / (len(record.prevalence) * len(record.kept_draws))


@functools.partial(jax.jit, static_argnums=0)
def _sense_probability(model: Model, counts: Counts, sites: Sites) -> Array:
    return outcome(model, counts, sites).sense_probability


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
    return tabulate(ids[seen], lengths, genre, period, shape)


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
