"""How far a word moved between two sides, with an interval.

    across = the mean cosine distance from an early use to a late one
    excess = across, less the mean distance between two uses of one side

and the score is across × √excess. The excess is 0 on average when nothing changed, but is noisy.
The distance across is steady, but is large for any word with many senses.
"""

import functools
from typing import NamedTuple

import numpy as np

from disc_jax.ranking.scanning.comparisons import Sample

_RESAMPLES = 400


class Score(NamedTuple):
    """A negative value means sides that are more alike than chance would make them."""

    value: float
    lower: float
    upper: float


def score_of(
    sample: Sample, sides: tuple[np.ndarray, np.ndarray], by_text: bool, level: float
) -> Score:
    """The score, with an interval from resampling each side's texts, or else its uses."""
    weights = sample.weights.astype(np.float32)
    unit = sample.text if by_text else np.arange(len(sample.text))
    # Two uses in one text are alike for reasons that have nothing to do with their date.
    is_apart = (unit[:, None] != unit).astype(np.float32)
    distance = (1 - sample.likeness).astype(np.float32) * is_apart
    early, late = (_resampled(unit, side, seed) * weights for seed, side in enumerate(sides))

    def mean_distance(one: np.ndarray, other: np.ndarray) -> np.ndarray:
        pairs = ((one @ is_apart) * other).sum(1)
        return ((one @ distance) * other).sum(1) / pairs.clip(1e-9)

    across = mean_distance(early, late)
    excess = across - (mean_distance(early, early) + mean_distance(late, late)) / 2
    value, *others = across * np.sign(excess) * np.sqrt(np.abs(excess))
    lower, upper = np.quantile(others, [(1 - level) / 2, (1 + level) / 2])
    return Score(float(value), float(min(lower, value)), float(max(upper, value)))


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
