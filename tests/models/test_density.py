import itertools

import jax
import numpy as np
import pytest
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st
from numpyro.infer.util import log_density, log_likelihood
from scipy.special import softmax

import disc_jax as dj
from disc_jax.models import density, guidance, literal
from disc_jax.models.counts import bucket

TOKENS = [["a", "b", "a"], ["c"], [], ["d", "b"], ["a", "d", "d", "c"], ["b"]]
DATA = dj.Snippets.from_tokens(
    TOKENS, time=[0, 0, 10, 30, 30, 10], period=10, genre=["x", "y", "x", "x", "y", "y"]
)
K, G, T, V = 3, 2, 4, 4
SIZES = {"sense": K, "genre": G, "period": T, "word": V}
MODELS = [dj.DiSC(K), dj.GASC(K)]
SNIPPETS = [
    (g, t, [DATA.vocabulary.index(word) for word in words])
    for g, t, words in zip(DATA.genre_index, DATA.period_index, TOKENS, strict=True)
]


def random_sites(model, seed=0, spread=1.0):
    random = np.random.default_rng(seed)
    return {
        name: spread * random.normal(size=[SIZES[a] for a in axes]) if axes else np.array(0.7)
        for name, axes in model.axes.items()
    }


def probabilities(sites):
    psi = sites["psi"] if "psi" in sites else sites["chi"][:, None] + sites["theta"]
    return softmax(sites["phi"], axis=-1), softmax(psi, axis=-1)


def enumerate_senses(sites):
    """The likelihood and each snippet's sense probabilities, from all K^D assignments."""
    phi, psi = probabilities(sites)
    total, marginal = 0.0, np.zeros((len(TOKENS), K))
    for senses in itertools.product(range(K), repeat=len(TOKENS)):
        pairs = zip(senses, SNIPPETS, strict=True)
        joint = np.prod([phi[g, t, k] * psi[k, t, words].prod() for k, (g, t, words) in pairs])
        total += joint
        marginal[np.arange(len(TOKENS)), senses] += joint
    return np.log(total), marginal / total


@pytest.mark.quick
@pytest.mark.parametrize("model", MODELS, ids=["DiSC", "GASC"])
@pytest.mark.parametrize("spread", [1.0, 8.0])
def test_likelihood_equals_enumeration(model, spread):
    sites = random_sites(model, spread=spread)
    log_likelihood, marginal = enumerate_senses(sites)
    result = density.outcome(model, model.encode(DATA), sites)
    assert result.log_likelihood == pytest.approx(log_likelihood, rel=1e-5)
    np.testing.assert_allclose(result.sense_probability, marginal, atol=2e-5)
    np.testing.assert_allclose(result.sense_probability[2], result.prevalence[0, 1], atol=1e-6)


@pytest.mark.parametrize("model", MODELS, ids=["DiSC", "GASC"])
def test_gradients_equal_the_papers_appendix(model):
    sites = random_sites(model)
    phi, psi = probabilities(sites)
    by_phi, by_psi = np.zeros((G, T, K)), np.zeros((K, T, V))
    for g, t, words in SNIPPETS:
        weight = phi[g, t] * psi[:, t, words].prod(-1)
        weight /= weight.sum()
        by_phi[g, t] += weight - phi[g, t]
        by_psi[:, t] += weight[:, None] * (np.bincount(words, minlength=V) - len(words) * psi[:, t])
    expected = {"phi": by_phi, "psi": by_psi, "theta": by_psi.sum(0), "chi": by_psi.sum(1)}

    gradient = jax.grad(lambda s: density.outcome(model, model.encode(DATA), s).log_likelihood)(
        sites
    )
    for name in set(sites) - {"kappa_phi"}:
        np.testing.assert_allclose(gradient[name], expected[name], atol=1e-5)


def chain_log_density(values, covariance):
    chains = np.moveaxis(values, -2, -1).reshape(-1, T)
    return scipy.stats.multivariate_normal(cov=covariance).logpdf(chains).sum()


def test_discs_joint_density_has_the_papers_priors():
    model, sites = dj.DiSC(K), random_sites(dj.DiSC(K))
    stationary = 0.25 / (1 - 0.81) * 0.9 ** np.abs(np.subtract.outer(range(T), range(T)))
    expected = (
        chain_log_density(sites["phi"], stationary)
        + chain_log_density(sites["theta"], stationary)
        + scipy.stats.norm(0, 1.25**0.5).logpdf(sites["chi"]).sum()
        + enumerate_senses(sites)[0]
    )
    actual, _ = log_density(model.numpyro_model(DATA), (), {}, sites)
    assert actual == pytest.approx(expected, rel=1e-5)


def test_gascs_joint_density_has_increments_of_twice_kappa():
    model, sites = dj.GASC(K), random_sites(dj.GASC(K))
    steps = np.minimum.outer(range(T), range(T))
    expected = (
        scipy.stats.invgamma(7, scale=3).logpdf(0.7)
        + chain_log_density(sites["phi"], np.log(100) ** 2 / 18 + 2 * 0.7 * steps)
        + chain_log_density(sites["psi"], np.log(1000) ** 2 / 18 + 2 * 0.1 * steps)
        + enumerate_senses(sites)[0]
    )
    actual, _ = log_density(model.numpyro_model(DATA), (), {}, sites)
    assert actual == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("level", "moves"), [("flat", False), ("normal", True)])
def test_only_the_flat_prior_ignores_the_level(level, moves):
    model = dj.GASC(K, level=level).numpyro_model(DATA)
    sites = random_sites(dj.GASC(K))
    shifted = sites | {"psi": sites["psi"] + 3, "phi": sites["phi"] - 2}
    change = log_density(model, (), {}, shifted)[0] - log_density(model, (), {}, sites)[0]
    assert (abs(change) > 0.01) == moves


@pytest.mark.parametrize("model", MODELS, ids=["DiSC", "GASC"])
def test_the_samplers_density_is_the_numpyro_models(model):
    counts = model.encode(DATA)
    coordinates = model.coordinates(counts)
    gaps = []
    for seed in range(3):
        sites = random_sites(model, seed)
        if "kappa_phi" in sites:
            sites["kappa_phi"] = np.array(0.3 + seed)
        position = coordinates.from_sites(sites)
        for name, value in coordinates.to_sites(position)[0].items():
            np.testing.assert_allclose(value, sites[name], atol=1e-4)
        jacobian = np.log(sites.get("kappa_phi", 1))
        plain, _ = log_density(model.numpyro_model(DATA), (), {}, sites)
        gaps.append(density.log_density(model, counts, coordinates, position) - plain - jacobian)
    np.testing.assert_allclose(gaps, 0, atol=5e-3)


@pytest.mark.parametrize("model", MODELS, ids=["DiSC", "GASC"])
@settings(max_examples=10)
@given(seed=st.integers(0, 10**6), order=st.permutations(range(K)))
def test_padding_and_the_order_of_senses_change_nothing(model, seed, order):
    sites, padded = random_sites(model, seed), model.encode(DATA).padded()
    random, changed = np.random.default_rng(seed), {}
    for name, axes in model.axes.items():
        value = sites[name].take(order, axes.index("sense")) if "sense" in axes else sites[name]
        if "word" in axes:
            spare = random.normal(
                200 if name == "psi" else 0, size=(*value.shape[:-1], padded.words - V)
            )
            value = np.concatenate([value, spare], axis=-1)
        changed[name] = value
    plain = density.outcome(model, model.encode(DATA), sites)
    result = density.outcome(model, padded, changed)
    assert result.log_likelihood == pytest.approx(float(plain.log_likelihood), rel=1e-5)
    expected = np.asarray(plain.sense_probability)[:, order]
    np.testing.assert_allclose(result.sense_probability[: len(DATA)], expected, atol=1e-5)


def test_a_known_sense_leaves_one_term_of_the_sum():
    model, sites = dj.DiSC(K), random_sites(dj.DiSC(K))
    log_likelihood, marginal = enumerate_senses(sites)
    counts = model.encode(DATA)._replace(
        log_allowed=guidance.from_labels(np.array([2, -1, -1, 0, -1, -1]), K)
    )
    expected = log_likelihood + np.log(marginal[0, 2] * marginal[3, 0])
    assert density.outcome(model, counts, sites).log_likelihood == pytest.approx(expected, rel=1e-5)


@given(st.integers(0, 10**7))
def test_a_bucket_holds_its_size_and_wastes_little(size):
    assert size <= bucket(size) <= max(1.25 * size, size + 256)


@pytest.mark.quick
@pytest.mark.parametrize("model", MODELS, ids=["DiSC", "GASC"])
def test_numpyro_gets_one_true_log_likelihood_for_each_snippet(model):
    draws = [random_sites(model, seed) for seed in range(2)]
    stacked = jax.tree.map(lambda *each: np.stack(each), *draws)
    found = log_likelihood(model.numpyro_model(DATA), stacked)
    expected = [
        [np.log(phi[g, t] @ psi[:, t, words].prod(-1)) for g, t, words in SNIPPETS]
        for phi, psi in map(probabilities, draws)
    ]
    assert list(found) == ["words"]
    np.testing.assert_allclose(found["words"], expected, atol=1e-5)


@pytest.mark.quick
@pytest.mark.parametrize("seed", range(3))
def test_the_fast_density_is_the_literal_models_in_value_and_gradient(seed):
    model = dj.DiSC(K)
    bags = np.array([np.bincount(words, minlength=V) for _, _, words in SNIPPETS])
    arguments = (bags, DATA.genre_index, DATA.period_index, G, T, K)
    densities = (
        lambda sites: log_density(literal.disc, arguments, {}, sites)[0],
        lambda sites: sum(t.sum() for t in density.joint_terms(model, model.encode(DATA), sites)),
        lambda sites: log_density(model.numpyro_model(DATA), (), {}, sites)[0],
    )
    expected, *others = (jax.value_and_grad(f)(random_sites(model, seed)) for f in densities)
    for found in others:
        jax.tree.map(lambda a, b: np.testing.assert_allclose(a, b, 1e-5, 1e-5), found, expected)
