"""When a word's uses differ most, whether chance explains it, and how far words usually drift.

The unit is a text, or a writer, within a stage, with the mean vector of its uses. A comparison sets
the stages before a cut against those from the cut to a later stage. With weights W and mean
vectors m,

    between = W₁W₂ / (W₁ + W₂) · |m₁ − m₂|²

If the texts were dealt among the stages at random, that would be about Σ λ χ², over the
eigenvalues λ of the texts' covariance. So its ratio to the variance within the sides is about an F,
whose degrees of freedom follow from those eigenvalues (Box 1954). A writer who is in several stages
of one side widens that variance, by Kish's design effect.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.special
import scipy.stats

FEWEST_TEXTS = 5  # on each side, for a verdict
FEWEST_FOR_DRIFT = 10  # words
FALSE_DISCOVERIES = 0.05
_FEWEST_SAMPLED = 10  # uses on each side
_ROUNDING = 1e-5  # a variance below this must not let equal uses pass for different ones
_LEAST_DRIFT = 0.002  # a seventh of the median word's in the demo corpus, between its halves
_PASSING_CHANGE = 0.001  # the p-value at which one that does not last to the end is preferred
_AS_LIKELY = 7.35  # the 95% point of a change point's likelihood ratio (Hansen 2000)

Sides = tuple[np.ndarray, np.ndarray]  # [use]: the early ones, and the late


class Sample(NamedTuple):
    """One word's sampled uses."""

    likeness: np.ndarray  # [use, use]: cosines
    stage: np.ndarray
    unit: np.ndarray  # the number of its text, or of its writer

    def take(self, rows: np.ndarray) -> "Sample":
        return Sample(self.likeness[rows][:, rows], self.stage[rows], self.unit[rows])

    @property
    def text(self) -> np.ndarray:
        """Each use's unit within its stage, numbered from 0."""
        return np.unique(self.stage * (self.unit.max() + 1) + self.unit, return_inverse=True)[1]

    @property
    def alike(self) -> float:
        """The correlation between two uses of one unit."""
        others = ~np.eye(len(self.unit), dtype=bool)
        in_one = others & (self.unit[:, None] == self.unit)
        usual = self.likeness[others].mean()
        together = self.likeness[in_one].mean() if in_one.any() else usual
        return float(np.clip((together - usual) / max(1 - usual, 1e-6), 0, 1))

    @property
    def weights(self) -> np.ndarray:
        """The weight of each use. Those of one text count for less, the more alike they are."""
        text = self.text
        return 1 / (1 + (np.bincount(text)[text] - 1) * self.alike)


class Comparisons(NamedTuple):
    """Each array has a value for each of `cuts_and_stops`."""

    between: np.ndarray
    weight: np.ndarray  # W₁W₂ / (W₁ + W₂), or 0 if the comparison cannot be made
    texts: np.ndarray  # [side, comparison]: the units
    sampled: np.ndarray  # the uses on the poorer side
    is_lasting: np.ndarray  # whether it runs to the word's last use
    powers: np.ndarray  # Σλ, Σλ² and Σλ³
    freedom: int  # the texts, less two

    @property
    def within(self) -> np.ndarray:
        """The variance of the texts that the comparison leaves unexplained."""
        left = self.powers[0] * (self.freedom + 1) - self.between
        return (left / max(self.freedom, 1)).clip(_ROUNDING)

    def p_value(self, which: np.ndarray, ratio: np.ndarray) -> np.ndarray:
        """P-values by a χ² with three moments of Σ λ χ² (Imhof 1961), floored if texts are few."""
        first, second, third = self.powers
        scale, freedom = third / second, second**3 / third**2
        shifted = 1 + (ratio[which] - 1) * first / (scale * freedom)
        p = scipy.stats.f.sf(shifted, freedom, freedom * max(self.freedom, 1))
        return np.maximum(p, 1 / scipy.special.comb(self.freedom + 2, self.texts.min(0)[which]))


class Finding(NamedTuple):
    cut: int  # the first stage of the later side
    stop: int  # the stage after its last
    cuts: tuple[int, int]  # the earliest and the latest that fit about as well
    has_enough_texts: bool
    p_chance: float
    drift: float  # the median word's |m₁ − m₂|² there

    def sides(self, stage: np.ndarray) -> Sides:
        return stage < self.cut, (self.cut <= stage) & (stage < self.stop)


def cuts_and_stops(stages: int) -> tuple[np.ndarray, np.ndarray]:
    cut, stop = np.triu_indices(stages + 1, 1)
    return cut[cut > 0], stop[cut > 0]


def compared(sample: Sample, uses: np.ndarray, min_uses: int) -> Comparisons:
    """Every comparison of one word. `uses` has its count in each stage of the whole corpus."""
    cut, stop = cuts_and_stops(len(uses))
    stages = np.arange(len(uses))
    sides = np.array([stages < cut[:, None], (cut[:, None] <= stages) & (stages < stop[:, None])])
    weights, in_stage = sample.weights, (sample.stage == stages[:, None]).astype(float)
    in_text, in_unit = (
        (of == np.unique(of)[:, None]) * weights for of in (sample.text, sample.unit)
    )

    totals = (sides @ (in_stage @ weights)).clip(1e-12)
    contrast = sides[1] / totals[1, :, None] - sides[0] / totals[0, :, None]
    products = (in_stage * weights) @ sample.likeness @ (in_stage * weights).T
    pulls, alike = contrast @ in_stage, sample.alike
    alone = (1 - alike) * ((pulls * weights) ** 2).sum(1)
    by_text, by_unit = (
        alone + alike * ((pulls @ each.T) ** 2).sum(1) for each in (in_text, in_unit)
    )
    weight = totals.prod(0) / totals.sum(0) / (by_unit / by_text.clip(1e-12)).clip(1)
    between = weight * ((contrast @ products) * contrast).sum(1)

    sampled, texts = in_stage.sum(1), (sides @ (in_stage @ in_unit.T) > 0).sum(2)
    usable = (sampled[cut] > 0) & (sampled[stop - 1] > 0) & (sides[0] @ sampled > 0)
    on_sides = sides @ uses, texts, sides @ sampled
    for counts, wanted in zip(on_sides, (min_uses, FEWEST_TEXTS, _FEWEST_SAMPLED), strict=True):
        usable &= counts.min(0) >= min(wanted, counts.min(0)[usable].max(initial=0))
    is_lasting, powers = stop == sample.stage.max() + 1, _powers(sample, in_text)
    counts = texts, on_sides[2].min(0)
    return Comparisons(
        between * usable, weight * usable, *counts, is_lasting, powers, len(in_text) - 2
    )


def _powers(sample: Sample, in_text: np.ndarray) -> np.ndarray:
    weights = in_text.sum(1)
    centred = in_text / weights[:, None] - in_text.sum(0) / weights.sum()
    scaled = centred * np.sqrt(weights)[:, None]
    covariance = scaled @ sample.likeness @ scaled.T / max(len(weights) - 1, 1)
    squared = covariance @ covariance
    powers = np.trace(covariance), np.trace(squared), np.sum(squared * covariance)
    return np.maximum(powers, _ROUNDING ** np.arange(1, 4))


def drift_of(words: Sequence[Comparisons]) -> np.ndarray | None:
    """For each comparison, the median word's |m₁ − m₂|², less what chance would give."""
    if len(words) < FEWEST_FOR_DRIFT:
        return None
    beyond_chance = [(word.between - word.within) / word.weight.clip(1e-9) for word in words]
    moved = np.ma.masked_array(beyond_chance, [word.weight == 0 for word in words])
    is_measured = moved.count(0) >= FEWEST_FOR_DRIFT
    return np.where(is_measured, np.ma.median(moved, 0), np.ma.median(moved)).clip(0)


def finding(word: Comparisons, drift: np.ndarray | None, stages: int) -> Finding:
    """The comparison that stands out most. Its p-value allows for all that were tried."""
    drift = np.maximum(np.zeros(len(word.weight)) if drift is None else drift, _LEAST_DRIFT)
    expected = word.within + word.weight * drift
    usable, ratio, (cut, stop) = word.weight > 0, word.between / expected, cuts_and_stops(stages)
    # A change that lasts and one that passes are judged apart, each by its best comparison.
    kinds = [mask for mask in (usable & word.is_lasting, usable & ~word.is_lasting) if mask.any()]
    best = np.array([np.flatnonzero(mask)[word.between[mask].argmax()] for mask in kinds])
    tried = len(kinds) * np.array([mask.sum() for mask in kinds])
    p_chance = (tried * word.p_value(best, word.between / word.within)).clip(max=1)
    p_drift = (tried * word.p_value(best, ratio)).clip(max=1)
    kind = -1 if p_drift[-1] < min(p_drift[0], _PASSING_CHANGE) else 0
    chosen = best[kind]

    # Chance and drift blur the cut, by as much as they have along the word's longest axis.
    longest = expected[chosen] * word.powers[2] / word.powers[1] / word.powers[0]
    is_rival = word.between >= word.between[chosen] - _AS_LIKELY * longest
    likely = cut[usable & (stop == stop[chosen]) & is_rival]
    has_enough_texts = bool(word.texts[:, chosen].min() >= FEWEST_TEXTS)
    p = float(p_chance[kind]) if has_enough_texts else 1.0
    cuts = int(likely.min()), int(likely.max())
    return Finding(int(cut[chosen]), int(stop[chosen]), cuts, has_enough_texts, p, drift[chosen])


def discoveries(p_values: Sequence[float]) -> np.ndarray:
    """Each p-value as the least false discovery rate at which it would count."""
    return scipy.stats.false_discovery_control(p_values) if p_values else np.zeros(0)
