"""When the chains have run long enough."""

import math
from typing import NamedTuple

import numpy as np

from disc_jax.inference import arviz_adapter

MAX_RHAT = 1.01
MIN_ESS = 400
_SUSPECTS = 3
# Chains that are worth fewer draws may never have met, and give no rate to go by.
_LEAST_ESS_TO_FORECAST = 20


class Convergence(NamedTuple):
    max_rhat: float
    min_ess: float

    @property
    def reached(self) -> bool:
        return self.max_rhat <= MAX_RHAT and self.min_ess >= MIN_ESS

    @property
    def shortfall(self) -> float:
        """How many times longer the chains should be, since ESS and 1 / (R-hat − 1) grow so."""
        return max(MIN_ESS / max(self.min_ess, 1), (self.max_rhat - 1) / (MAX_RHAT - 1))

    def draws_needed(self, draws: int) -> int | None:
        """A forecast from `draws` in each chain, rounded up to two digits, if one can be made."""
        if self.min_ess < _LEAST_ESS_TO_FORECAST:
            return None
        needed = draws * max(self.shortfall, 1.1)
        unit = 10 ** max(math.floor(math.log10(needed)) - 1, 0)
        return unit * math.ceil(needed / unit)


def watched(prevalence: np.ndarray, log_likelihood: np.ndarray) -> np.ndarray:
    """The draws to judge: the prevalence, or with one sense the log-likelihood."""
    return prevalence if prevalence.shape[-1] > 1 else log_likelihood[..., None]


def assess(draws: np.ndarray) -> Convergence:
    """The worst R-hat and bulk ESS of [chain, draw, ...] values (Vehtari and others 2021)."""
    rhat, ess = arviz_adapter.rhat(draws), arviz_adapter.ess(draws)
    if not (np.isfinite(rhat).all() and np.isfinite(ess).all()):
        return Convergence(math.inf, 0.0)
    return Convergence(float(rhat.max()), float(ess.min()))


def assess_quickly(draws: np.ndarray, *, independent: bool = False) -> Convergence:
    """The verdict of `assess`, sooner. If it is no, the figures may be of a few values only.

    Draws that are nearly `independent` seldom lack ESS, so it waits until their R-hat passes.
    """
    flat = draws.reshape(*draws.shape[:2], -1)
    if independent:
        rhat = float(np.nan_to_num(arviz_adapter.rhat(flat), nan=math.inf).max())
        ess = arviz_adapter.ess(flat).min() if rhat <= MAX_RHAT else MIN_ESS
        return Convergence(rhat, float(np.nan_to_num(ess)))
    suspects = assess(flat[..., np.argsort(-_disagreement(flat))[:_SUSPECTS]])
    return assess(flat) if suspects.reached else suspects


def _disagreement(flat: np.ndarray) -> np.ndarray:
    """For each value, how much of its variance lies between the halves of the chains."""
    half = flat.shape[1] // 2
    means = np.concatenate([flat[:, :half].mean(1), flat[:, half:].mean(1)])
    return means.var(0) / flat.var((0, 1)).clip(1e-30)
