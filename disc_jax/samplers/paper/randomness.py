"""Random arrays cut from one flat draw.

XLA compiles each draw separately, and can take many seconds over one with several axes.
"""

import math

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax


def open_uniforms(key: Array, *shapes: tuple[int, ...]) -> list[Array]:
    """Never 0 or 1, whose quantiles are infinite. `jax.random.uniform` can be 0."""
    ends = np.cumsum([math.prod(shape) for shape in shapes])
    flat = jax.random.uniform(key, (int(ends[-1]),))
    parts = jnp.split(flat + jnp.finfo(flat.dtype).eps / 2, ends[:-1])
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def to_normal(uniform: Array) -> Array:
    return math.sqrt(2) * lax.erf_inv(2 * uniform - 1)
