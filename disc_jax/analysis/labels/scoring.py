"""Scores against held-out labels, with senses matched to labels by the Brier score."""

import dataclasses
import itertools
import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from disc_jax.analysis.record import Record
from disc_jax.errors import InputError
from disc_jax.inference.relabel import shares_of_the_rest
from disc_jax.validation import position_of

_MAX_MATCHINGS = 100_000


@dataclasses.dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Score:
    brier: float  # 0 is perfect, 2 the worst, and 1 − 1/labels is guessing
    accuracy: float
    sensitivity: pd.Series  # by label
    specificity: pd.Series
    confusion: pd.DataFrame  # a row for each true label, a column for each predicted one
    matching: dict[str, str | None]  # each sense's label
    snippets: int

    def __repr__(self) -> str:
        return (
            f"<Score: Brier {self.brier:.3f}, accuracy {self.accuracy:.3f}, "
            f"on {self.snippets:,} labelled snippets>"
        )


def score(
    probability: np.ndarray,
    senses: Sequence[str],
    labels: Sequence[str | None],
    extra: str,
    pinned: int = 0,
) -> Score:
    """Match and score. Each of the first `pinned` senses keeps any label that has its name."""
    position_of("rule for extra senses", extra, ("merge", "drop"))
    names = sorted({label for label in labels if label is not None})
    if not names:
        raise InputError(
            "No snippet has a held-out label to score against. Give some with label= when you "
            "read or build the snippets. Labels that the sampler saw are never scored."
        )
    probability = probability[[label is not None for label in labels]].astype(float)
    truth = np.eye(len(names))[[names.index(label) for label in labels if label is not None]]

    required = {k: names.index(name) for k, name in enumerate(senses[:pinned]) if name in names}
    matched = match(probability, truth, extra, required)
    predicted = by_label(probability, matched, len(names))
    confusion = (truth.T @ np.eye(len(names))[predicted.argmax(1)]).astype(int)
    hits, actual, total = np.diag(confusion), confusion.sum(1), len(truth)
    false_alarms = pd.Series(confusion.sum(0) - hits, names)
    return Score(
        brier=_brier(predicted, truth),
        accuracy=float(hits.sum() / total),
        sensitivity=pd.Series(hits / actual, names, name="sensitivity"),
        specificity=(1 - false_alarms / (total - actual)).rename("specificity"),
        confusion=pd.DataFrame(
            confusion, pd.Index(names, name="label"), pd.Index(names, name="predicted")
        ),
        matching={s: names[m] if m >= 0 else None for s, m in zip(senses, matched, strict=True)},
        snippets=total,
    )


def score_of(
    record: Record, probability: np.ndarray, labels: Sequence[str | None], extra: str
) -> Score:
    """From [snippet, choice] values. What is set aside takes a label only if one is left over."""
    has_spare = len(set(labels) - {None}) > len(record.senses)
    names = record.choices if has_spare else record.senses
    return score(shares_of_the_rest(probability, len(names)), names, labels, extra, record.pinned)


def _brier(predicted: np.ndarray, truth: np.ndarray) -> float:
    return float(((predicted - truth) ** 2).sum(1).mean())


def by_label(probability: np.ndarray, matched: np.ndarray, labels: int) -> np.ndarray:
    """Add up the senses of each label, leave out those matched to -1, and renormalise."""
    totals = (probability + 1e-300) @ (matched[:, None] == np.arange(labels))
    return totals / totals.sum(1, keepdims=True)


def match(
    probability: np.ndarray, truth: np.ndarray, extra: str, required: dict[int, int]
) -> np.ndarray:
    """Each sense's label, or -1. Every label gets a sense while there are enough."""
    senses, labels = probability.shape[1], truth.shape[1]
    overlap = probability.T @ truth
    for pair in required.items():
        overlap[pair] += 4 * len(truth)  # more than any other matching could gain
    if senses <= labels:
        return linear_sum_assignment(overlap, maximize=True)[1]
    if (labels**senses if extra == "merge" else math.perm(senses, labels)) > _MAX_MATCHINGS:
        # Too many to try: labels take their nearest senses, and spare senses their nearest label.
        matched = overlap.argmax(1) if extra == "merge" else np.full(senses, -1)
        rows, columns = linear_sum_assignment(overlap, maximize=True)
        matched[rows] = columns
        return matched
    if extra == "drop":
        options = [
            np.array([kept.index(k) if k in kept else -1 for k in range(senses)])
            for kept in itertools.permutations(range(senses), labels)
            if all(kept[label] == k for k, label in required.items())
        ]
        return min(options, key=lambda m: _brier(by_label(probability, m, labels), truth))
    maps = np.array(list(itertools.product(range(labels), repeat=senses)))
    maps = maps[np.eye(labels, dtype=bool)[maps].any(1).all(1)]
    # The Brier score, less a constant, from sums over the snippets that are taken once.
    together = ((maps[:, :, None] == maps[:, None, :]) * (probability.T @ probability)).sum((1, 2))
    return maps[np.argmin(together - 2 * overlap[np.arange(senses), maps].sum(1))]
