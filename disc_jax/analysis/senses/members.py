"""A group is known by a sample of its uses, so that its name can pass to another fit's groups."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from disc_jax.analysis.record import Record

_SAMPLE = 24
_FEWEST_FOUND, _PURE = 2, 2 / 3
_Kind = TypeVar("_Kind", bound=Hashable)


class Members(NamedTuple):
    size: int
    rows: list[int]  # negative for a use that this fit lacks


def members_of(groups: Record) -> list[Members]:
    order = np.random.default_rng(0).permutation(len(groups.data))
    likeliest = groups.sense_probability.argmax(1)[order]
    each = (order[likeliest == group] for group in range(len(groups.senses)))
    return [Members(len(rows), sorted(rows[:_SAMPLE].tolist())) for rows in each]


def inherited(
    groups: Record, others: Sequence[Members], kinds: Sequence[_Kind]
) -> list[_Kind | None]:
    """For each group, the kind of the `others` that most of it comes from, if it is that pure."""
    likeliest, distinct = groups.sense_probability.argmax(1), [*dict.fromkeys(kinds)]
    found, uses = np.zeros(len(groups.senses)), np.zeros((len(groups.senses), len(distinct)))
    for (size, rows), kind in zip(others, kinds, strict=True):
        here = np.bincount(likeliest[[row for row in rows if row >= 0]], minlength=len(found))
        found += here
        uses[:, distinct.index(kind)] += here * size / max(len(rows), 1)
    return [
        distinct[own.argmax()] if n >= _FEWEST_FOUND and own.max() >= _PURE * own.sum() else None
        for n, own in zip(found, uses, strict=True)
    ]
