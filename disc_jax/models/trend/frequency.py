"""The model of how often a text uses the word, in any sense.

uses[cell] ~ Poisson( expected[cell] · exp(predictor[cell]) )
"""

import dataclasses
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from disc_jax.models.coordinates import Coordinates
from disc_jax.models.counts import Sites, extended
from disc_jax.models.trend import predictor
from disc_jax.models.trend.approximation import approximate
from disc_jax.models.trend.base import TrendModel
from disc_jax.models.trend.coordinates import EffectsBlock, SpreadBlock
from disc_jax.models.trend.predictor import Design


class Texts(NamedTuple):
    design: Design
    uses: Any  # [cell]
    expected: Any  # [cell]: its length times the word's overall rate, and 0 for padding
    watched: Any  # [place, column]

    @property
    def size(self) -> int:
        return len(self.uses)

    def padded(self) -> "Texts":
        design = self.design.padded()
        uses, expected = (extended(v, len(design.columns)) for v in (self.uses, self.expected))
        return Texts(design, uses, expected, self.watched)


@dataclasses.dataclass(frozen=True)
class Frequency(TrendModel):
    def prior(self, texts: Texts) -> Sites:
        return predictor.prior(texts.design, 1)

    def likelihood_terms(self, texts: Texts, sites: Sites) -> list[Array]:
        log_ratio = jnp.add(*predictor.parts_of_predictor(texts.design, sites))[:, 0, 0]
        return [texts.uses * log_ratio - texts.expected * jnp.expm1(log_ratio)]

    def curves(self, texts: Texts, sites: Sites) -> Array:
        return predictor.summed(texts.watched, predictor.coefficients(texts.design, sites))[:, 0]

    def coordinates(self, texts: Texts) -> Coordinates:
        def bends(log_ratio: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            mean = texts.expected[:, None, None] * np.exp(log_ratio)
            return texts.uses[:, None, None] - mean, mean

        found = approximate(texts.design, 1, bends)
        return Coordinates((SpreadBlock.of(found), EffectsBlock.of(texts.design, found, np.eye(1))))
