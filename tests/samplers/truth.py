"""A small posterior by importance sampling, in NumPy, with none of the package's model code."""

import functools
from typing import NamedTuple

import numpy as np
from scipy import stats
from scipy.special import softmax

WORDS, PERIODS, GENRES, SENSES = "abc", 3, 2, 2

# (genre, period, words). The last period is empty, and so is one snippet.
SNIPPETS = [
    *[(0, 0, words) for words in ("aaab", "aaa", "aaaa", "aba", "aac", "aa", "ccb")],
    *[(1, 0, words) for words in ("ccc", "cbcc", "cc", "aaa", "")],
    *[(0, 1, words) for words in ("abab", "bba", "ccc", "cc", "bcc", "cccc")],
    *[(1, 1, words) for words in ("ccbc", "ccc", "cac", "cc", "ccc", "abb")],
]

# None is a default and no two are equal, so that using one in place of another shows.
_WALK = {"kappa_psi": 0.2, "a": 4.0, "b": 1.5, "level_sd_phi": 0.9, "level_sd_psi": 1.2}
SETTINGS = {
    "DiSC": {
        "kappa_phi": 0.5,
        "kappa_theta": 0.3,
        "kappa_chi": 1.1,
        "alpha_phi": 0.7,
        "alpha_theta": 0.6,
    },
    "GASC": _WALK,
    "SCAN": _WALK,
}
# SCAN's problem also knows some senses, one of them against the evidence of its words.
KNOWN = {"DiSC": {}, "GASC": {}, "SCAN": {0: 0, 2: 0, 7: 1, 12: 0, 14: 0, 18: 1}}


class Estimate(NamedTuple):
    mean: np.ndarray
    error: np.ndarray  # the Monte Carlo standard error
    sd: np.ndarray


def statistics(phi, psi, kappa_phi=None):
    """[draw, statistic], from phi[draw,g,t,k] and psi[draw,k,t,v]. None depends on sense order."""
    prevalence, words = softmax(phi, -1), softmax(psi, -1)
    parts = [
        (prevalence**2).sum(-1),
        (prevalence[:, :, 1:] * prevalence[:, :, :-1]).sum(-1),
        words.mean(1),
        (words**2).mean(1),
        (np.diff(words, axis=2) ** 2).sum((1, 3)),
        np.einsum("ngtk,nkt->ngt", prevalence, words[..., 0]),
        *([] if kappa_phi is None else [np.log(kappa_phi)]),
    ]
    return np.concatenate([part.reshape(len(phi), -1) for part in parts], axis=1)


@functools.cache
def posterior(name):
    """Adapt a Student t proposal from the prior outwards, then take one long run from it."""
    rng = np.random.default_rng(0)
    centre, shape = np.zeros(_size(name)), np.eye(_size(name))
    for draws, power in [(20_000, 0.15), (20_000, 0.5), (20_000, 1), (40_000, 1), (150_000, 1)]:
        proposal = stats.multivariate_t(centre, shape, df=20, seed=rng)
        noise = proposal.rvs(draws)
        phi, psi, kappa_phi = _parameters(name, noise)
        log_weight = power * _log_likelihood(name, phi, psi) - (noise**2).sum(1) / 2
        log_weight -= proposal.logpdf(noise)
        if not KNOWN[name]:  # keep one of the two mirror images
            lead = (psi[:, :, :2, 0] - psi[:, :, :2, 2]).sum(-1)
            log_weight[lead[:, 0] < lead[:, 1]] = -np.inf
        weight = softmax(log_weight)
        centre, shape = weight @ noise, np.cov(noise.T, aweights=weight)
    assert 1 / (weight**2).sum() > 10_000
    return _weighted(statistics(phi, psi, kappa_phi), weight)


def prior(name):
    noise = np.random.default_rng(0).standard_normal((20_000, _size(name)))
    return _weighted(statistics(*_parameters(name, noise)), np.full(len(noise), 1 / len(noise)))


def _weighted(values, weight):
    mean = weight @ values
    squares = (values - mean) ** 2
    return Estimate(mean, np.sqrt(weight**2 @ squares), np.sqrt(weight @ squares))


def _genres(name):
    return 1 if name == "SCAN" else GENRES


def _size(name):
    words = (SENSES + PERIODS) * len(WORDS) if name == "DiSC" else SENSES * PERIODS * len(WORDS) + 1
    return _genres(name) * PERIODS * SENSES + words


def _parameters(name, noise):
    """Standard normal noise gives a draw from the prior."""
    given, draws = SETTINGS[name], len(noise)
    for_phi, rest = np.split(noise, [_genres(name) * PERIODS * SENSES], axis=1)
    for_phi = for_phi.reshape(draws, -1, PERIODS, SENSES)
    if name == "DiSC":
        rest = rest.reshape(draws, -1, len(WORDS))
        chi = given["kappa_chi"] ** 0.5 * rest[:, :SENSES, None]
        theta = _stationary(rest[:, None, SENSES:], given["alpha_theta"], given["kappa_theta"])
        return _stationary(for_phi, given["alpha_phi"], given["kappa_phi"]), chi + theta, None
    kappa_phi = stats.invgamma(given["a"], scale=given["b"]).ppf(stats.norm.cdf(rest[:, 0]))
    phi = _series(for_phi, given["level_sd_phi"], 1, np.sqrt(2 * kappa_phi)[:, None, None])
    for_psi = rest[:, 1:].reshape(draws, SENSES, PERIODS, -1)
    return (
        phi,
        _series(for_psi, given["level_sd_psi"], 1, (2 * given["kappa_psi"]) ** 0.5),
        kappa_phi,
    )


def _stationary(noise, alpha, kappa):
    return _series(noise, (kappa / (1 - alpha**2)) ** 0.5, alpha, kappa**0.5)


def _series(noise, first_sd, alpha, step_sd):
    values = [first_sd * noise[:, :, 0]]
    for period in range(1, PERIODS):
        values.append(alpha * values[-1] + step_sd * noise[:, :, period])
    return np.stack(values, axis=2)


def _log_likelihood(name, phi, psi):
    prevalence, words = softmax(phi, -1), softmax(psi, -1)
    total = np.zeros(len(phi))
    for index, (genre, period, snippet) in enumerate(SNIPPETS):
        joint = prevalence[:, genre % _genres(name), period].copy()
        for word in snippet:
            joint *= words[:, :, period, WORDS.index(word)]
        total += np.log(joint[:, KNOWN[name][index]] if index in KNOWN[name] else joint.sum(1))
    return total
