"""The blocks of any model, by automatic differentiation of its whole density.

They are the paper's: a site that runs over time has a block for each period, within each genre
or sense, and any other site is one block. Nothing is assumed of the prior, so the blocks move
one after another. A site with bounds moves on NumPyro's unbounded scale for it.
"""

import functools
import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpyro import handlers
from numpyro.distributions import biject_to

from disc_jax.models import Model
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.density import joint_terms, priors_at
from disc_jax.samplers.base import StepInfo
from disc_jax.samplers.paper.blocks import Blocks, State, Update

# Where a site starts, on the unbounded scale, if rounding has put it on a bound.
_AT_A_BOUND = 10.0


def lay_out(counts: Counts) -> Counts:
    return counts


def begin(model: Model, counts: Counts, sites: Sites) -> tuple[dict[str, Array], Sites]:
    """A rough precision for each coordinate, from the Hessian times a vector of random signs.

    The sites on their unbounded scales are carried from sweep to sweep.
    """
    priors, random = priors_at(model, counts, sites), np.random.default_rng(0)
    free = {name: biject_to(priors[name].support).inv(value) for name, value in sites.items()}
    free = {n: jnp.nan_to_num(x, posinf=_AT_A_BOUND, neginf=-_AT_A_BOUND) for n, x in free.items()}
    signs = {n: random.choice([-1, 1], x.shape).astype(x.dtype) for n, x in free.items()}
    slope = jax.grad(lambda at: terms_at(model, counts, at).sum())
    bends = jax.jvp(slope, (free,), (signs,))[1]
    return {name: 1 + jnp.abs(_in_blocks(model, name, x)) for name, x in bends.items()}, free


def sweep(
    update: Update, model: Model, counts: Counts, state: State, key: Array
) -> tuple[State, list[StepInfo], Array]:
    """Update every block once. The last result is a key that was not used."""
    free, scales, infos = dict(state.carried), {}, []
    for name in model.axes:
        key, site_key = jax.random.split(key)
        rows = _in_blocks(model, name, free[name])
        move_one = functools.partial(_move_one, update, model, counts, dict(free), name)
        inputs = jnp.arange(len(rows)), state.scales[name], jax.random.split(site_key, len(rows))
        rows, (moved_scales, info) = lax.scan(move_one, rows, inputs)
        free[name] = rows.reshape(free[name].shape)
        scales[name] = jax.tree.map(lambda array: array[:, 0], moved_scales)
        infos.append(info)
    return State(_bounded(model, counts, free)[0], scales, free, state.iteration), infos, key


def terms_at(model: Model, counts: Counts, free: Sites) -> Array:
    sites, log_jacobians = _bounded(model, counts, free)
    terms = [*joint_terms(model, counts, sites), *log_jacobians]
    return jnp.concatenate([jnp.ravel(term) for term in terms])


def _move_one(
    update: Update, model: Model, counts: Counts, free: Sites, name: str, rows: Array, inputs: Any
) -> tuple[Array, Any]:
    block, scales, key = inputs

    def terms(x: Array) -> tuple[Array, None]:
        value = rows.at[block].set(x[0]).reshape(free[name].shape)
        return terms_at(model, counts, free | {name: value}), None

    alone = jax.tree.map(lambda array: array[None], scales)
    moved = update(name, Blocks(terms), rows[block][None], alone, key)
    return rows.at[block].set(moved.value[0]), (moved.scales, moved.info)


def _bounded(model: Model, counts: Counts, free: Sites) -> tuple[Sites, list[Array]]:
    """The sites, and the logs of their Jacobians. A bound may depend on an earlier site."""
    sites, log_jacobians = {}, []

    def value_of(site: dict[str, Any]) -> Array | None:
        if (name := site["name"]) not in free:
            return None
        transform = biject_to(site["fn"].support)
        sites[name] = transform(free[name])
        log_jacobians.append(transform.log_abs_det_jacobian(free[name], sites[name]))
        return sites[name]

    handlers.substitute(model.full_prior, substitute_fn=value_of)(counts)
    return sites, log_jacobians


def _in_blocks(model: Model, name: str, value: Array) -> Array:
    """[block, coordinate]"""
    axes = model.axes[name]
    leading = axes.index("period") + 1 if "period" in axes else 0
    return value.reshape(math.prod(value.shape[:leading]), -1)
