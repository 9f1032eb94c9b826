"""Coordinates in which a posterior is close to a standard normal.

They are a fixed change of variables, built from the prior and the raw counts. A poor choice
costs speed and never changes the posterior.
"""

import dataclasses
import math
from typing import Any, NamedTuple, Protocol

import jax
import jax.numpy as jnp
import numpy as np
import scipy.linalg
import scipy.special
from jax import Array

from disc_jax.models.counts import Counts, Sites, product

_STATIC = {"static": True}
_MOST_TOGETHER = 600  # values of φ in a genre, beyond which a full matrix costs more than it saves
_NEWTON_STEPS = 6


class AnyBlock(Protocol):
    """The coordinates of some sites, which may depend on the sites of the blocks before it."""

    @property
    def size(self) -> int: ...

    def forward(self, x: Array, earlier: Sites) -> tuple[Sites, Array]: ...

    def backward(self, sites: Sites) -> Array: ...


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Block:
    """value = centre + left · (scale ∘ x) · rightᵀ, cut by rows into the sites `names`."""

    names: tuple[str, ...] = dataclasses.field(metadata=_STATIC)
    centre: Any
    scale: Any
    left: Any = None
    right: Any = None
    cuts: tuple[int, ...] = dataclasses.field(default=(), metadata=_STATIC)
    positive: bool = dataclasses.field(default=False, metadata=_STATIC)
    shape: tuple[int, ...] = dataclasses.field(default=(), metadata=_STATIC)  # if not the scale's

    @property
    def size(self) -> int:
        return math.prod(self.scale.shape)

    def forward(self, x: Array, earlier: Sites) -> tuple[Sites, Array]:
        value = self.scale * x.reshape(self.scale.shape)
        if self.left is not None:
            value = product(self.left, value)
        if self.right is not None:
            value = product(value, self.right.T)
        value = (value + self.centre).reshape(self.shape or value.shape)
        if self.positive:
            return {self.names[0]: jnp.exp(value)}, value.sum()
        parts = jnp.split(value, self.cuts) if self.cuts else [value]
        return dict(zip(self.names, parts, strict=True)), jnp.zeros(())

    def backward(self, sites: Sites) -> Array:
        parts = [sites[name] for name in self.names]
        value = jnp.concatenate(parts) if self.cuts else parts[0].reshape(self.scale.shape)
        value = (jnp.log(value) if self.positive else value) - self.centre
        if self.left is not None:
            value = product(jnp.linalg.inv(self.left), value)
        if self.right is not None:
            value = product(value, self.right)  # it is orthogonal
        return jnp.ravel(value / self.scale)


class Coordinates(NamedTuple):
    """Maps one flat vector to a model's sites, and back."""

    blocks: tuple[AnyBlock, ...]

    @property
    def size(self) -> int:
        return sum(block.size for block in self.blocks)

    def to_sites(self, position: Array) -> tuple[Sites, Array]:
        """The sites, and the log of the Jacobian up to a constant."""
        ends = np.cumsum([block.size for block in self.blocks])
        sites: Sites = {}
        log_jacobian = jnp.zeros(())
        for block, x in zip(self.blocks, jnp.split(position, ends[:-1]), strict=True):
            values, change = block.forward(x, sites)
            sites |= values
            log_jacobian += change
        return sites, log_jacobian

    def from_sites(self, sites: Sites) -> Array:
        return jnp.concatenate([block.backward(sites) for block in self.blocks])


def prevalence_block(precision: np.ndarray, senses: int, counts: Counts) -> Block:
    """φ: smooth shapes over time, by contrasts between the senses."""
    solved = [scipy.linalg.eigh(np.diag(row), precision) for row in _worth(counts, senses)]
    snippets = np.stack([values for values, _ in solved]).clip(0)
    information = contrast_information(senses, documents=counts.documents is not None)
    return Block(
        names=("phi",),
        centre=np.zeros(()),
        scale=(1 + snippets[..., None] * information) ** -0.5,
        left=np.stack([vectors for _, vectors in solved]),
        right=scipy.linalg.helmert(senses, full=True).T,
    )


def known_shares_block(precision: np.ndarray, shares: np.ndarray, counts: Counts) -> Block:
    """φ by its normal approximation, where the [genre, period, sense] shares are roughly known."""
    genres, periods, senses = shares.shape
    if periods * senses > _MOST_TOGETHER:
        return prevalence_block(precision, senses, counts)
    uses, prior = _worth(counts, senses)[..., None], np.kron(precision, np.eye(senses))
    phi = np.log(uses * shares + 0.5)
    phi -= phi.mean(-1, keepdims=True)
    for _ in range(_NEWTON_STEPS):
        p = scipy.special.softmax(phi, -1)
        bends = (uses * p)[..., None] * (np.eye(senses) - p[..., None, :])
        covariance = np.linalg.inv(prior + np.stack([scipy.linalg.block_diag(*b) for b in bends]))
        slope = (uses * (shares - p)).reshape(genres, -1, 1) - prior @ phi.reshape(genres, -1, 1)
        phi += (covariance @ slope).reshape(phi.shape).clip(-1, 1)
    centre = phi.reshape(genres, -1, 1)
    # The symmetric root keeps each coordinate near one share, which warm-up can then tune.
    variances, axes = np.linalg.eigh(covariance)
    root = axes * variances[:, None] ** 0.5 @ axes.swapaxes(1, 2)
    return Block(("phi",), centre, np.ones(centre.shape), root, shape=shares.shape)


def contrast_information(senses: int, *, documents: bool) -> np.ndarray:
    """What one snippet says of each contrast. The softmax cannot see the mean over senses.

    A snippet half reveals its sense, and says less where texts lean to one sense each.
    """
    return np.r_[0.0, np.full(senses - 1, (0.3 if documents else 0.5) / senses)]


def _worth(counts: Counts, senses: int) -> np.ndarray:
    """[genre, period]: how many independent snippets the data are worth."""
    if counts.documents is None:
        return np.asarray(counts.snippet_counts)
    sizes = np.asarray(counts.documents.sizes)
    each = sizes / (1 + sizes * contrast_information(senses, documents=True)[-1])
    worth = np.bincount(counts.documents.cell, each, counts.genres * counts.periods)
    return worth.reshape(counts.genres, counts.periods)


def additive_block(
    precision: np.ndarray,
    senses: int,
    by_period: np.ndarray,
    level: np.ndarray,
    tokens: np.ndarray,
    level_tokens: np.ndarray | None = None,
) -> Block:
    """χ above θ, for columns with this `precision`, expected `level` and number of `tokens`.

    `by_period` is how much of the evidence each period has.

    The data see each sense's level (χ[k] plus θ's mean over time) and θ's shape over time.
    They cannot see χ rising as θ falls. Each of these gets coordinates of its own. Where
    the senses' mean level is seen by fewer `level_tokens`, so does that.
    """
    share = period_shares(by_period)
    levels = np.c_[np.eye(senses), np.tile(share, (senses, 1))]
    unseen = np.r_[np.ones(senses), -np.ones(len(share))]
    raises = np.eye(len(unseen), senses)
    raises -= np.outer(unseen, unseen @ precision @ raises) / (unseen @ precision @ unseen)

    over_time = np.diag(share) - np.outer(share, share)
    shape_information = scipy.linalg.block_diag(np.zeros((senses, senses)), over_time)
    rest = scipy.linalg.null_space(levels)
    _, shapes = scipy.linalg.eigh(rest.T @ shape_information @ rest, rest.T @ precision @ rest)

    by_sense = np.eye(senses) if level_tokens is None else scipy.linalg.helmert(senses, full=True)
    left = np.c_[raises @ by_sense.T, rest @ shapes]
    seen = np.tile(tokens, (len(left), 1))
    if level_tokens is not None:
        seen[0] = level_tokens
    information = shape_information + levels.T @ levels / senses
    from_prior, from_token = (np.diag(left.T @ m @ left)[:, None] for m in (precision, information))
    return Block(
        names=("chi", "theta"),
        centre=np.outer(raises.sum(1), level),
        scale=(from_prior + from_token.clip(0) * seen) ** -0.5,
        left=left,
        cuts=(senses,),
    )


def period_shares(by_period: np.ndarray) -> np.ndarray:
    return (by_period + 1e-3) / (by_period + 1e-3).sum()
