"""Each use's senses with its period's shares divided out, since those would build a change in."""

import itertools

import numpy as np
import scipy.special

from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.record import Record, once_per_record
from disc_jax.models.counts import document_index

_OFFSET_DRAWS = 100


@once_per_record
def period_blind(record: Record) -> np.ndarray:
    """[snippet, sense] probabilities from the evidence and the overall shares, or from a label."""
    if isinstance(record, Learned):
        return record.undated[:, : len(record.senses)].astype(float)
    values = undated_groups(record.groups) @ record.membership[:, : len(record.senses)]
    if record.correction is not None:
        labels = record.correction.labels
        values[labels >= 0] = labels[labels >= 0, None] == np.arange(len(record.senses))
    return values


def undated_groups(groups: Record) -> np.ndarray:
    """[snippet, group]"""
    if groups.model.fixes_groups:
        return groups.bound.undated_probability
    return _without_dates(groups, groups.sense_probability)


def unguided_groups(groups: Record) -> np.ndarray:
    """The same, with no regard to the label that a snippet had when it guided the fit."""
    bound = groups.bound
    if bound.known is None:
        return undated_groups(groups)
    if groups.model.fixes_groups:
        return bound.evidence.grouping.undated_probability(None)
    # Importance weights take a label's pull back out of the draws.
    rows, least = np.arange(len(bound.known)), 1 / (len(groups.prevalence) * len(groups.kept_draws))
    total = np.zeros(groups.sense_probability.shape)
    defined = bound.weights_of(groups.data, by_labels=False)
    for outcome in groups.each_outcome(bound.unguided_counts._replace(log_allowed=defined)):
        probability = np.asarray(outcome.sense_probability, float)
        of_label = np.where(bound.known < 0, 1.0, probability[rows, bound.known])
        total += probability / of_label.clip(least)[:, None]
    return _without_dates(groups, total)


def _without_dates(groups: Record, probability: np.ndarray) -> np.ndarray:
    data = groups.data
    prior = groups.pooled_prevalence.mean(0)[data.genre_index, data.period_index]
    if groups.model.document_effect:
        stride = len(groups.prevalence) * len(groups.kept_draws) // _OFFSET_DRAWS + 1
        draws = itertools.islice(groups.each_kept_draw(), 0, None, stride)
        cell, text = (data.genre_index, data.period_index), document_index(data)
        logits = (draw["phi"][cell] + draw["document_offset"][text] for draw in draws)
        prior = sum((scipy.special.softmax(each, 1) for each in logits), np.zeros(()))
    weights = probability / prior.clip(1e-30) * groups.overall_shares
    return weights / weights.sum(1, keepdims=True)
