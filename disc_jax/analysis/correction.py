"""Shares corrected by the fit's errors on snippets that the user labelled at random.

The labels are the answers of the fit's own trend. Each of its draws gives every other snippet a
sense, and the corrected shares are the counts of those.
"""

import dataclasses
from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy.sparse

from disc_jax.analysis.labels import randomness, scoring
from disc_jax.analysis.record import SET_ASIDE, Correction, Record
from disc_jax.analysis.tables import evenly_spaced, prevalence_table
from disc_jax.analysis.trend.imputed import imputed_totals
from disc_jax.analysis.trend.sampled import own_trend
from disc_jax.analysis.undated import unguided_groups
from disc_jax.errors import InputError
from disc_jax.phrasing import count, listing

_DRAWS = 2000


def names_by_labels(record: Record, given: Sequence[str | None]) -> dict[str, str]:
    """The label that each sense is matched to. Spare senses share one.

    Labels that are all names of its senses rename none, so a sense that the sample missed still
    counts.
    """
    names = sorted({label for label in given if label is not None} - {SET_ASIDE})
    if set(names) <= set(record.senses):
        return {}
    if not 2 <= len(names) <= len(record.senses):
        raise InputError(
            f"The labels name {count(len(names), 'sense')} ({listing(names)}), and the fit has "
            f"{len(record.senses)}. A correction needs at least two, and no more than the fit "
            "has. Check their spelling, label more snippets, or fit again with more senses."
        )
    rows = [row for row, label in enumerate(given) if label in names]
    truth = np.array([[given[row] == name for name in names] for row in rows], float)
    probability = unguided_groups(record.groups)[rows] @ record.membership[:, : len(record.senses)]
    required = {k: names.index(sense) for k, sense in enumerate(record.senses) if sense in names}
    label_of = scoring.match(probability, truth, "merge", required).tolist()
    return {sense: names[n] for sense, n in zip(record.senses, label_of, strict=True)}


def corrected(record: Record, labels: np.ndarray, seed: int = 0) -> Record:
    guess = evenly_spaced(record.pooled_prevalence, _DRAWS)
    labelled = dataclasses.replace(record, correction=Correction(labels, guess, (), seed))
    if not labelled.has_own_trend:
        return labelled.with_warnings()
    data, trend, rows = record.data, own_trend(labelled), np.flatnonzero(labels >= 0)
    cell = data.genre_index * len(data.periods) + data.period_index
    entries = np.ones(len(data)), (cell, np.arange(len(data)))
    gather = scipy.sparse.csr_array(entries, (record.uses.size, len(data)))
    counted = imputed_totals(trend, gather, _DRAWS)[..., : trend.senses].reshape(guess.shape)
    uses = counted.sum(-1, keepdims=True)
    # Where there is no use to count, the model's guess stands.
    shares = np.where(uses > 0, counted / uses.clip(1), guess)
    doubts = [*randomness.warnings_about(record, rows, trend.evidence.probability)]
    correction = Correction(labels, shares, (*doubts, *trend.chains.diagnostics.warnings), seed)
    finished = dataclasses.replace(record, correction=correction).with_warnings()
    return finished.with_trends_of(labelled)


def corrected_table(record: Record, level: float) -> pd.DataFrame:
    """The corrected shares, with the senses in alphabetical order unless all were guided."""
    table, senses = prevalence_table(record, level), record.senses
    table.loc[table["uses"] == 0, ["mean", "lower", "upper"]] = np.nan
    order = np.arange(len(senses)) if record.pinned == len(senses) else np.argsort(senses)
    rows = table.index.to_numpy().reshape(-1, len(senses))[:, order]
    return table.iloc[rows.ravel()].reset_index(drop=True)
