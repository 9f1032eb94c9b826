"""One Hamiltonian proposal for each of several independent blocks, each with its own test."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from disc_jax.models.counts import Values
from disc_jax.samplers.base import DIVERGENCE, StepInfo, acceptance_probability, choose
from disc_jax.samplers.integrators import Phase, kinetic_loss, leapfrog
from disc_jax.samplers.randomness import open_uniforms, to_normal
from disc_jax.samplers.scales import Scales, tuned


class Blocks(NamedTuple):
    """log p(x) = Σ likelihood(x) + Σ (linear · x − precision · (x − mean)² / 2).

    `likelihood` gives a term for each snippet, and whatever [..., snippet] arrays it computed
    that later moves can reuse. Other arrays have the shape of x, whose last axis lies within
    one block.
    """

    likelihood: Callable[[Array], tuple[Array, Any]]
    owner: Values  # [snippet], the block that each snippet depends on
    mean: Array
    precision: Array
    linear: Values | float = 0.0
    is_real: Values | bool = True  # False for the spare period


class Moved(NamedTuple):
    value: Array
    reusable: Any
    scales: Scales
    info: StepInfo


def move(
    blocks: Blocks, x: Array, scales: Scales, choices: tuple[int, ...], tuning: Array, key: Array
) -> Moved:
    """Take one of the `choices` of leapfrog steps, at random. One step is MALA."""
    count = len(scales.log_variance)
    for_momentum, coins, toss = open_uniforms(key, x.shape, (count,), ())
    choice = (toss * len(choices)).astype(jnp.int32)
    options = jnp.array(choices, jnp.int32)
    steps = options[choice] if len(choices) > 1 else choices[0]

    def spread(by_block: Array) -> Array:
        return by_block.reshape(*x.shape[:-1], 1)

    def normal_slope(at: Array) -> Array:
        return (blocks.mean - at) * blocks.precision + blocks.linear

    def evaluate(at: Array) -> tuple[Array, Array, Any]:
        terms, pull_back, reusable = jax.vjp(blocks.likelihood, at, has_aux=True)
        return pull_back(jnp.ones_like(terms))[0] + normal_slope(at), terms, reusable

    gradient, old_terms, old_reusable = evaluate(x)
    start = Phase(x, to_normal(for_momentum), gradient)
    size = spread(jnp.exp(scales.log_variance[:, choice] / 2))
    end = leapfrog(lambda at: evaluate(at)[0], start, size, steps)
    new_terms, new_reusable = blocks.likelihood(end.position)

    # Differences come before sums, because float32 cannot resolve the difference of two totals.
    by_entry = (end.position - x) * normal_slope((end.position + x) / 2) + kinetic_loss(start, end)
    log_ratio = by_entry.sum(-1).ravel() + jax.ops.segment_sum(
        new_terms - old_terms, blocks.owner, count
    )
    acceptance = acceptance_probability(log_ratio)
    jumped = coins < acceptance

    is_real = jnp.broadcast_to(blocks.is_real, x.shape[:-1]).ravel()
    diverging = (is_real & ~(log_ratio > -DIVERGENCE)).any()
    return Moved(
        jnp.where(spread(jumped), end.position, x),
        choose(jumped[blocks.owner], new_reusable, old_reusable),
        tuned(scales, tuning & (jnp.arange(len(choices)) == choice), jumped, options),
        StepInfo(acceptance.mean(where=is_real), jnp.asarray(steps, jnp.int32), diverging),
    )
