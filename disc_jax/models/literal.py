"""DiSC as the paper's algorithm box states it. `DiSC` has the same density, computed faster."""

from typing import Any

import jax
import numpyro
from numpyro.distributions import Normal

from disc_jax.models.priors import TimeSeries


def disc(bags: Any, genre: Any, period: Any, G: int, T: int, K: int) -> None:
    """bags[d, v] counts word v in snippet d, which is from genre[d] and period[d]."""
    V = bags.shape[1]
    phi = numpyro.sample("phi", TimeSeries.stationary(alpha=0.9, kappa=0.25, shape=(G, T, K)))
    theta = numpyro.sample("theta", TimeSeries.stationary(alpha=0.9, kappa=0.25, shape=(T, V)))
    chi = numpyro.sample("chi", Normal(0, 1.25**0.5).expand([K, V]).to_event(2))
    log_prevalence = jax.nn.log_softmax(phi)  # [genre, period, sense]
    log_word_probability = jax.nn.log_softmax(theta[:, None] + chi)  # [period, sense, word]

    # Each snippet draws a sense, and then its words. The sense is summed out.
    sense = log_prevalence[genre, period]
    words_given_sense = (bags[:, None] * log_word_probability[period]).sum(-1)
    numpyro.factor("words", jax.nn.logsumexp(sense + words_given_sense, axis=-1))
