"""A group is known by a sample of its uses, so that its name can pass to another fit's groups."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from disc_jax.analysis.record import Record

_SAMPLE, _PURE = 40, 2 / 3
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
    # A majority must also stand two standard errors clear of the sample's luck.
    sizes = np.bincount(likeliest, minlength=len(found))
    least = np.maximum(_PURE, 0.5 + np.sqrt(1 / found.clip(1) - 1 / sizes.clip(1)))
    is_pure = (found > 0) & (uses.max(1) >= least * uses.sum(1))
    return [distinct[k] if pure else None for k, pure in zip(uses.argmax(1), is_pure, strict=True)]
