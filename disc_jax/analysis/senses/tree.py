"""Which senses belong together.

The two that are most alike are joined, again and again. With embeddings, two that *touch* go
first: many of the nearest neighbours of the smaller one's uses lie in the other. That has no
scale, so it serves any encoder, and it also says where to stop. Two parts of one cloud of uses
touch, and two clouds do not.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from disc_jax.analysis.record import Record
from disc_jax.encoders.encoder import unit
from disc_jax.inference.bound_model import BoundModel

# Chosen on the labelled English words, where a tenth to a seventh did about as well.
_TOUCHING = 1 / 8
_NEIGHBOURS = 0.04  # of the uses
_MOST_USES = 1500
_TOO_SMALL = 0.03  # of the uses, for a sense of its own


class Join(NamedTuple):
    first: list[int]
    second: list[int]
    likeness: float  # the cosine of their centres
    suggested: bool


def joins_of(record: Record) -> list[Join]:
    if record.model.reads_embeddings:
        return _by_embeddings(record.bound, record.sense_probability, record.pinned)
    centres = np.sqrt(record.mean_word_probability.mean(1)) * record.overall_shares[:, None]
    return list(_joins(centres, None, record.overall_shares, record.pinned))


def tree_table(record: Record) -> pd.DataFrame:
    rows = [
        (step, *([record.senses[k] for k in side] for side in join[:2]), *join[2:])
        for step, join in enumerate(joins_of(record), start=1)
    ]
    return pd.DataFrame(rows, columns=["step", *Join._fields])


def suggested_senses(bound: BoundModel, probability: np.ndarray) -> np.ndarray:
    """Each group's sense after the suggested joins: guided ones first, then the commonest."""
    leader = np.arange(probability.shape[1])
    for join in _by_embeddings(bound, probability, bound.pinned):
        if join.suggested:
            leader[join.second] = join.first[0]
    sizes = np.bincount(leader, probability.sum(0))
    order = sorted(set(leader), key=lambda k: (min(k, bound.pinned), -sizes[k]))
    return np.array([order.index(k) for k in leader])


def _by_embeddings(bound: BoundModel, probability: np.ndarray, pinned: int) -> list[Join]:
    assert bound.data.embeddings is not None
    rows = np.flatnonzero(bound.has_evidence & (probability.sum(1) > 0.5))
    rows = np.random.default_rng(0).permutation(rows)[:_MOST_USES]
    vectors, probability = unit(bound.data.embeddings[rows]), probability[rows].astype(float)
    cosines = vectors @ vectors.T
    np.fill_diagonal(cosines, -np.inf)
    nearest = np.argsort(-cosines, 1, kind="stable")[:, : max(round(_NEIGHBOURS * len(rows)), 3)]
    own = np.eye(probability.shape[1])[probability.argmax(1)]
    links = own.T @ own[nearest].sum(1)
    sizes = probability.sum(0) / max(len(rows), 1)
    return list(_joins(probability.T @ vectors, links + links.T, sizes, pinned))


def _joins(
    sums: np.ndarray, links: np.ndarray | None, sizes: np.ndarray, pinned: int
) -> Iterator[Join]:
    """`sums` point at the centres, and `links` counts the neighbours between each two."""
    parts, suggesting = [[k] for k in range(len(sums))], links is not None
    while len(parts) > 1:
        members = np.array([np.isin(range(len(sums)), part) for part in parts], float)
        centres = unit(members @ sums)
        likeness, allowed = centres @ centres.T, np.triu(np.ones((len(parts),) * 2, bool), 1)
        if links is not None and suggesting:
            guided = np.array([part[0] < pinned for part in parts])
            fitting = _fitting(members @ links @ members.T, members @ sizes, guided) & allowed
            suggesting = bool(fitting.any())
            allowed = fitting if suggesting else allowed
        a, b = divmod(int(np.where(allowed, likeness, -np.inf).argmax()), len(parts))
        yield Join(parts[a], parts[b], float(likeness[a, b]), suggesting)
        parts[a] = sorted(parts[a] + parts.pop(b))


def _fitting(links: np.ndarray, sizes: np.ndarray, guided: np.ndarray) -> np.ndarray:
    """The pairs to choose from. The user's own senses are never joined to each other."""
    if (small := (sizes < _TOO_SMALL) & ~guided).any():
        return small[:, None] | small
    own = links.sum(1)
    return (links >= _TOUCHING * np.minimum(own[:, None], own)) & ~np.outer(guided, guided)
