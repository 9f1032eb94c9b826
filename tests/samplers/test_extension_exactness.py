"""EDiSC with the document effect, guided by seed words, against importance sampling in NumPy."""

import functools
import math

import numpy as np
import pytest
from scipy import stats
from scipy.special import softmax

import disc_jax as dj
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.runner import Runner, chain_key
from disc_jax.models import document_effect
from disc_jax.samplers import HMC, MALA, NUTS, JointHMC, MalaHMC
from disc_jax.samplers.paper import blocks_by_autodiff
from tests.samplers import small

# (period, document, words)
SNIPPETS = [
    *[(0, 0, words) for words in ("aab", "aa", "ab", "aaa", "a")],
    *[(0, 1, words) for words in ("cc", "cbc", "c")],
    *[(1, 2, words) for words in ("ccb", "cc", "bc", "aa")],
    (1, 3, "ba"),
]
RHO = np.array([[1.0, 0.2], [0.1, 0.9], [-0.8, -0.3]])
SHAPES = {"phi": (2, 2), "theta": (2, 2), "chi": (2, 2), "bias": (3,), "u": (4, 2), "sd": ()}
STANDARD_ERRORS = 4.0
THIN = {"mala": 20, "hmc": 6, "mala-hmc": 10}


def statistics(phi, chi, theta, bias, u, sd):
    periods, texts, _ = map(list, zip(*SNIPPETS, strict=True))
    prior = softmax(phi[:, periods] + u[:, texts], -1)
    spread = np.median([((RHO[i] - RHO[j]) ** 2).sum() for i, j in ((0, 1), (0, 2), (1, 2))])
    words = softmax(
        (chi[:, :, None] + theta[:, None]) @ RHO.T / spread**0.5 + bias[:, None, None], -1
    )
    shares = np.stack([prior[:, :8, 0].mean(1), prior[:, 8:, 0].mean(1)], 1)
    values = np.c_[shares, shares**2, words.reshape(len(sd), -1), sd, sd**2, u[..., 0] - u[..., 1]]
    return values, prior, words


def weighed(noise):
    """The statistics and the log posterior, where standard normal noise is a draw of the prior."""
    parts = np.split(noise, np.cumsum([math.prod(shape) for shape in SHAPES.values()])[:-1], 1)
    drawn = {name: x.reshape(-1, *SHAPES[name]) for name, x in zip(SHAPES, parts, strict=True)}
    for name, kappa in (("phi", 0.25), ("theta", 0.1)):
        first = drawn[name][:, 0] * (kappa / 0.19) ** 0.5
        drawn[name] = np.stack([first, 0.9 * first + drawn[name][:, 1] * kappa**0.5], 1)
    sd = 2 * stats.norm.cdf(drawn["sd"])
    scales = {"u": sd[:, None, None], "bias": 0.3, "chi": 2.5**0.5}
    drawn |= {name: drawn[name] * scale for name, scale in scales.items()} | {"sd": sd}
    values, prior, words = statistics(**drawn)
    log_density = -(noise**2).sum(1) / 2
    for index, (period, _, snippet) in enumerate(SNIPPETS):
        joint = prior[:, index] * words[:, :, period, ["abc".index(w) for w in snippet]].prod(-1)
        log_density += np.log(joint @ [1, 1 / 20 if "c" in snippet else 1])
    return values, log_density


@functools.cache
def truth():
    random, size = np.random.default_rng(0), sum(map(math.prod, SHAPES.values()))
    centre, shape = np.zeros(size), np.eye(size)
    for draws in 80_000, 30_000, 30_000, 120_000:
        proposal = stats.multivariate_t(centre, shape, df=15, seed=random)
        noise = proposal.rvs(draws)
        values, log_density = weighed(noise)
        weight = softmax(log_density - proposal.logpdf(noise))
        centre = weight @ noise
        shape = 0.9 * np.cov(noise.T, aweights=weight) + 0.1 * np.eye(size)
    assert 1 / (weight**2).sum() > 3000
    mean = weight @ values
    return mean, np.sqrt(weight**2 @ (values - mean) ** 2)


def z_scores(sampler):
    periods, texts, words = zip(*SNIPPETS, strict=True)
    data = dj.Snippets.from_tokens(
        map(list, words), time=periods, document=texts, vocabulary=list("abc")
    )
    model = dj.EDiSC(
        2,
        vectors=dict(zip("abc", RHO, strict=True)),
        kappa_theta=0.1,
        kappa_bias=0.09,
        document_effect=True,
        max_document_sd=2,
    )
    runner = Runner(BoundModel(model, data, seeds=((2,),)), sampler, 500, lambda iterations: None)
    chain = runner.start(chain_key(0, 1))
    runner.warm_up([chain])
    stretches = []
    # A blocked sampler can linger where the texts' σ is near 0, and then needs a longer run.
    for _ in range(5):
        stretches.append(statistics_of(small.run(runner, chain, 4000, THIN.get(sampler.name, 1))))
        values = np.concatenate(stretches)
        error = values.reshape(50, -1, values.shape[1]).mean(1).std(0, ddof=1) / 50**0.5
        if (error < 0.06 * values.std(0)).all():
            return np.abs(values.mean(0) - truth()[0]) / np.hypot(error, truth()[1])
    pytest.fail("The chain hardly moved, and would pass on the width of its own errors.")


def statistics_of(draws):
    sites = {name: np.asarray(value, float) for name, value in draws.sites.items()}
    values = statistics(
        sites["phi"][:, 0],
        *(sites[name] for name in ("chi", "theta", "bias", "document_offset", "document_sd")),
    )[0]
    np.testing.assert_allclose(draws.outcome.prevalence[:, 0, :, 0], values[:, :2], atol=1e-4)
    return values


@pytest.mark.parametrize(
    "sampler",
    [
        JointHMC(),
        *(pytest.param(s(), marks=pytest.mark.slow) for s in (NUTS, MALA, HMC, MalaHMC)),
    ],
    ids=lambda sampler: sampler.name,
)
@pytest.mark.samples_long
def test_the_sampler_agrees_with_importance_sampling(sampler):
    assert z_scores(sampler).max() < STANDARD_ERRORS


@pytest.mark.samples_long
def test_offsets_without_their_jacobian_are_caught(monkeypatch):
    class Planted(JointHMC):
        """A class of its own is compiled afresh."""

    forward = document_effect.OffsetBlock.forward

    def slightly_wrong(*given):
        sites, log_jacobian = forward(*given)
        return sites, 1.1 * log_jacobian

    monkeypatch.setattr(document_effect.OffsetBlock, "forward", slightly_wrong)
    assert z_scores(Planted()).max() > STANDARD_ERRORS


@pytest.mark.slow
@pytest.mark.samples_long
def test_a_bounded_site_without_its_jacobian_is_caught(monkeypatch):
    class Planted(HMC):
        """A class of its own is compiled afresh."""

    bounded = blocks_by_autodiff._bounded

    def slightly_wrong(*given):
        sites, log_jacobians = bounded(*given)
        return sites, [2 * term for term in log_jacobians]

    monkeypatch.setattr(blocks_by_autodiff, "_bounded", slightly_wrong)
    assert z_scores(Planted()).max() > STANDARD_ERRORS
