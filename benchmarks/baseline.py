"""DiSC as a textbook would write it in NumPyro: centred, padded, with a full log-softmax."""

import time
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import scipy.special
from numpyro.distributions import ImproperUniform as Flat
from numpyro.distributions import Normal, constraints
from numpyro.infer import MCMC, NUTS

import disc_jax as dj
from benchmarks.common import TOP_WORDS


class BaselineRun(NamedTuple):
    prevalence: np.ndarray  # [chain, draw, genre, period, sense]
    top_words: np.ndarray  # [chain, draw, sense, period, rank]
    cpu_seconds: float  # after warm-up and compilation


def autoregressive(name: str, shape: tuple[int, ...], alpha: float, kappa: float) -> jax.Array:
    """A centred AR(1) process along the second axis from the end."""
    x = numpyro.sample(name, Flat(constraints.real, (), shape))
    first = Normal(0, (kappa / (1 - alpha**2)) ** 0.5).log_prob(x[..., 0, :])
    later = Normal(alpha * x[..., :-1, :], kappa**0.5).log_prob(x[..., 1:, :])
    numpyro.factor(f"{name}_prior", first.sum() + later.sum())
    return x


def textbook_disc(data: dj.Snippets, settings: dj.DiSC) -> None:
    genres, periods, words = len(data.genres), len(data.periods), len(data.vocabulary)
    senses = settings.senses
    is_token = np.arange(data.lengths.max()) < data.lengths[:, None]
    tokens = np.zeros(is_token.shape, int)
    tokens[is_token] = data.word_ids

    phi = autoregressive("phi", (genres, periods, senses), settings.alpha_phi, settings.kappa_phi)
    theta = autoregressive("theta", (periods, words), settings.alpha_theta, settings.kappa_theta)
    chi = numpyro.sample("chi", Normal(0, settings.kappa_chi**0.5).expand([senses, words]))
    log_psi = jax.nn.log_softmax(chi[:, None] + theta)
    log_words = jnp.where(is_token, log_psi[:, data.period_index[:, None], tokens], 0).sum(-1)
    log_phi = jax.nn.log_softmax(phi)[data.genre_index, data.period_index]
    numpyro.factor("words", jax.nn.logsumexp(log_phi + log_words.T, axis=-1).sum())


def run_baseline(data: dj.Snippets, settings: dj.DiSC, warmup: int, draws: int) -> BaselineRun:
    """One chain of NumPyro's NUTS at its defaults."""
    kernel = NUTS(lambda: textbook_disc(data, settings))
    mcmc = MCMC(kernel, num_warmup=warmup, num_samples=draws, progress_bar=False)
    mcmc.warmup(jax.random.PRNGKey(0))

    # `MCMC.run` compiles on every call, which must not count against the baseline.
    def step(state: tuple, _: None) -> tuple[tuple, dict]:
        state = kernel.sample(state, (), {})
        return state, state.z

    state = jax.block_until_ready(mcmc.post_warmup_state)
    sample = jax.jit(lambda start: jax.lax.scan(step, start, length=draws)[1])
    compiled = sample.lower(state).compile()
    began = time.process_time()
    samples = jax.tree.map(np.asarray, compiled(state))
    seconds = time.process_time() - began

    psi = scipy.special.softmax(samples["chi"][:, :, None] + samples["theta"][:, None], axis=-1)
    top = np.argsort(-psi.mean((0, 2)), axis=-1)[:, :TOP_WORDS]
    top_words = np.take_along_axis(psi, top[None, :, None], axis=-1)
    return BaselineRun(scipy.special.softmax(samples["phi"], -1)[None], top_words[None], seconds)
