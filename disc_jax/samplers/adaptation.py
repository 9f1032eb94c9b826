"""Tuning during warm-up: a step size, and a normal approximation to the posterior."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

_FIRST_WINDOW = 8
_LAST_FIT = 0.75  # of the warm-up; the rest tunes the step size alone
_PRIOR_DRAWS = 4  # the weight of the previous fit
_SCALE_RANGE = (1e-3, 30.0)


class Reference(NamedTuple):
    """A normal with independent coordinates. Its scale is the sampler's diagonal metric."""

    centre: Array
    scale: Array


class Moments(NamedTuple):
    """Welford's running moments, of positions in row 0 and gradients in row 1."""

    draws: Array
    mean: Array
    squares: Array


def no_moments(position: Array) -> Moments:
    zeros = jnp.zeros((2, *position.shape), position.dtype)
    return Moments(jnp.zeros((), position.dtype), zeros, zeros)


def observe(moments: Moments, position: Array, gradient: Array) -> Moments:
    value, count = jnp.stack([position, gradient]), moments.draws + 1
    mean = moments.mean + (value - moments.mean) / count
    return Moments(count, mean, moments.squares + (value - moments.mean) * (value - mean))


def refit(previous: Reference, moments: Moments) -> Reference:
    """A new reference, which matches the spread of the gradients and of the positions.

    For a normal target, two draws give the exact answer, so short windows are enough.
    """
    log_scale = jnp.log(moments.squares[0] / moments.squares[1]) / 4
    moved = jnp.isfinite(log_scale)
    weight = moments.draws / (moments.draws + _PRIOR_DRAWS)
    blended = jnp.exp(weight * log_scale + (1 - weight) * jnp.log(previous.scale))
    scale = jnp.where(moved, jnp.clip(blended, *_SCALE_RANGE), previous.scale)
    # A chain that is still travelling has gradients that point far beyond where it is going.
    correction = jnp.clip(scale * moments.mean[1], -1, 1) * scale
    return Reference(moments.mean[0] + correction, scale)


def window_ends(done: Array, warmup: Array) -> Array:
    """When to refit the reference. The windows double in length up to the last one."""
    last = (_LAST_FIT * warmup).astype(done.dtype)
    ends = last >> jnp.arange(16)
    return ((done == ends) & (ends >= _FIRST_WINDOW)).any()


def tuned_log_step(log_step: Array, acceptance: Array, target: float, age: Array) -> Array:
    """The next log step size, by Robbins-Monro with a gain that falls with the window's `age`."""
    return log_step + (acceptance - target) * 2.0 / (age + 3) ** 0.75
