"""The document effect: snippets from one text tend to share a sense.

    σ ~ Uniform(0, max),    u[text, k] ~ N(0, σ²)
    p(a snippet's sense) = softmax(φ[g,t] + u[text])

softmax(φ) then describes a typical text. The share of uses is an average over texts.
"""

import dataclasses
import functools
import math
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import scipy.linalg
import scipy.stats
from jax import Array
from numpyro.distributions import Normal, Uniform

from disc_jax.models.coordinates import contrast_information
from disc_jax.models.counts import Counts, Documents, Sites, product

AXES = {"document_sd": (), "document_offset": ("document", "sense")}

_QUADRATURE_POINTS = 256
# Of the bound. Nearer to zero, the gradient overflows in float32 and a chain freezes.
_LEAST_SD = 1e-3


def prior(documents: Documents, senses: int, max_sd: float) -> Sites:
    sd = numpyro.sample("document_sd", Uniform(_LEAST_SD * max_sd, max_sd, validate_args=False))
    offsets = Normal(0.0, sd).expand([len(documents.sizes), senses]).to_event(2)
    return {"document_sd": sd, "document_offset": numpyro.sample("document_offset", offsets)}


def log_sense_prior(sites: Sites, counts: Counts) -> Array:
    """log p(z_d = k) as [sense, snippet]."""
    assert counts.documents is not None
    phi, index = jnp.asarray(sites["phi"]), counts.documents.of_snippet
    logits = (
        phi.reshape(-1, phi.shape[-1])[counts.cell] + jnp.asarray(sites["document_offset"])[index]
    )
    in_known_text = jax.nn.log_softmax(logits.T, axis=0)
    if counts.documents.is_new is None:
        return in_known_text
    unseen = jnp.log(share_in_new_texts(sites)).reshape(-1, phi.shape[-1])[counts.cell]
    return jnp.where(counts.documents.is_new, unseen.T, in_known_text)


def share_of_uses(sites: Sites, counts: Counts) -> Array:
    """[genre, period, sense]: the mean over a period's snippets, or else over new texts."""
    expected = share_in_new_texts(sites)
    each = (jnp.exp(log_sense_prior(sites, counts)) * counts.is_snippet).T
    sums = jax.ops.segment_sum(each, counts.cell, counts.genres * counts.periods)
    uses = counts.snippet_counts[..., None]
    return jnp.where(uses > 0, sums.reshape(expected.shape) / jnp.maximum(uses, 1), expected)


def share_in_new_texts(sites: Sites) -> Array:
    """E softmax(φ + u) over the texts that could have been written, by quasi-Monte Carlo."""
    phi = jnp.asarray(sites["phi"])
    offsets = sites["document_sd"] * normal_points(phi.shape[-1])
    return jax.nn.softmax(phi[..., None, :] + offsets).mean(-2)


@functools.cache
def normal_points(senses: int) -> np.ndarray:
    uniform = scipy.stats.qmc.Sobol(senses, seed=0).random(_QUADRATURE_POINTS // 2)
    half = scipy.stats.norm.ppf(uniform.clip(1e-9, 1 - 1e-9))
    return np.r_[half, -half]


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class SdBlock:
    """σ, by its probit. Its prior is then a standard normal, which pulls a stray chain back."""

    max_sd: Any
    size = 1

    def forward(self, x: Array, earlier: Sites) -> tuple[Sites, Array]:
        share = _LEAST_SD + (1 - _LEAST_SD) * jax.scipy.special.ndtr(x[0])
        return {"document_sd": self.max_sd * share}, -(x[0] ** 2) / 2

    def backward(self, sites: Sites) -> Array:
        share = (sites["document_sd"] / self.max_sd - _LEAST_SD) / (1 - _LEAST_SD)
        return jax.scipy.special.ndtri(jnp.clip(share, 1e-6, 1 - 1e-6))[None]


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class OffsetBlock:
    """The offsets, standardised by roughly their posterior given σ and φ.

    A short text's offset scales with σ. A long text fixes φ + u, so its offset falls as φ rises.
    """

    information: Any  # [document, contrast]
    cell: Any  # [document]
    contrasts: Any  # [sense, contrast], orthogonal

    @property
    def size(self) -> int:
        return math.prod(self.information.shape)

    def forward(self, x: Array, earlier: Sites) -> tuple[Sites, Array]:
        centre, scale = self._given(earlier)
        value = centre + scale * x.reshape(scale.shape)
        offsets = product(value, self.contrasts.T)
        return {"document_offset": offsets}, jnp.log(scale).sum()

    def backward(self, sites: Sites) -> Array:
        centre, scale = self._given(sites)
        return jnp.ravel((product(sites["document_offset"], self.contrasts) - centre) / scale)

    def _given(self, sites: Sites) -> tuple[Array, Array]:
        variance = 1 / (sites["document_sd"] ** -2 + self.information)
        phi = product(sites["phi"], self.contrasts)
        by_document = phi.reshape(-1, phi.shape[-1])[self.cell]
        return -variance * self.information * by_document, jnp.sqrt(variance)


def blocks(documents: Documents, senses: int, max_sd: float) -> tuple[SdBlock, OffsetBlock]:
    information = np.outer(documents.sizes, contrast_information(senses, documents=True))
    contrasts = scipy.linalg.helmert(senses, full=True).T
    return SdBlock(np.array(max_sd)), OffsetBlock(information, documents.cell, contrasts)
