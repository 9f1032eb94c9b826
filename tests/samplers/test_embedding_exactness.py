"""ContextDiSC against importance sampling in NumPy. Only its fixed groups come from the package."""

import functools

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp, softmax

import disc_jax as dj
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.runner import Runner, chain_key
from disc_jax.models.earlier_context_disc import EarlierContextDiSC
from disc_jax.samplers.registry import SAMPLERS
from tests.samplers import small

# The last snippet has no embedding.
X = np.array([[1.5, 0.2], [1, -0.4], [2, 0.6], [-1, 1], [-1.4, 2], [-0.6, 1.2], [1.8, 1], [0, 0]])
PERIOD, TEXT = np.array([[0, 0, 0, 0, 1, 1, 1, 1], [0, 0, 0, 1, 2, 2, 3, 4]])
DATA = dj.Snippets.from_tokens([[]] * len(X), time=PERIOD, document=TEXT).with_embeddings(X)
SETTINGS = {"noise": 0.9, "kappa_phi": 0.4, "kappa_theta": 0.2, "kappa_chi": 1.3}
SETTINGS |= {"alpha_phi": 0.7, "alpha_theta": 0.5, "project": False}
GROUPS = {
    "centres": np.array([[1.5, 0.3], [-1, 1.4]]),
    "sizes": np.array([0.6, 0.4]),
    "bias": np.array([0.1, -0.2]),
    "contact": np.array([[0.8, 0.2], [0.3, 0.7]]),
    "likeness_in_texts": np.array(0.5),
}
# A use's text has 1.5 other uses on average in the first period, and 2/3 in the second.
WORTH = 1 / (1 + 0.5 * np.array([1.5, 2 / 3]))
THIN = {"mala": 10, "hmc": 3, "mala-hmc": 5}
STANDARD_ERRORS = 4.0
DRAWS = 600_000


def statistics(shares, chi, theta):
    """None depends on the order of the senses."""
    parts = (shares**2).sum(-1), (shares[:, 0] * shares[:, 1]).sum(-1), shares @ chi, theta
    parts += (theta**2, chi.mean(1), chi.var(1))
    return np.concatenate([part.reshape(len(shares), -1) for part in parts], axis=1)


def leaked(shares, random):
    odds = np.exp(
        0.75 * np.linalg.cholesky([[1, 0.7], [0.7, 1]]) @ random.normal(size=shares.shape)
    )
    dealt = GROUPS["contact"] * odds[..., None, :]
    takings = (shares[..., None] * dealt / dealt.sum(-1, keepdims=True)).sum(-2)
    moved = shares * takings / (shares @ GROUPS["contact"])
    return moved / moved.sum(-1, keepdims=True)


@functools.cache
def truth(kind):
    """The prior is the proposal."""
    random = np.random.default_rng(0)

    def series(alpha, kappa):
        first = random.normal(0, (kappa / (1 - alpha**2)) ** 0.5, (DRAWS, 2))
        return np.stack([first, random.normal(alpha * first, kappa**0.5)], axis=1)

    shares, theta = softmax(series(0.7, 0.4), -1), series(0.5, 0.2)
    chi, log_weight = random.normal(0, 1.3**0.5, (DRAWS, 2, 2)), 0
    for x, t in zip(X[:-1], PERIOD, strict=False):
        described = stats.norm.logpdf(x, chi + theta[:, t, None], 0.9**0.5).sum(-1)
        if kind is EarlierContextDiSC:
            log_weight += logsumexp(described, 1, shares[:, t])
            continue
        fixed = stats.norm.pdf(x, GROUPS["centres"], 0.9**0.5).prod(-1) * np.exp(GROUPS["bias"])
        log_weight += WORTH[t] * np.log(shares[:, t] @ fixed)
        log_weight += described @ (fixed * GROUPS["sizes"]) / (fixed @ GROUPS["sizes"])
    shares = shares if kind is EarlierContextDiSC else leaked(shares, random)
    weight, values = softmax(log_weight), statistics(shares, chi, theta)
    assert 1 / (weight**2).sum() > 2000
    return weight @ values, np.sqrt(weight**2 @ (values - weight @ values) ** 2)


def z_scores(name, kind=dj.ContextDiSC, **planted):
    bound = BoundModel(kind(2, **SETTINGS), DATA)
    basis = {**bound.bases["embeddings"], **GROUPS, **planted}
    bound = BoundModel(bound.model, DATA, given_bases={"embeddings": basis})
    runner = Runner(bound, SAMPLERS[name](), 500, lambda iterations: None)
    runner.warm_up([chain := runner.start(chain_key(0, 1))])
    draws = small.run(runner, chain, 4000, THIN.get(name, 1))
    shares = draws.outcome.prevalence[:, 0].astype(float)
    values = statistics(shares, draws.sites["chi"], draws.sites["theta"])
    error = values.reshape(50, -1, values.shape[1]).mean(1).std(0, ddof=1) / 50**0.5
    assert (error < 0.06 * values.std(0)).all()
    return np.abs(values.mean(0) - truth(kind)[0]) / np.hypot(error, truth(kind)[1])


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[] if name == "joint-hmc" else pytest.mark.slow)
        for name, sampler in SAMPLERS.items()
        if sampler.exact and not sampler().refusal(dj.ContextDiSC(2))
    ],
)
def test_an_exact_sampler_agrees_with_importance_sampling(name):
    assert z_scores(name).max() < STANDARD_ERRORS


def test_so_does_the_earlier_design():
    assert z_scores("joint-hmc", EarlierContextDiSC).max() < STANDARD_ERRORS


@pytest.mark.parametrize(
    "planted",
    [{"noise": np.array(1.5)}, {"contact": np.eye(2)}, {"likeness_in_texts": np.array(0.0)}],
    ids=lambda planted: next(iter(planted)),
)
def test_a_planted_fault_is_caught(planted):
    assert z_scores("joint-hmc", **planted).max() > STANDARD_ERRORS
