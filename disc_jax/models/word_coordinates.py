"""Coordinates for the effects of sense and time on the context words."""

import dataclasses
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import scipy.linalg
from jax import Array

from disc_jax.models.coordinates import Block, additive_block, period_shares
from disc_jax.models.counts import Counts, Sites, product
from disc_jax.models.evidence.words import words_of


def free_block(precision: np.ndarray, senses: int, counts: Counts) -> Block:
    """ψ: shapes over time that are independent under both the prior and the counts."""
    information, left = scipy.linalg.eigh(np.diag(period_shares(period_tokens(counts))), precision)
    level, tokens = word_levels(counts)
    scale = (1 + information.clip(0)[:, None] * tokens / senses) ** -0.5
    # A copy of `left` for each sense spares XLA a slow transposition of ψ.
    return Block(("psi",), level, np.stack([scale] * senses), np.stack([left] * senses))


def word_levels(counts: Counts) -> tuple[np.ndarray, np.ndarray]:
    """Each word's centred log frequency, and its number of tokens."""
    tokens, is_word = (
        np.asarray(words_of(counts).word_counts).sum(0),
        np.asarray(words_of(counts).is_word),
    )
    level = np.log(tokens + 1)
    return (level - np.average(level, weights=is_word)) * is_word, tokens


def period_tokens(counts: Counts) -> np.ndarray:
    return np.asarray(words_of(counts).word_counts).sum(1)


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
        return self.centre - product(self.slope, mean)


def embedded_blocks(
    precision: np.ndarray, senses: int, counts: Counts, kappa_bias: float
) -> tuple[Block, BiasBlock]:
    """χ above θ, along the principal axes of the tokens' vectors, and then ς.

    `precision` is that of one column of χ above θ.
    """
    rho, (level, tokens) = np.asarray(words_of(counts).vectors).T, word_levels(counts)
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
    periods = period_tokens(counts)
    weights = np.r_[np.full(senses, 1 / senses), periods / max(periods.sum(), 1)]
    return (
        dataclasses.replace(additive_block(precision, senses, periods, centre, *seen), right=axes),
        BiasBlock(taken_up * offset, np.sqrt(variance), taken_up[:, None] * centred, weights),
    )
