"""The standard normal on an interval, by inversion, however far into a tail the interval lies."""

import jax.numpy as jnp
from jax import Array, lax
from jax.scipy.special import ndtr, ndtri

# The normal's CDF underflows in float32 at 13 standard deviations.
_FAR = 9.0
# Beyond `_FAR`, these reach the precision of float64.
_FRACTION_DEPTH = 14
_NEWTON_STEPS = 4


def truncated_normal(uniform: Array, lower: Array, upper: Array) -> Array:
    """Turn one of `open_uniforms` into a draw. Either bound may be infinite.

    JAX's and NumPyro's own truncated normals lose the far tail in float32.
    """
    # Probabilities are precise only near zero, so work on the left.
    flip = lower > -upper
    low, high = jnp.where(flip, -upper, lower), jnp.where(flip, -lower, upper)
    below = ndtr(low)
    central = ndtri(below + uniform * (ndtr(high) - below))
    far = high < -_FAR
    draw = lax.cond(
        far.any(), lambda: jnp.where(far, -_tail(uniform, -high, -low), central), lambda: central
    )
    draw = jnp.clip(draw, low, high)
    return jnp.where(flip, -draw, draw)


def _tail(uniform: Array, start: Array, end: Array) -> Array:
    """Invert the survival function relative to its value at `start`, which never underflows."""
    first_hazard = _hazard(start)

    def fall(gap: Array) -> tuple[Array, Array]:
        """−log P(X > start + gap | X > start), and its slope."""
        hazard = _hazard(start + gap)
        return gap * (start + gap / 2) + jnp.log(hazard / first_hazard), hazard

    wanted = -jnp.log1p(uniform * jnp.expm1(-fall(end - start)[0]))

    def improve(_: Array, gap: Array) -> Array:
        fallen, slope = fall(gap)
        return gap - (fallen - wanted) / slope

    return start + lax.fori_loop(0, _NEWTON_STEPS, improve, wanted / first_hazard)


def _hazard(x: Array) -> Array:
    """Density over survival, by Laplace's continued fraction x + 1/(x + 2/(x + ...))."""
    return lax.fori_loop(0, _FRACTION_DEPTH, lambda i, rest: x + (_FRACTION_DEPTH - i) / rest, x)
