"""Reversible, volume-preserving integrators of Hamilton's equations with unit mass."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax


class Phase(NamedTuple):
    position: Array
    momentum: Array
    gradient: Array  # of the log density, at `position`


Gradient = Callable[[Array], Array]


def leapfrog(gradient: Gradient, start: Phase, size: Array, steps: Array | int) -> Phase:
    def advance(_: Array, phase: Phase) -> Phase:
        momentum = phase.momentum + size / 2 * phase.gradient
        position = phase.position + size * momentum
        slope = gradient(position)
        return Phase(position, momentum + size / 2 * slope, slope)

    return lax.fori_loop(0, steps, advance, start)


def split_leapfrog(gradient: Gradient, start: Phase, size: Array, steps: Array | int) -> Phase:
    """Leapfrog that solves a standard normal exactly, and kicks only by what is left over.

    Its error comes from the target's departure from that normal, so it takes longer steps
    (Shahbaba, Lan, Johnson and Neal 2014). The normal's flow is a rotation, done here as three
    shears. A rounded sine and cosine would stretch every coordinate alike, and over a million
    of them float32 would then decide the accept test.
    """
    drift, pull = jnp.sin(size), size / 2 - jnp.tan(size / 2)

    def advance(_: Array, phase: Phase) -> Phase:
        momentum = phase.momentum + (size / 2 * phase.gradient + pull * phase.position)
        position = phase.position + drift * momentum
        slope = gradient(position)
        return Phase(position, momentum + (size / 2 * slope + pull * position), slope)

    return lax.fori_loop(0, steps, advance, start)


def kinetic_loss(start: Phase, end: Phase) -> Array:
    """For each coordinate, how far its kinetic energy fell."""
    return (start.momentum - end.momentum) * (start.momentum + end.momentum) / 2
