"""Random arrays, drawn flat: XLA can take many seconds to compile a draw with several axes."""

import math

import jax
import jax.numpy as jnp
from jax import Array


def open_uniform(key: Array, shape: tuple[int, ...]) -> Array:
    """Never 0 or 1, whose quantiles are infinite. `jax.random.uniform` can be 0."""
    uniform = jax.random.uniform(key, (math.prod(shape),))
    return (uniform + jnp.finfo(uniform.dtype).eps / 2).reshape(shape)


def standard_normal(key: Array, shape: tuple[int, ...]) -> Array:
    return jax.random.normal(key, (math.prod(shape),)).reshape(shape)
