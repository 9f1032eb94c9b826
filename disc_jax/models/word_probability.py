"""Word probabilities from draws of the parameters, one draw at a time to bound the memory."""

from collections.abc import Iterable

import numpy as np
import scipy.special

from disc_jax.models.base import Model
from disc_jax.models.coordinates import Sites


def word_probability(model: Model, sites: Sites) -> np.ndarray:
    """ψ̃[sense, period, word] for one draw."""
    return scipy.special.softmax(np.asarray(model.word_logits(sites)), axis=-1)


def mean_word_probability(model: Model, draws: Iterable[Sites]) -> np.ndarray:
    total, count = np.zeros(()), 0
    for sites in draws:
        total, count = total + word_probability(model, sites).astype(float), count + 1
    return total / count
