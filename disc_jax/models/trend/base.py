"""What the models of a trend give the samplers and the driver."""

import abc
import dataclasses
from typing import Any, NamedTuple, Self

import numpyro
from jax import Array

from disc_jax.models.coordinates import Coordinates
from disc_jax.models.counts import Sites
from disc_jax.models.density import prior_terms


class Watched(NamedTuple):
    """What one draw says, for the driver to judge the chains by."""

    curves: Array  # [point, output]


@dataclasses.dataclass(frozen=True)
class TrendModel(abc.ABC):
    """Called on its arrays, it is a NumPyro model."""

    @abc.abstractmethod
    def prior(self, arrays: Any) -> Sites:
        """Run the `numpyro.sample` statements."""

    @abc.abstractmethod
    def likelihood_terms(self, arrays: Any, sites: Sites) -> list[Array]:
        """Small terms that add up to the log-likelihood."""

    @abc.abstractmethod
    def curves(self, arrays: Any, sites: Sites) -> Array:
        """[point, output] at the points that are watched."""

    @abc.abstractmethod
    def coordinates(self, arrays: Any) -> Coordinates: ...

    def __call__(self, arrays: Any) -> None:
        sites = self.prior(arrays)
        numpyro.factor("uses", sum(term.sum() for term in self.likelihood_terms(arrays, sites)))

    def joint_terms(self, arrays: Any, sites: Sites) -> list[Array]:
        return [*prior_terms(self.prior, arrays, sites), *self.likelihood_terms(arrays, sites)]

    def outcome(self, arrays: Any, sites: Sites) -> Watched:
        return Watched(self.curves(arrays, sites))

    def without_data(self) -> Self:
        return self
