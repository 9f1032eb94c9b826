"""How large a finding is, and which sense fell and which rose, by one encoder's vectors."""

from typing import NamedTuple

import numpy as np

from disc_jax.encoders.encoder import unit
from disc_jax.ranking.scanning import evidence
from disc_jax.ranking.scanning.divisions import senses_of
from disc_jax.ranking.scanning.findings import Found, sample_of
from disc_jax.ranking.scanning.score import Score, score_of
from disc_jax.ranking.scanning.vectors import Embedded

_DRIFTS = 2  # times the median word's squared gap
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

    @property
    def p_drift(self) -> float:
        """For the hypothesis that the word moved no more than words often do."""
        return self.score.p_value((_DRIFTS * self.drift) ** 0.5)


def measured(found: Found, embedded: Embedded, rows: np.ndarray, vectors: np.ndarray) -> Measure:
    """`vectors` are those of the `rows`, which are some or all of the finding's, in its order."""
    sample, senses = sample_of(embedded, rows, vectors), senses_of(vectors)
    sides = found.finding.sides(sample.stage)
    score = score_of(sample, senses, sides, found.finding.has_enough_texts)
    if found.is_only_traded:
        score = Score(0 * score.values, 0 * score.gaps)
    whole = found.finding.sides(embedded.stages(found.rows))
    of_all = _spread(senses, np.isin(found.rows, rows), embedded.vectors(found.rows))
    shares = np.array([of_all[side].mean(0) for side in whole])
    moves, moved, telling = shares[1] - shares[0], [], []
    for side, other, k in zip(sides, sides[::-1], (moves.argmin(), moves.argmax()), strict=True):
        own = side & (senses[:, k] > 0)
        is_shown = abs(moves[k]) >= _LEAST_MOVE and own.any()
        moved.append((shares[0, k], shares[1, k]) if is_shown else None)
        telling.append(evidence.telling_uses(sample, own if is_shown else side, other))
    directions = evidence.directions(*(vectors[each] for each in telling))
    early, late = (
        Side(found.rows[whole[n]], rows[telling[n]], moved[n], directions[n]) for n in (0, 1)
    )
    return Measure(score, (early, late), found.finding.drift, embedded.encoder)


def _spread(senses: np.ndarray, is_read: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """[use, sense]. A use that was not read takes the sense whose centre is nearest."""
    centres = unit(senses.T @ vectors[is_read])
    of_all = np.eye(len(centres))[(vectors @ centres.T).argmax(1)]
    of_all[is_read] = senses
    return of_all
