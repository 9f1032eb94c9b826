"""The priors over time, and the paper's rule for choosing their scales."""

import math
from typing import Any, ClassVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpyro.distributions import Distribution, constraints

from disc_jax.models.counts import Counts
from disc_jax.validation import number_between


class TimeSeries(Distribution):
    """Independent Gaussian chains along the second axis from the end.

        x[0] ~ N(0, first_variance),    x[t] ~ N(alpha · x[t−1], step_variance)

    A `first_variance` of None is the flat prior, which is improper.
    """

    arg_constraints: ClassVar[dict[str, Any]] = {"step_variance": constraints.positive}
    pytree_aux_fields = ("alpha", "first_variance")
    support = constraints.real_matrix

    def __init__(
        self, alpha: float, step_variance: Any, first_variance: float | None, shape: tuple[int, ...]
    ) -> None:
        self.alpha, self.step_variance, self.first_variance = alpha, step_variance, first_variance
        super().__init__(batch_shape=shape[:-2], event_shape=shape[-2:], validate_args=False)

    @classmethod
    def stationary(cls, alpha: float, kappa: float, shape: tuple[int, ...]) -> "TimeSeries":
        return cls(alpha, kappa, kappa / (1 - alpha**2), shape)

    def sample(self, key: Any, sample_shape: tuple[int, ...] = ()) -> Array:
        if self.first_variance is None:
            raise NotImplementedError("A flat prior cannot be drawn from; give the level an sd.")
        noise = jnp.moveaxis(jax.random.normal(key, self.shape(sample_shape)), -2, 0)

        def advance(previous: Array, shock: Array) -> tuple[Array, Array]:
            current = self.alpha * previous + jnp.sqrt(self.step_variance) * shock
            return current, current

        first = math.sqrt(self.first_variance) * noise[0]
        _, later = lax.scan(advance, first, noise[1:])
        return jnp.moveaxis(jnp.concatenate([first[None], later]), 0, -2)

    def log_prob(self, value: Any, intermediates: Any = None) -> Array:
        return self.log_prob_by_chain(value).sum(-1)

    def log_prob_by_chain(self, value: Array) -> Array:
        steps = value[..., 1:, :] - self.alpha * value[..., :-1, :]
        later = _log_normal(steps, self.step_variance).sum(-2)
        if self.first_variance is None:
            return later
        return later + _log_normal(value[..., 0, :], self.first_variance)

    def precision(self) -> np.ndarray:
        """One chain's [period, period] precision. The variance must not be traced."""
        periods = self.event_shape[0]
        steps = np.eye(periods)[1:] - self.alpha * np.eye(periods)[:-1]
        precision = steps.T @ steps / self.step_variance
        if self.first_variance is not None:
            precision[0, 0] += 1 / self.first_variance
        return precision

    def conditional(self, value: Array) -> tuple[Array, Array]:
        """The mean and the [period, 1] precision of each period, given all the others."""
        period = np.arange(value.shape[-2])[:, None]
        first = 0.0 if self.first_variance is None else 1 / self.first_variance
        from_before = jnp.where(period == 0, first, 1 / self.step_variance)
        from_after = jnp.where(period == period[-1], 0.0, self.alpha**2 / self.step_variance)
        edge = jnp.zeros_like(value[..., :1, :])
        before = jnp.concatenate([edge, value[..., :-1, :]], axis=-2)
        after = jnp.concatenate([value[..., 1:, :], edge], axis=-2)
        precision = from_before + from_after
        return self.alpha * (before + after) / (self.step_variance * precision), precision


def _log_normal(value: Array, variance: Any) -> Array:
    return -0.5 * (value**2 / variance + jnp.log(2 * math.pi * variance))


def sd_for_ratio(ratio: float) -> float:
    """The sd of a logit under which `ratio` between two probabilities is a three-sigma event."""
    return math.log(number_between("An extreme ratio", ratio, 1)) / (3 * math.sqrt(2))


def phi_prior(model: Any, counts: Counts) -> TimeSeries:
    """DiSC's prior for φ, for any model that has its hyperparameters."""
    shape = (counts.genres, counts.periods, model.senses)
    return TimeSeries.stationary(model.alpha_phi, model.kappa_phi, shape)


def theta_prior(model: Any, *shape: int) -> TimeSeries:
    return TimeSeries.stationary(model.alpha_theta, model.kappa_theta, shape)
