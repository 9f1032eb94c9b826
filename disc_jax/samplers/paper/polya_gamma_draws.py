"""Exact Pólya-Gamma draws for whole-number shapes.

4 · PG(h, η) has the density (1 + e^−|η|)^h · IG(x; 2h/|η|, h²) · R(x), where IG is the inverse
Gaussian and R is the alternating series of Polson, Scott and Windle (2013),

    R(x) = Σ_n (−1)^n · C(n + h − 1, n) · (1 + 2n/h) · exp(−2n(n + h)/x).

R ≤ 1, because the inverse Gaussian is that variable plus an independent compound Poisson one,
which is zero with probability (1 + e^−|η|)^−h. So an inverse Gaussian proposal is accepted with
that probability. PG(N, η) is a sum of pieces whose shapes h add up to N, each as large as keeps
the probability above 1/e. For a word, that makes about as many pieces as its expected count,
where a sum of PG(1, η) draws has as many as there are tokens.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from disc_jax.samplers.paper.base import open_uniforms

_STOCKED_ROUNDS = 2


class Noise(NamedTuple):
    """The random numbers of the first rounds, which are far cheaper to draw ahead in bulk."""

    stock: Array  # [round, 3, piece, ...]
    key: Array  # for any later rounds


def noise_for(key: Array, draws: int, pieces: int, shape: tuple[int, ...]) -> Noise:
    """Stacked noise for `draws` calls of `polya_gamma`, each trying `pieces` pieces a round."""
    keys = jax.random.split(key, draws + 1)
    (stock,) = open_uniforms(keys[0], (draws, _STOCKED_ROUNDS, 3, pieces, *shape))
    return Noise(stock, keys[1:])


def polya_gamma(noise: Noise, shape: Array, eta: Array) -> Array:
    """PG(shape, η), elementwise. A shape of zero gives zero."""
    pieces = noise.stock.shape[2]
    position = jnp.arange(pieces).reshape(-1, *[1] * eta.ndim)
    largest = jnp.floor(1 / jnp.log1p(jnp.exp(-jnp.abs(eta))))

    def attempt(carry: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        done, left, total = carry
        uniforms = lax.cond(
            done < _STOCKED_ROUNDS,
            lambda: noise.stock[done],
            lambda: open_uniforms(jax.random.fold_in(noise.key, done), noise.stock.shape[1:])[0],
        )
        size = jnp.minimum(jnp.ceil(left / pieces), largest)
        h = jnp.clip(left - position * size, 0, size)
        some = jnp.maximum(h, 1)
        x = _inverse_gaussian(uniforms[0], uniforms[1], some, jnp.abs(eta) / 2)
        kept = (h > 0) & _under_series(uniforms[2], x, some)
        return done + 1, left - (h * kept).sum(0), total + jnp.where(kept, x, 0).sum(0)

    # No proposal would ever be accepted for an η that is not finite.
    finite = jnp.isfinite(eta)
    start = (jnp.zeros((), jnp.int32), jnp.where(finite, shape, 0.0), jnp.zeros_like(eta))
    total = lax.while_loop(lambda carry: (carry[1] > 0).any(), attempt, start)[2]
    return jnp.where(finite, total / 4, jnp.nan)


def polya_gamma_mean(shape: Array | float, eta: Array) -> Array:
    """N/(2η) · tanh(η/2), which is N/4 at zero."""
    half = jnp.maximum(jnp.abs(eta) / 2, 1e-10)
    return shape / 4 * jnp.tanh(half) / half


def _inverse_gaussian(first: Array, second: Array, h: Array, z: Array) -> Array:
    """Mean h/z and shape h² (Michael, Schucany and Haas 1976), in a form that allows z = 0."""
    y = 2 * lax.erf_inv(first) ** 2
    smaller = h**2 / (h * z + y / 2 + jnp.sqrt(y * (h * z + y / 4)))
    return jnp.where(second * (h + z * smaller) <= h, smaller, (h / z) ** 2 / smaller)


def _under_series(uniform: Array, x: Array, h: Array) -> Array:
    """Whether uniform < R(x). Once its terms shrink they always do, and partial sums bracket R."""
    # By Chernoff's bound the target has less than 1e-19 out here, where the series is slow.
    possible = x < 2 * h + 45

    def ratio(n: Array) -> Array:
        growth = (n + h) / (n + 1) * (2 * n + 2 + h) / (2 * n + h)
        return jnp.where(possible, growth * jnp.exp(-2 * (2 * n + 1 + h) / x), 0)

    def undecided(carry: tuple[Array, ...]) -> Array:
        _, excess, last, following = carry
        return ((jnp.abs(following) > jnp.abs(last)) | (jnp.abs(following) > jnp.abs(excess))).any()

    def extend(carry: tuple[Array, ...]) -> tuple[Array, ...]:
        n, excess, _, following = carry
        return n + 1, excess + following, following, -following * ratio(n + 1)

    n = jnp.zeros((), x.dtype)
    start: tuple[Array, ...] = (n, 1 - uniform, jnp.ones_like(x), -ratio(n))
    return possible & (lax.while_loop(undecided, extend, start)[1] > 0)
