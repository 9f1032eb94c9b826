"""How far a word moved between two sides, with an interval.

    across = the mean cosine distance from an early use to a late one
    excess = across, less the mean distance between two uses of one side
    moved = the share of the uses that passed from some senses to others, less what chance gives

and the score is across × (√excess + moved / 2). The last two are about 0 when nothing changed, but
are noisy. The distance across is steady, but is large for any word with many senses.
"""

import functools
from typing import NamedTuple

import numpy as np
import scipy.stats

from disc_jax.ranking.scanning.comparisons import Sample, Sides

_RESAMPLES = 400
_WEIGHT_OF_SHARES = 0.5


class Score(NamedTuple):
    """Each array has the sample's own value, and then one for each resample.

    A negative value means sides that are more alike than chance would make them.
    """

    values: np.ndarray
    gaps: np.ndarray  # between the sides' mean vectors, beyond chance: √(2 × excess), with its sign

    @property
    def value(self) -> float:
        return float(self.values[0])

    def interval(self, level: float) -> tuple[float, float]:
        lower, upper = np.quantile(self.values[1:], [(1 - level) / 2, (1 + level) / 2])
        return min(float(lower), self.value), max(float(upper), self.value)

    def p_value(self, least_gap: float) -> float:
        """For the hypothesis that the true gap is no wider than this."""
        error = max(self.gaps[1:].std(), 1e-9)
        return float(scipy.stats.norm.sf((self.gaps[0] - least_gap) / error))

    def corrected(self, better: "Score", same: "Score") -> "Score":
        """By how a `better` encoder differs from the `same` one on a few of the uses."""
        return Score(*(own + a - b for own, a, b in zip(self, better, same, strict=True)))


def score_of(sample: Sample, senses: np.ndarray, sides: Sides, by_text: bool) -> Score:
    """The resamples are of each side's units, or else of its uses."""
    weights = sample.weights.astype(np.float32)
    unit = sample.unit if by_text else np.arange(len(sample.unit))
    # Two uses in one text are alike for reasons that have nothing to do with their date.
    is_apart = (unit[:, None] != unit).astype(np.float32)
    distance = (1 - sample.likeness).astype(np.float32) * is_apart
    early, late = (_resampled(unit, side, seed) * weights for seed, side in enumerate(sides))

    def mean_distance(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        pairs = ((one @ is_apart) * other).sum(1)
        return ((one @ distance) * other).sum(1) / pairs.clip(1e-9)

    across = mean_distance(early, late)
    excess = across - (mean_distance(early, early) + mean_distance(late, late)) / 2
    root = np.sign(excess) * np.sqrt(np.abs(excess))
    moves = late @ senses / late.sum(1)[:, None] - early @ senses / early.sum(1)[:, None]
    moved = np.sqrt((moves**2 - moves[1:].var(0)).clip(0)).sum(1) / 2
    return Score(across * (root + _WEIGHT_OF_SHARES * moved), 2**0.5 * root)


def _resampled(unit: np.ndarray, side: np.ndarray, seed: int) -> np.ndarray:
    """[1 + resamples, use]: how often each use is taken, with the sample itself first."""
    units, of_use = np.unique(unit[side], return_inverse=True)
    taken = np.zeros((1 + _RESAMPLES, len(unit)), np.float32)
    taken[0, side], taken[1:, side] = 1, _draws(len(units), seed)[:, of_use]
    return taken


@functools.lru_cache(256)
def _draws(units: int, seed: int) -> np.ndarray:
    chances = np.full(units, 1 / units)
    return np.random.default_rng(seed).multinomial(units, chances, _RESAMPLES).astype(np.int16)
