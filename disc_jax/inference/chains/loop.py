"""The pure function that moves a chain on, alone or with others in one array."""

import functools
import operator
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from disc_jax.models import Model
from disc_jax.models.counts import Counts, Sites
from disc_jax.samplers.base import Sampler, StepInfo


class Draws(NamedTuple):
    """Every array has the draw as its first axis."""

    sites: Sites
    outcome: Any  # the model's own
    info: StepInfo


def advance(
    model: Model,
    sampler: Sampler,
    room: int,
    problem: Any,
    counts: Counts,
    schedule: Array,
    state: Any,
    key: Array,
) -> tuple[Any, Draws]:
    """Take `draws` draws, `thin` iterations apart. Neither number forces a new compilation."""
    done, draws, thin = schedule
    base_key = jax.random.wrap_key_data(key, impl="threefry2x32")
    no_info = StepInfo(jnp.zeros(()), jnp.zeros((), jnp.int32), jnp.array(False))

    def iterate(iteration: Array, carry: tuple[Any, StepInfo]) -> tuple[Any, StepInfo]:
        state, total = carry
        # A key for each iteration makes the draws independent of how the run is chunked.
        state, info = sampler.step(model, problem, state, jax.random.fold_in(base_key, iteration))
        return state, StepInfo(
            total.acceptance_rate + info.acceptance_rate / thin,
            total.n_steps + info.n_steps,
            total.diverging | info.diverging,
        )

    def describe(state: Any, info: StepInfo) -> Draws:
        sites = sampler.sites(problem, state)
        return Draws(sites, model.outcome(counts, sites), info)

    def draw(index: Array, carry: tuple[Any, Draws]) -> tuple[Any, Draws]:
        state, kept = carry
        first = done + index * thin
        state, info = lax.fori_loop(first, first + thin, iterate, (state, no_info))
        return state, jax.tree.map(lambda a, b: a.at[index].set(b), kept, describe(state, info))

    shapes = jax.eval_shape(describe, state, no_info)
    kept = jax.tree.map(lambda shape: jnp.zeros((room, *shape.shape), shape.dtype), shapes)
    return lax.fori_loop(0, draws, draw, (state, kept))


def advance_together(*arguments: Any) -> list[tuple[Any, Draws]]:
    """`advance` with lists of states and keys, as one computation, which is what fills a GPU."""
    *shared, states, keys = arguments
    one: Any = functools.partial(advance, *shared)
    stacked = jax.vmap(one)(jax.tree.map(lambda *each: jnp.stack(each), *states), jnp.stack(keys))
    return [jax.tree.map(operator.itemgetter(chain), stacked) for chain in range(len(keys))]
