"""Coordinates for effects that act on the words through their vectors."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from disc_jax.models.coordinates import Block, Sites, additive_block, word_levels
from disc_jax.models.counts import Counts


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class BiasBlock:
    """ς, which falls as the mean of χ + θ raises a word."""

    centre: Any  # [word]
    scale: Any  # [word]
    slope: Any  # [word, dimension]
    weights: Any  # of the rows of χ and θ in their mean

    @property
    def size(self) -> int:
        return len(self.scale)

    def forward(self, x: Array, earlier: Sites) -> tuple[Sites, Array]:
        return {"bias": self._centre(earlier) + self.scale * x}, jnp.zeros(())

    def backward(self, sites: Sites) -> Array:
        return (sites["bias"] - self._centre(sites)) / self.scale

    def _centre(self, sites: Sites) -> Array:
        mean = (self.weights[:, None] * jnp.concatenate([sites["chi"], sites["theta"]])).sum(0)
        return self.centre - jnp.matmul(self.slope, mean, precision="highest")


def embedded_blocks(
    precision: np.ndarray, senses: int, counts: Counts, kappa_bias: float
) -> tuple[Block, BiasBlock]:
    """χ above θ, along the principal axes of the tokens' vectors, and then ς.

    `precision` is that of one column of χ above θ.
    """
    rho, (level, tokens) = np.asarray(counts.vectors).T, word_levels(counts)
    centred = rho - np.average(rho, axis=0, weights=tokens + 1e-9)
    information, axes = np.linalg.eigh(centred.T @ (tokens[:, None] * centred))

    # A common word's bias takes up whatever of its frequency the vectors do not explain.
    variance = 1 / (1 / kappa_bias + tokens)
    taken_up, left_over = tokens * variance, tokens * variance / kappa_bias
    explained = centred.T @ (left_over[:, None] * centred)
    ridge = explained + np.eye(len(explained)) * precision[0, 0]
    centre = np.linalg.solve(ridge, centred.T @ (left_over * level))
    offset = level - np.average(level - centred @ centre, weights=left_over + 1e-9)

    seen = information.clip(0), np.diag(axes.T @ explained @ axes)
    periods = np.asarray(counts.word_counts).sum(1)
    weights = np.r_[np.full(senses, 1 / senses), periods / max(periods.sum(), 1)]
    return (
        dataclasses.replace(additive_block(precision, senses, counts, centre, *seen), right=axes),
        BiasBlock(taken_up * offset, np.sqrt(variance), taken_up[:, None] * centred, weights),
    )
