"""When the chains have run long enough."""

import math
from typing import NamedTuple

import numpy as np

from disc_jax.inference import arviz_adapter

MAX_RHAT = 1.01
MIN_ESS = 400
_SUSPECTS = 3
_STRETCHES, _SHORTEST_STRETCH = 8, 25  # in draws
_LEAST_GAP = 0.1  # between the stretches' means, in standard deviations within a chain


class Convergence(NamedTuple):
    max_rhat: float
    min_ess: float

    @property
    def reached(self) -> bool:
        return self.max_rhat <= MAX_RHAT and self.min_ess >= MIN_ESS

    @property
    def shortfall(self) -> float:
        """How many times longer the chains should be. ESS and 1 / (R-hat − 1) grow with length."""
        return max(MIN_ESS / max(self.min_ess, 1), (self.max_rhat - 1) / (MAX_RHAT - 1))


def watched(prevalence: np.ndarray, log_likelihood: np.ndarray) -> np.ndarray:
    """With one sense the prevalence is always 1, so the log-likelihood is judged instead."""
    return prevalence if prevalence.shape[-1] > 1 else log_likelihood[..., None]


def assess(draws: np.ndarray) -> Convergence:
    rhat, ess = arviz_adapter.rhat(draws), arviz_adapter.ess(draws)
    if not (np.isfinite(rhat).all() and np.isfinite(ess).all()):
        return Convergence(math.inf, 0.0)
    return Convergence(float(rhat.max()), float(ess.min()))


def assess_quickly(draws: np.ndarray, *, independent: bool = False) -> Convergence:
    """The same verdict. Where it is no, the figures may be of a few of the worst values only.

    Draws that are nearly `independent` seldom lack ESS, so it waits until their R-hat passes.
    """
    flat = draws.reshape(*draws.shape[:2], -1)
    if independent:
        rhat = float(np.nan_to_num(arviz_adapter.rhat(flat), nan=math.inf).max())
        ess = arviz_adapter.ess(flat).min() if rhat <= MAX_RHAT else MIN_ESS
        return Convergence(rhat, float(np.nan_to_num(ess)))
    suspects = assess(flat[..., np.argsort(-_disagreement(flat))[:_SUSPECTS]])
    return assess(flat) if suspects.reached else suspects


def separate_chains(draws: np.ndarray) -> list[np.ndarray]:
    """The chains in two sets, if all through their later draws a value has kept those apart.

    Chains that cross, however seldom, are weighing the readings against each other, and only need
    time. Those that never do would give each reading the weight of the chains that began in it.
    """
    chains, length = len(draws), draws.shape[1] // (2 * _STRETCHES)
    if chains < 2 or length < _SHORTEST_STRETCH:
        return []
    later = draws[:, -length * _STRETCHES :].reshape(chains, _STRETCHES, length, -1)
    means = later.mean(2)
    order = np.argsort(means.mean(1), axis=0)  # [chain, value]
    lowest, highest = (np.take_along_axis(end, order, 0) for end in (means.min(1), means.max(1)))
    below, above = np.maximum.accumulate(highest), np.minimum.accumulate(lowest[::-1])[::-1]
    gaps = (above[1:] - below[:-1]) / later.std((1, 2)).mean(0).clip(1e-12)
    last, value = np.unravel_index(gaps.argmax(), gaps.shape)
    return np.split(order[:, value], [last + 1]) if gaps.max() > _LEAST_GAP else []


def _disagreement(flat: np.ndarray) -> np.ndarray:
    """For each value, how much of its variance lies between the halves of the chains."""
    half = flat.shape[1] // 2
    means = np.concatenate([flat[:, :half].mean(1), flat[:, half:].mean(1)])
    return means.var(0) / flat.var((0, 1)).clip(1e-30)
