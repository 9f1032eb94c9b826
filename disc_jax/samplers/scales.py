"""Log-adaptive proposal scales (Shaby and Wells 2010), one for each block and step count."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

MALA_ACCEPTANCE = 0.574
HMC_ACCEPTANCE = 0.651
_BATCH = 10
_DECAY = 0.8


class Scales(NamedTuple):
    """Each array is [..., block, step count]."""

    log_variance: Array  # log σ², where σ is the leapfrog step
    jumps: Array  # in the current batch
    proposals: Array


def first_scales(curvature: Array, choices: int) -> Scales:
    """MALA's best scale for a normal with these [..., block, coordinate] precisions.

    The gain falls too fast to recover from a start that is wrong by orders of magnitude.
    """
    log_variance = jnp.log(1.65**2 / jnp.cbrt((curvature**3).sum(-1, keepdims=True)))
    log_variance = jnp.repeat(log_variance, choices, axis=-1)
    zeros = jnp.zeros(log_variance.shape, jnp.int32)
    return Scales(log_variance, zeros, zeros)


def tuned(scales: Scales, used: Array, jumped: Array, steps: Array) -> Scales:
    """After each batch of ten, log σ² += (n/10)^−0.8 · (acceptance rate − target)."""
    proposals = scales.proposals + used
    jumps = scales.jumps + (used & jumped[:, None])
    ends = used & (proposals % _BATCH == 0)
    target = jnp.where(steps == 1, MALA_ACCEPTANCE, HMC_ACCEPTANCE)
    change = jnp.maximum(proposals / _BATCH, 1) ** -_DECAY * (jumps / _BATCH - target)
    log_variance = scales.log_variance + jnp.where(ends, change, 0)
    return Scales(log_variance, jnp.where(ends, 0, jumps), proposals)
