"""ContextDiSC against importance sampling in NumPy, with none of the package's model code."""

import functools

import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp, softmax

import disc_jax as dj
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.runner import Runner, chain_key
from disc_jax.samplers.registry import SAMPLERS
from tests.samplers import small

# The last snippet has no embedding.
X = np.array([[1.5, 0.2], [1, -0.4], [2, 0.6], [-1, 1], [-1.4, 2], [-0.6, 1.2], [1.8, 1], [0, 0]])
PERIOD = np.array([0, 0, 0, 0, 1, 1, 1, 1])
SETTINGS = {"noise": 0.9, "kappa_phi": 0.4, "kappa_theta": 0.2, "kappa_chi": 1.3}
SETTINGS |= {"alpha_phi": 0.7, "alpha_theta": 0.5}
THIN = {"mala": 10, "hmc": 3, "mala-hmc": 5}
STANDARD_ERRORS = 4.0


def statistics(phi, chi, theta):
    """None depends on the order of the senses."""
    shares = softmax(phi, -1)
    parts = (shares**2).sum(-1), (shares[:, 0] * shares[:, 1]).sum(-1), shares @ chi, theta
    parts += (theta**2, chi.mean(1), chi.var(1))
    return np.concatenate([part.reshape(len(phi), -1) for part in parts], axis=1)


@functools.cache
def truth():
    """The prior is the proposal."""
    random, draws = np.random.default_rng(0), 600_000

    def series(alpha, kappa):
        first = random.normal(0, (kappa / (1 - alpha**2)) ** 0.5, (draws, 2))
        return np.stack([first, random.normal(alpha * first, kappa**0.5)], axis=1)

    phi, theta = series(0.7, 0.4), series(0.5, 0.2)
    chi, log_weight = random.normal(0, 1.3**0.5, (draws, 2, 2)), 0
    for x, t in zip(X[:-1], PERIOD, strict=False):
        evidence = stats.norm.logpdf(x, chi + theta[:, t, None], 0.9**0.5).sum(-1)
        log_weight += logsumexp(evidence, 1, softmax(phi[:, t], 1))
    weight, values = softmax(log_weight), statistics(phi, chi, theta)
    assert 1 / (weight**2).sum() > 5000
    return weight @ values, np.sqrt(weight**2 @ (values - weight @ values) ** 2)


def z_scores(name, **changes):
    data = dj.Snippets.from_tokens([[]] * len(X), time=PERIOD).with_embeddings(X)
    model = dj.ContextDiSC(2, project=False, **SETTINGS | changes)
    runner = Runner(BoundModel(model, data), SAMPLERS[name](), 500, lambda iterations: None)
    runner.warm_up([chain := runner.start(chain_key(0, 1))])
    sites = small.run(runner, chain, 4000, THIN.get(name, 1)).sites
    values = statistics(sites["phi"][:, 0].astype(float), sites["chi"], sites["theta"])
    error = values.reshape(50, -1, values.shape[1]).mean(1).std(0, ddof=1) / 50**0.5
    assert (error < 0.06 * values.std(0)).all()
    return np.abs(values.mean(0) - truth()[0]) / np.hypot(error, truth()[1])


@pytest.mark.parametrize(
    "name", [n for n, own in SAMPLERS.items() if own.exact and not own().refusal(dj.ContextDiSC(2))]
)
def test_an_exact_sampler_agrees_with_importance_sampling(name):
    assert z_scores(name).max() < STANDARD_ERRORS


def test_noise_that_is_a_third_too_large_is_caught():
    assert z_scores("joint-hmc", noise=1.2).max() > STANDARD_ERRORS
