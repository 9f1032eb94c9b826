"""Gibbs sampling with auxiliary uniform variables (Mimno, Wallach and McCallum 2008)."""

import dataclasses
from typing import ClassVar

import jax
import jax.numpy as jnp
from jax import Array, lax

from disc_jax.samplers.paper.base import open_uniforms
from disc_jax.samplers.paper.gibbs import Columns, GibbsSampler, sweep
from disc_jax.samplers.paper.truncated_normal import truncated_normal


@dataclasses.dataclass(frozen=True, kw_only=True)
class AuxUniform(GibbsSampler):
    """Draws each logit from its prior, between bounds that two Beta variables set.

    An entry with probability p and n of the N counts has n uniforms below p and N − n above.
    Only the nearest two matter: p · Beta(n, 1) and 1 − (1 − p) · Beta(N − n, 1). In DiSC an
    entry enters several softmaxes, and must stay within the bounds of them all.
    """

    name: ClassVar[str] = "aux-uniform"
    default_warmup: ClassVar[int] = 5000

    def redraw(self, columns: Columns, key: Array) -> Array:
        sides = jnp.stack([columns.counts, columns.counts.sum(0) - columns.counts], axis=1)
        for_betas, uniforms = open_uniforms(key, sides.shape, columns.value.shape)
        # −log Beta(n, 1) is Exponential(n). A count of zero makes it infinite: there is no bound.
        gaps = -jnp.log(for_betas) / sides
        sd = lax.rsqrt(columns.precision)

        def draw(value: Array, eta: Array, inputs: tuple[Array, ...]) -> Array:
            mean, gaps, log_rests, uniform = inputs
            # logit(p) − logit(p · Beta) and its mirror image, in a form that cannot cancel.
            down, up = (gaps + jax.nn.softplus(jnp.stack([eta, -eta]) + log_rests)).min(1)
            lower, upper = (value - mean - down) / sd, (value - mean + up) / sd
            return mean + sd * truncated_normal(uniform, lower, upper)

        return sweep(columns, draw, (columns.mean, gaps, jnp.log(-jnp.expm1(-gaps)), uniforms))
