"""EDiSC with each use's embedding as evidence beside its context words. It is a trial.

The embeddings' dimensions and noise are those that `Embeddings` has for English.
"""

import dataclasses
import types
from typing import Any, ClassVar, Self

import jax
import numpy as np
import numpyro
from numpyro.distributions import Normal

import disc_jax as dj
from disc_jax.models.coordinates import AnyBlock, Block
from disc_jax.models.counts import Counts, Sites, extended, product
from disc_jax.models.evidence.base import Basis, Evidence, LogLikelihood
from disc_jax.models.evidence.embeddings import Embeddings
from disc_jax.models.evidence.words import Words

_DIMENSIONS = 12


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Meanings(Evidence):
    """values ~ N(meaning[sense], 1), or zeros for a use with no embedding."""

    values: Any  # [dimension, snippet]

    name: ClassVar[str] = "meanings"
    noun: ClassVar[str] = "embeddings"

    @classmethod
    def of(cls, model: Any, data: dj.Snippets, basis: Basis | None) -> Self:
        how = {"project": True, "dimensions": _DIMENSIONS, "noise": None, "senses": model.senses}
        reduced = Embeddings.of(types.SimpleNamespace(**how), data, None)
        return cls(reduced.values / reduced.noise**0.5)

    @property
    def sizes(self) -> dict[str, int]:
        return {"component": _DIMENSIONS}

    @property
    def present(self) -> np.ndarray:
        return self.values.any(0)

    def log_likelihood(self, model: Any, sites: Sites, counts: Counts) -> LogLikelihood:
        centres = sites["meaning"]
        sizes = (centres**2).sum(1, keepdims=True) / 2
        return LogLikelihood(product(centres, self.values) - sizes * self.present)

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(self.values[:, rows])

    def without(self, held: np.ndarray) -> Self:
        return type(self)(self.values * ~held)

    def padded(self, snippets: int) -> Self:
        return type(self)(extended(self.values, snippets))

    def simulate(
        self, model: Any, sites: Sites, counts: Counts, sense: np.ndarray, random: Any
    ) -> Self:
        return type(self)(random.normal(sites["meaning"][sense]).T * self.present)


@dataclasses.dataclass(frozen=True)
class JointEDiSC(dj.EDiSC):
    evidence: ClassVar = (Words, Meanings)
    own_axes: ClassVar = dj.EDiSC.own_axes | {"meaning": ("sense", "component")}

    def prior(self, counts: Counts) -> Sites:
        centres = Normal().expand([self.senses, _DIMENSIONS]).to_event(2)
        return super().prior(counts) | {"meaning": numpyro.sample("meaning", centres)}

    def blocks(self, counts: Counts) -> tuple[AnyBlock, ...]:
        sd = np.full((self.senses, _DIMENSIONS), (self.senses / len(counts.cell)) ** 0.5)
        return *super().blocks(counts), Block(("meaning",), np.zeros(()), sd)
