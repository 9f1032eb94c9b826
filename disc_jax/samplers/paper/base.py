"""What the paper's samplers share: each moves some parameters given all the others."""

import dataclasses
import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from disc_jax.models import GASC, SCAN, DiSC, Model
from disc_jax.models.counts import Sites, Values
from disc_jax.models.priors import TimeSeries
from disc_jax.samplers.base import Sampler
from disc_jax.samplers.paper.halves import take


@dataclasses.dataclass(frozen=True, kw_only=True)
class PaperSampler(Sampler):
    """A sampler of the paper's. It draws SCAN's and GASC's κ_φ every `kappa_interval` steps."""

    kappa_interval: int = 50

    def __post_init__(self) -> None:
        self._require_count("kappa_interval", 10**6)

    def sites(self, problem: Any, state: Any) -> Sites:
        return state.sites

    def _with_kappa(self, model: Model, sites: Sites, done: Array, key: Array) -> Sites:
        if not (isinstance(model, GASC) and is_as_published(model)):
            return sites
        kappa = lax.cond(
            done % self.kappa_interval == 0,
            lambda: model.kappa_phi_given(sites["phi"]).sample(key),
            lambda: sites["kappa_phi"],
        )
        return sites | {"kappa_phi": kappa}


def is_as_published(model: Model, among: tuple[type[Model], ...] = (DiSC, SCAN, GASC)) -> bool:
    """Whether the updates that were worked out by hand hold. A subclass may change the density."""
    return type(model) in among and not model.document_effect


def parameters(model: Model, sites: Sites) -> Sites:
    """The model's own sites, in the working precision."""
    return {name: jnp.asarray(sites[name]).astype(jnp.result_type(float)) for name in model.axes}


def given_neighbours(prior: TimeSeries, value: Array, periods: Values) -> tuple[Array, Array]:
    """The prior mean of these periods, and their precision with a last axis of one."""
    mean, precision = (take(array, periods) for array in prior.conditional(value))
    return mean, jnp.broadcast_to(precision, (*mean.shape[:-1], 1))


def independent_normal(prior: Any) -> tuple[Array, Array]:
    """The prior mean and precision of χ, whose entries share one variance."""
    return prior.mean, 1 / prior.variance[:, :1]


def open_uniforms(key: Array, *shapes: tuple[int, ...]) -> list[Array]:
    """Uniform draws that are never 0 or 1, whose quantiles are infinite. JAX's can be 0.

    They are cut from one flat draw, because XLA can take many seconds to compile one with axes.
    """
    ends = np.cumsum([math.prod(shape) for shape in shapes])
    flat = jax.random.uniform(key, (int(ends[-1]),))
    parts = jnp.split(flat + jnp.finfo(flat.dtype).eps / 2, ends[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def to_normal(uniform: Array) -> Array:
    return math.sqrt(2) * lax.erf_inv(2 * uniform - 1)
