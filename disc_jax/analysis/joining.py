"""Which senses belong together.

The two that are most alike are joined, again and again. With embeddings, a rule also says how far
to go. Our encoders were trained so that two groups of one sense are nearly as alike as the uses
within each. Other embeddings have no such scale, so there two groups are joined if they
*touch*: many of the nearest neighbours of the smaller one's uses lie in the other. The encoder
`english` leaves a gap even between near senses, so its rule asks both.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from disc_jax import hardware
from disc_jax.encoders.bases import BASES, ENGLISH
from disc_jax.encoders.cloze.encoder import GREEK
from disc_jax.encoders.encoder import unit
from disc_jax.inference.bound_model import BoundModel
from disc_jax.models.grouping.space import squared_distances

# How near each two parts are, from [part, group] memberships. From 1 up, they belong together.
Nearness = Callable[[np.ndarray], np.ndarray]

# The weights of likeness and of touch, chosen on the messages and the DWUG words. Those for Greek
# were chosen on its held-out lemmas, alone and mixed into made-up words.
_WEIGHTS = dict.fromkeys(BASES, (1 / 0.78, 0.0)) | {
    ENGLISH.encoder: (1 / 0.84, 0.35),
    GREEK: (1 / 0.5, 0.0),
}
_OF_OTHERS = (0.0, 8.0)
_NEIGHBOURS = 0.04  # of the uses
_MOST_USES = 1500
_TOO_SMALL = 0.03  # of the uses, for a sense of its own


class Join(NamedTuple):
    first: list[int]
    second: list[int]
    likeness: float  # the cosine of their centres
    suggested: bool


def suggested_senses(bound: BoundModel, probability: np.ndarray) -> np.ndarray:
    """Each group's sense after the suggested joins: guided ones first, then the commonest."""
    leader = np.arange(probability.shape[1])
    for join in by_embeddings(bound, probability, bound.pinned):
        if join.suggested:
            leader[join.second] = join.first[0]
    sizes = np.bincount(leader, probability.sum(0))
    order = sorted(set(leader), key=lambda k: (min(k, bound.pinned), -sizes[k]))
    return np.array([order.index(k) for k in leader])


@hardware.one_blas_thread()
def by_embeddings(bound: BoundModel, probability: np.ndarray, pinned: int) -> list[Join]:
    assert bound.data.embeddings is not None
    rows = np.flatnonzero(bound.has_evidence & (probability.sum(1) > 0.5))
    rows = np.random.default_rng(0).permutation(rows)[:_MOST_USES]
    embeddings, probability = bound.data.embeddings[rows], probability[rows].astype(float)
    vectors, in_group = unit(embeddings), np.eye(probability.shape[1])[probability.argmax(1)]
    weights = _WEIGHTS.get(bound.data.encoder.name) if bound.data.encoder else None
    meanings = embeddings if weights is None else embeddings[:, : embeddings.shape[1] // 2]
    kinds = zip(weights or _OF_OTHERS, (in_meaning, _by_touch), strict=True)
    parts = [(weight, kind(meanings, in_group)) for weight, kind in kinds if weight]

    def nearness(members: np.ndarray) -> np.ndarray:
        return np.sum([weight * part(members) for weight, part in parts], 0)

    sizes = probability.sum(0) / max(len(rows), 1)
    return list(joins(probability.T @ vectors, nearness, sizes, pinned))


def in_meaning(embeddings: np.ndarray, in_group: np.ndarray) -> Nearness:
    """The mean cosine across two parts, over that within them, of the target words' vectors."""
    sums = in_group.T @ unit(embeddings)

    def nearness(members: np.ndarray) -> np.ndarray:
        uses, products = members @ in_group.sum(0), members @ sums @ sums.T @ members.T
        within = ((products.diagonal() - uses) / (uses * (uses - 1)).clip(1)).clip(1e-6)
        across = products / np.outer(uses, uses).clip(1)
        return across / np.sqrt(np.outer(within, within))

    return nearness


def _by_touch(embeddings: np.ndarray, in_group: np.ndarray) -> Nearness:
    """The links between neighbours that cross two parts, over all those of the smaller."""
    vectors = embeddings.astype(float)
    distances = squared_distances(vectors, vectors)
    np.fill_diagonal(distances, np.inf)
    nearest = np.argsort(distances, 1, kind="stable")[
        :, : max(round(_NEIGHBOURS * len(in_group)), 3)
    ]
    one_way = in_group.T @ in_group[nearest].sum(1)

    def nearness(members: np.ndarray) -> np.ndarray:
        links = members @ (one_way + one_way.T) @ members.T
        return links / np.minimum.outer(links.sum(1), links.sum(1)).clip(1)

    return nearness


def joins(
    sums: np.ndarray, nearness: Nearness | None, sizes: np.ndarray, pinned: int
) -> Iterator[Join]:
    """Join the two likest parts until one is left. Each row of `sums` points at a centre."""
    parts, suggesting = [[k] for k in range(len(sums))], nearness is not None
    while len(parts) > 1:
        members = np.array([np.isin(range(len(sums)), part) for part in parts], float)
        centres = unit(members @ sums)
        likeness, allowed = centres @ centres.T, np.triu(np.ones((len(parts),) * 2, bool), 1)
        if nearness is not None and suggesting:
            guided = np.array([part[0] < pinned for part in parts])
            fitting = _fitting(nearness(members), members @ sizes, guided) & allowed
            suggesting = bool(fitting.any())
            allowed = fitting if suggesting else allowed
        a, b = divmod(int(np.where(allowed, likeness, -np.inf).argmax()), len(parts))
        yield Join(parts[a], parts[b], float(likeness[a, b]), suggesting)
        parts[a] = sorted(parts[a] + parts.pop(b))


def _fitting(nearness: np.ndarray, sizes: np.ndarray, guided: np.ndarray) -> np.ndarray:
    """The pairs to choose from. The user's own senses are never joined to each other."""
    small = (sizes < _TOO_SMALL) & ~guided
    if small.any():
        return small[:, None] | small
    return (nearness >= 1) & ~np.outer(guided, guided)
