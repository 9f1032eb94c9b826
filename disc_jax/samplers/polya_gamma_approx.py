"""The approximate Pólya-Gamma sampler (Chen, Zhu, Wang, Zheng and Zhang 2013)."""

import dataclasses
from typing import ClassVar

import jax.numpy as jnp
from jax import Array

from disc_jax.samplers.polya_gamma import PolyaGamma
from disc_jax.samplers.polya_gamma_draws import Noise, polya_gamma, polya_gamma_mean


@dataclasses.dataclass(frozen=True, kw_only=True)
class PolyaGammaApprox(PolyaGamma):
    """Stretches one PG(1, η) draw to the mean and variance of PG(N, η). It is not exact."""

    name: ClassVar[str] = "polya-gamma-approx"
    exact: ClassVar[bool] = False
    _pieces: ClassVar[int] = 1

    def _omega(self, noise: Noise, total: Array, eta: Array) -> Array:
        single, mean = polya_gamma(noise, jnp.ones_like(total), eta), polya_gamma_mean(1.0, eta)
        return jnp.sqrt(total) * (single - mean) + total * mean
