"""What MALA and HMC ask of a model: its blocks, each with its posterior given all the others."""

from collections.abc import Callable
from typing import Any, NamedTuple

from jax import Array

from disc_jax.models.counts import Sites, Values
from disc_jax.samplers.base import StepInfo


class Blocks(NamedTuple):
    """Independent blocks, with log p(x) = Σ terms(x) + Σ (linear·x − precision·(x − mean)² / 2).

    `terms` also gives whatever [..., term] arrays it computed that later moves can reuse. The
    other arrays have the shape of x, whose last axis lies within one block.
    """

    terms: Callable[[Array], tuple[Array, Any]]
    owner: Values | None = None  # the block that each term depends on, if there are several
    mean: Array | float = 0.0
    precision: Array | float = 0.0
    linear: Values | float = 0.0
    is_real: Values | bool = True  # False for the spare period


class Scales(NamedTuple):
    """The step sizes and their tuning. Each array is [..., block, step count]."""

    log_variance: Array  # log σ², where σ is the leapfrog step
    jumps: Array  # in the current batch
    proposals: Array


class Moved(NamedTuple):
    value: Array
    reusable: Any
    scales: Scales
    info: StepInfo


class State(NamedTuple):
    sites: Sites
    scales: dict[str, Scales]  # by site
    carried: Any  # what one sweep leaves for the next
    iteration: Array


# Moves the blocks of the named site on from x, with these scales and this key.
Update = Callable[[str, Blocks, Array, Scales, Array], Moved]
