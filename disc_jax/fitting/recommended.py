"""The choices that a study makes for its reader: the genres, the periods and the model."""

import dataclasses
import warnings
from typing import Any

import numpy as np

from disc_jax.analysis.record import Record
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.genres import ONE_GENRE
from disc_jax.corpus.time.timeline import ROUND_WIDTHS, chose_width
from disc_jax.encoders import MissingWeights, embedding
from disc_jax.errors import DataWarning, users_level
from disc_jax.fitting import candidates
from disc_jax.models import ContextDiSC, DiSC, Model
from disc_jax.models.base import AUTO

_USES_A_PERIOD = 40
_SENSES_BY_WORDS = 3
MOST_GENRES = 12


def in_few_genres(data: Snippets) -> Snippets:
    """Pooled, if there are more genres than a page can show. They stay, as metadata."""
    if len(data.genres) <= MOST_GENRES or "source_genre" in data.metadata:
        return data
    note = (
        f"Pooled the {len(data.genres)} genres, which are now the column source_genre. To follow "
        "some apart, merge them into a few with `genres`."
    )
    column = "source_genre", tuple(data.genres[g] for g in data.genre_index)
    kept = dataclasses.replace(data, _columns=(*data._columns, column), notes=(*data.notes, note))
    return kept.regroup(genre=dict.fromkeys(data.genres, ONE_GENRE))


def in_full_periods(data: Snippets) -> Snippets:
    """The snippets in the narrowest round periods of which half have enough uses, or in two."""
    edges = data.timeline.edges
    if edges is None or (said := chose_width(edges[1] - edges[0])) not in data.notes:
        return data  # the corpus has periods of its own
    for width in (width for width in ROUND_WIDTHS if width > edges[1] - edges[0]):
        wider = data.regroup(period=width)
        is_full = np.median(np.bincount(data.period_index)) >= _USES_A_PERIOD * len(data.genres)
        if is_full or len(wider.periods) < 2:
            break
        notes = tuple(chose_width(width) if note == said else note for note in data.notes)
        data, said = dataclasses.replace(wider, notes=notes), chose_width(width)
    return data


def model_for(data: Snippets, encoder: str | None, defined: int) -> Model:
    """ContextDiSC wherever an encoder can serve, and otherwise DiSC, with a warning."""
    # Spare groups would compete with the definitions, and sort far fewer uses rightly.
    context = ContextDiSC(defined if defined > 1 else AUTO, encoder=encoder)
    if encoder is not None or defined:
        return context.for_data(data)
    if not embedding.has_targets(data):
        why = "An encoder needs running text with the target located in it."
    else:
        try:
            return context.for_data(data)
        except MissingWeights as error:
            why = f"The encoder's weights cannot be had. {error}"
    warnings.warn(
        f"The study falls back to DiSC, which finds senses from the context words alone. {why}",
        DataWarning,
        stacklevel=users_level(),
    )
    return DiSC(_SENSES_BY_WORDS)


def is_fit_of(record: Record, data: Snippets, model: Model, seed: int, definitions: Any) -> bool:
    """Whether a saved fit is the one that a study would make, by any encoder if none is named."""
    own, guidance = record.model, {"labels": False, "definitions": definitions}
    if isinstance(model, ContextDiSC) and isinstance(own, ContextDiSC):
        if model.must_embed(record.data):
            return False
        groups = max(candidates.fewest_senses(data, guidance), candidates.automatic_groups(data))
        groups = groups if model.senses == AUTO else model.senses
        model = dataclasses.replace(model, senses=groups, encoder=own.encoder)
    return (
        (own, record.settings.seed, record.guiding_labels) == (model, seed, {})
        and [*map(list, record.bound.definitions)] == [*(definitions or {}).values()]
        and _uses(record.data) == _uses(data)
    )


def _uses(data: Snippets) -> tuple:
    lengths = None if data.text_lengths is None else data.text_lengths["words"].sum()
    places = data.times, data.periods, data.genres, data.genre_index.tolist(), data.documents
    return data.texts, data.spans, data.tokens, places, data.metadata.to_csv(), lengths
