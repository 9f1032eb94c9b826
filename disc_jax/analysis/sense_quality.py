"""How distinct and how stable a fit's senses are. Neither needs labels."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.relabel import best_order
from disc_jax.inference.search.modes import Mode

if TYPE_CHECKING:
    from disc_jax.analysis.record import Record

# Senses fitted to words drawn at random mostly fall below this.
LEAST_DISTINCTNESS = 0.2


def distinctness(bound: BoundModel, expected: np.ndarray, probability: np.ndarray) -> np.ndarray:
    """For each sense, how much of the doubt about a snippet its evidence removes, from 0 to 1.

    `expected` is the mean prevalence, as [genre, period, sense].
    """
    data, seen = bound.data, bound.has_evidence
    before = expected[data.genre_index, data.period_index][seen]
    learned = ((probability[seen] - before) ** 2).sum(0)
    return (learned / (before * (1 - before)).sum(0).clip(1e-9)).clip(0, 1)


def distinctness_of(record: "Record") -> np.ndarray:
    """For each choice. Fixed groups are judged without the dates, as they were found."""
    bound, expected = record.bound, record.groups.prevalence.mean((0, 1)) @ record.membership
    if not bound.model.fixes_groups:
        return distinctness(bound, expected, record.choice_probability)
    undated = bound.undated_probability @ record.membership
    return distinctness(bound, np.broadcast_to(undated.mean(0), expected.shape), undated)


def stability(modes: Sequence[Mode], probability: np.ndarray, pinned: int) -> float:
    """How well the random starts found the same senses, from 0 to 1.

    A start counts by its mode's correlation with the fit, for the sense that agrees least.
    """

    def agreement(mode: Mode) -> float:
        aligned = mode.sense_probability[:, best_order(mode.sense_probability, probability, pinned)]
        first, second = aligned - aligned.mean(0), probability - probability.mean(0)
        spread = np.sqrt((first**2).sum(0) * (second**2).sum(0)).clip(1e-9)
        return float(((first * second).sum(0) / spread).clip(0, 1).min())

    return float(np.average([agreement(m) for m in modes], weights=[m.starts for m in modes]))
