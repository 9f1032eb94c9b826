"""Posteriors of DiSC whose rival modes, and their masses, are known.

Each word has three topics, a, b and c, and the model has room for two senses. So two topics must
share a sense, and a mode is named by the topic that is left alone. Where two topics are copies of
each other under other words, their modes have equal mass. `masses` weighs them in any case.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import scipy.optimize
import scipy.special
import scipy.stats

import disc_jax as dj
from disc_jax import hardware

PERIODS = 2
# DiSC's published priors: the root of an AR(1)'s covariance, and the spread of χ.
OVER_TIME = np.linalg.cholesky(0.25 / 0.19 * np.array([[1, 0.9], [0.9, 1]]))
CHI_SD = 1.25**0.5
MISSED = 0.1  # a fit misses a mode if under this share of its draws are in it


class Topic(NamedTuple):
    snippets: int
    length: int
    words: int


class Posterior(NamedTuple):
    topics: tuple[Topic, Topic, Topic]
    heavy: tuple[int, ...]  # the modes that have about a third of the mass or more


_LARGE = Topic(60, 7, 10)
POSTERIORS = {
    "three far": Posterior((Topic(48, 7, 8),) * 3, (0, 1, 2)),
    # The mode that leaves a alone predicts far worse than its mass would suggest.
    "two far and unlike": Posterior((Topic(65, 6, 3), Topic(95, 6, 26), Topic(57, 6, 13)), (0, 1)),
    # In the rest, a small topic can join either large one, and the search sees one mode.
    "two near": Posterior((_LARGE, _LARGE, Topic(24, 3, 4)), (0, 1)),
    "two near and unequal": Posterior((_LARGE, Topic(61, 7, 10), Topic(24, 3, 4)), (0, 1)),
    "two near, seldom crossed": Posterior((_LARGE, _LARGE, Topic(20, 2, 4)), (0, 1)),
    "two very near, seldom crossed": Posterior((_LARGE, _LARGE, Topic(6, 4, 4)), (0, 1)),
    "two near, often crossed": Posterior((_LARGE, _LARGE, Topic(14, 2, 4)), (0, 1)),
}


def snippets(topics: tuple[Topic, ...]) -> dj.Snippets:
    """Each snippet's label is its topic."""
    tokens, times, labels = [], [], []
    for name, topic in zip("abc", topics, strict=True):
        drawn = np.random.default_rng(0).integers(topic.words, size=(topic.snippets, topic.length))
        tokens += [[f"{name}{word}" for word in row] for row in drawn]
        times += [row % PERIODS for row in range(topic.snippets)]
        labels += [name] * topic.snippets
    return dj.Snippets.from_tokens(tokens, time=times, label=labels)


def _odd_one_out(by_topic: np.ndarray) -> np.ndarray:
    return np.abs(by_topic - by_topic.mean(-1, keepdims=True)).argmax(-1)


def visited(fit: dj.Fit) -> np.ndarray:
    """The share of the draws in each mode, by which topic's words lean away from the others'."""
    chi = fit.draws("chi").to_numpy()
    lean = chi[..., 0, :] - chi[..., 1, :]
    topic = np.array([word[0] for word in fit.data.vocabulary])
    alone = _odd_one_out(np.stack([lean[..., topic == name].mean(-1) for name in "abc"], -1))
    return np.bincount(alone.ravel(), minlength=3) / alone.size


def rivals_shown(fit: dj.Fit) -> set[int]:
    """The other modes that the fit lists, if it warns of any."""
    if not any(warning.startswith("Another way") for warning in fit.diagnostics.warnings):
        return set()
    topic = np.array(fit.data.labels)
    firsts = (mode.sense_probability[:, 0] for mode in fit._record.modes[1:])
    return {int(_odd_one_out(np.array([p[topic == n].mean() for n in "abc"]))) for p in firsts}


def outcome(fit: dj.Fit, posterior: Posterior) -> dict[str, bool]:
    """A fit is misleading if it is called converged, and misses a heavy mode without showing it.

    A warning about some other mode does not excuse it.
    """
    shares, converged = visited(fit), fit.diagnostics.converged
    missed = {mode for mode in posterior.heavy if shares[mode] < MISSED}
    is_shown = bool(missed) and missed <= rivals_shown(fit)
    return {
        "converged": converged,
        "missed": bool(missed),
        "warned of a rival": is_shown,
        "misleading": converged and bool(missed) and not is_shown,
    }


def masses(data: dj.Snippets, draws: int = 40_000) -> np.ndarray:
    """Each mode's mass, by importance sampling about its peak, with a density written out here.

    It holds for modes that are well apart, and is good to a few hundredths.
    """
    bags = np.array([[tokens.count(word) for word in data.vocabulary] for tokens in data.tokens])
    words, period = bags.shape[1], data.period_index

    def log_density(standard: jax.Array) -> jax.Array:
        phi, theta, chi = jnp.split(standard.reshape(2, -1), [2, 2 + words], axis=1)
        log_share = jax.nn.log_softmax(OVER_TIME @ phi)
        log_word = jax.nn.log_softmax((OVER_TIME @ theta)[:, None] + CHI_SD * chi)
        by_sense = log_share[period] + jnp.einsum("dv,dkv->dk", bags, log_word[period])
        return jax.nn.logsumexp(by_sense, 1).sum() - (standard**2).sum() / 2

    log_masses = []
    with hardware.float64(True):
        loss = jax.jit(jax.value_and_grad(lambda x: -log_density(x)))
        hessian = jax.jit(jax.hessian(log_density))
        for name in "abc":
            lean = np.array([word[0] == name for word in data.vocabulary]) * 4.0 - 2
            start = np.c_[np.zeros((2, 2 + words)), [lean, -lean]].ravel()
            peak = scipy.optimize.minimize(loss, start, jac=True, method="L-BFGS-B").x
            spread = np.linalg.inv(-hessian(peak))
            proposal = scipy.stats.multivariate_t(peak, spread, df=100, seed=0)
            drawn = proposal.rvs(draws)
            ratios = jax.lax.map(log_density, drawn, batch_size=100) - proposal.logpdf(drawn)
            log_masses.append(scipy.special.logsumexp(ratios))
    return scipy.special.softmax(log_masses)
