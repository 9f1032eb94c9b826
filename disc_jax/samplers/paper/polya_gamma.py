"""Gibbs sampling with Pólya-Gamma variables (Polson, Scott and Windle 2013)."""

import dataclasses
from typing import Any, ClassVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from disc_jax.models import GASC, SCAN, Model
from disc_jax.samplers.paper.base import open_uniforms, to_normal
from disc_jax.samplers.paper.gibbs import Columns, GibbsSampler, sweep
from disc_jax.samplers.paper.polya_gamma_draws import (
    Noise,
    noise_for,
    polya_gamma,
    polya_gamma_mean,
)


@dataclasses.dataclass(frozen=True, kw_only=True)
class PolyaGamma(GibbsSampler):
    """Given ω ~ PG(N, η), a logit with n of the N counts is normal.

    precision = 1/σ² + ω,    mean = (μ/σ² + n − N/2 + ω log C) / precision
    """

    name: ClassVar[str] = "polya-gamma"
    default_warmup: ClassVar[int] = 2000
    models: ClassVar[tuple[type[Model], ...]] = (SCAN, GASC)
    _pieces: ClassVar[int] = 8

    def redraw(self, columns: Columns, key: Array) -> Array:
        omega_key, normal_key = jax.random.split(key)
        count = columns.counts[:, 0]
        total = count.sum(0)

        def draw(value: Array, etas: Array, inputs: Any) -> Array:
            pull, noise, normal = inputs
            omega = self._omega(noise, total, etas[0])
            precision = columns.precision + omega
            return (pull + omega * (value - etas[0])) / precision + normal * lax.rsqrt(precision)

        pull = columns.mean * columns.precision + count - total / 2
        noise = noise_for(omega_key, len(count), self._pieces, total.shape)
        normals = to_normal(*open_uniforms(normal_key, count.shape))
        return sweep(columns, draw, (pull, noise, normals))

    def _omega(self, noise: Noise, total: Array, eta: Array) -> Array:
        return polya_gamma(noise, total, eta)


@dataclasses.dataclass(frozen=True, kw_only=True)
class PolyaGammaApprox(PolyaGamma):
    """Stretches one PG(1, η) draw to the mean and variance of PG(N, η). It is not exact.

    It is from Chen, Zhu, Wang, Zheng and Zhang (2013).
    """

    name: ClassVar[str] = "polya-gamma-approx"
    exact: ClassVar[bool] = False
    _pieces: ClassVar[int] = 1

    def _omega(self, noise: Noise, total: Array, eta: Array) -> Array:
        single, mean = polya_gamma(noise, jnp.ones_like(total), eta), polya_gamma_mean(1.0, eta)
        return jnp.sqrt(total) * (single - mean) + total * mean
