"""Matching senses between draws, chains and modes, by how they divide the snippets."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import linear_sum_assignment

from disc_jax.models.counts import Sites


def best_order(probability: np.ndarray, pivot: np.ndarray, pinned: int = 0) -> np.ndarray:
    """The order of the senses that brings [snippet, sense] `probability` nearest to `pivot`.

    The first `pinned` senses stay where they are.
    """
    return best_orders(probability[None], pivot, pinned)[0]


def best_orders(probability: np.ndarray, pivot: np.ndarray, pinned: int = 0) -> np.ndarray:
    """`best_order` for each draw of [draw, snippet, sense]."""
    orders = np.tile(np.arange(pivot.shape[1]), (len(probability), 1))
    if pinned == pivot.shape[1]:
        return orders
    overlaps = pivot[:, pinned:].T.astype(probability.dtype) @ probability[..., pinned:]
    for order, overlap in zip(orders, overlaps, strict=True):
        order[pinned:] = linear_sum_assignment(overlap, maximize=True)[1] + pinned
    return orders


def by_size(probability: np.ndarray, pinned: int = 0) -> np.ndarray:
    """The stable order: pinned senses, then the others from the commonest down."""
    order = np.argsort(-probability[:, pinned:].sum(0), kind="stable")
    return np.r_[np.arange(pinned), order + pinned]


def reordered(sites: Sites, axes: Mapping[str, tuple[str, ...]], order: np.ndarray) -> Sites:
    """A copy of `sites` with its senses in `order`. Leading axes are allowed."""
    moves = order.tolist() != list(range(len(order)))
    return {
        name: np.take(value, order, axis=axes[name].index("sense") - len(axes[name]))
        if moves and "sense" in axes[name]
        else np.array(value)
        for name, value in sites.items()
    }


def distance(first: np.ndarray, second: np.ndarray) -> float:
    """How far apart two aligned divisions of the snippets are, from 0 to 1.

    It is the share of a sense's snippets that differ, for the sense that differs most, so a
    small sense counts too. The floor keeps a nearly unused sense from deciding.
    """
    floor = 0.04 * len(first)
    return float((np.abs(first - second).sum(0) / ((first + second).sum(0) + floor)).max())


def matched_distance(first: np.ndarray, second: np.ndarray, pinned: int = 0) -> float:
    """`distance`, once the senses of the first are matched to those of the second."""
    return distance(first[:, best_order(first, second, pinned)], second)


def shares_of_the_rest(shares: np.ndarray, senses: int) -> np.ndarray:
    """The first `senses` along the last axis, as shares of their own total."""
    kept = shares[..., :senses].clip(1e-30)
    return kept / kept.sum(-1, keepdims=True)
