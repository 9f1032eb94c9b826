"""When the chains have run long enough."""

import math
from typing import NamedTuple

import numpy as np

from disc_jax.inference import arviz_adapter

MAX_RHAT = 1.01
MIN_ESS = 400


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
