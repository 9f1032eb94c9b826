"""How large a finding is, and which sense fell and which rose, by one encoder's vectors."""

from typing import NamedTuple

import numpy as np

from disc_jax.ranking.scanning import evidence
from disc_jax.ranking.scanning.divisions import senses_of
from disc_jax.ranking.scanning.findings import Found, sample_of
from disc_jax.ranking.scanning.score import Score, score_of
from disc_jax.ranking.scanning.vectors import Embedded

_LEAST_MOVE = 0.1  # of a share, for it to be shown


class Side(NamedTuple):
    """The early side with the sense that fell, or the late one with the sense that rose."""

    rows: np.ndarray  # all that were compared
    telling: np.ndarray  # the rows that show the difference, the best first
    shares: tuple[float, float] | None  # the sense's, before and after, if one moved
    direction: np.ndarray  # of the telling uses, as against the other side's


class Measure(NamedTuple):
    score: Score
    sides: tuple[Side, Side]
    drift: float  # the median word's squared gap, at the same cut and by the same encoder
    encoder: str


def measured(
    found: Found, embedded: Embedded, rows: np.ndarray, vectors: np.ndarray, level: float
) -> Measure:
    """`vectors` are those of the `rows`, which are some or all of the finding's."""
    sample, senses = sample_of(embedded, rows, vectors), senses_of(vectors)
    sides = found.finding.sides(sample.stage)
    score = score_of(sample, senses, sides, found.finding.has_enough_texts, level)
    shares = np.array([senses[side].mean(0) for side in sides])
    moves = shares[1] - shares[0]
    moved = [k if abs(moves[k]) >= _LEAST_MOVE else None for k in (moves.argmin(), moves.argmax())]
    telling = [
        evidence.telling_uses(sample, side if k is None else side & (senses[:, k] > 0), other)
        for side, other, k in zip(sides, sides[::-1], moved, strict=True)
    ]
    directions = evidence.directions(*(vectors[each] for each in telling))
    early, late = (
        Side(rows[side], rows[best], None if k is None else (shares[0, k], shares[1, k]), toward)
        for side, best, k, toward in zip(sides, telling, moved, directions, strict=True)
    )
    if found.is_only_traded:
        score = Score(0, 0, 0, 0, 0)
    return Measure(score, (early, late), found.finding.drift, embedded.encoder)
