"""EDiSC and the document effect against their definitions, written out in NumPy."""

import itertools

import jax
import numpy as np
import pytest
import scipy.stats
from numpyro.infer import Predictive
from numpyro.infer.util import log_density
from scipy.special import logsumexp, softmax

import disc_jax as dj
from disc_jax.models import density

TOKENS = [["a", "b", "a"], ["c"], [], ["d", "b"], ["a", "d", "d", "c"], ["b"]]
DOCUMENT = [0, 0, 1, 2, 0, 3]
DATA = dj.Snippets.from_tokens(
    TOKENS, time=[0, 0, 0, 20, 20, 20], period=10, document=["x", "x", None, "y", "x", None]
)
K, T, V = 3, 3, 4
SIZES = {"sense": K, "genre": 1, "period": T, "word": V, "dimension": 2, "document": 4}
VECTORS = {"a": [3.0, 1.0], "b": [0.0, 5.0], "c": [-1.0, 2.0], "unused": [90.0, 0.0]}
MODELS = [
    dj.EDiSC(K, vectors=VECTORS),
    dj.EDiSC(K, vectors=VECTORS, document_effect=True),
    dj.DiSC(K, document_effect=True),
    dj.GASC(K, document_effect=True),
]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)


def random_sites(model, seed=0):
    random = np.random.default_rng(seed)
    return {
        name: random.normal(size=[SIZES[a] for a in axes]) if axes else np.array(0.7 + seed / 5)
        for name, axes in model.axes.items()
    }


def by_definition(sites):
    """Each snippet's sense prior and its log p(sense, words), both as [snippet, sense]."""
    if "bias" in sites:
        known = np.array([VECTORS[word] for word in "abc"])
        median = np.median([((a - b) ** 2).sum() for a, b in itertools.combinations(known, 2)])
        rho = np.array([VECTORS.get(word, known.mean(0)) for word in DATA.vocabulary])
        psi = (sites["chi"][:, None] + sites["theta"]) @ rho.T / median**0.5 + sites["bias"]
    else:
        psi = sites["psi"] if "psi" in sites else sites["chi"][:, None] + sites["theta"]
    offsets = sites.get("document_offset", np.zeros((4, K)))[DOCUMENT]
    prior, words = softmax(sites["phi"][0, DATA.period_index] + offsets, 1), softmax(psi, -1)
    evidence = [
        words[:, t, [DATA.vocabulary.index(word) for word in snippet]].prod(1)
        for t, snippet in zip(DATA.period_index, TOKENS, strict=True)
    ]
    return prior, np.log(prior * evidence)


@pytest.mark.quick
@every_model
@pytest.mark.parametrize("pad", [False, True])
def test_the_likelihood_is_the_definitions_with_or_without_padding(model, pad):
    sites, counts = random_sites(model), model.encode(DATA).padded() if pad else model.encode(DATA)
    prior, joint = by_definition(sites)
    room = {"word": counts.words, "document": counts.documents and len(counts.documents.sizes)}
    padded = {
        name: np.pad(
            value, [(0, room.get(a, SIZES[a]) - SIZES[a]) for a in model.axes[name]], "wrap"
        )
        if value.ndim
        else value
        for name, value in sites.items()
    }
    result = density.outcome(model, counts, padded)
    assert result.log_likelihood == pytest.approx(logsumexp(joint, 1).sum(), rel=1e-5)
    np.testing.assert_allclose(result.snippet_log_likelihood[:6], logsumexp(joint, 1), atol=1e-4)
    np.testing.assert_allclose(result.sense_probability[:6], softmax(joint, 1), atol=1e-5)
    np.testing.assert_allclose(result.prevalence[0, ::2], prior.reshape(2, 3, K).mean(1), atol=1e-5)


def test_an_empty_period_has_the_share_of_new_texts_and_not_that_of_a_typical_one():
    model = dj.DiSC(K, document_effect=True)
    sites = random_sites(model) | {"document_sd": np.array(1.4)}
    sites["phi"][0, 1] = [2, 0, -1]
    offsets = np.random.default_rng(0).normal(0, 1.4, (200_000, K))
    expected = softmax(sites["phi"][0, 1] + offsets, 1).mean(0)
    found = density.outcome(model, model.encode(DATA), sites).prevalence[0, 1]
    np.testing.assert_allclose(found, expected, atol=0.01)
    assert softmax(sites["phi"][0, 1])[0] - expected[0] > 0.1


def test_the_joint_density_has_the_published_priors():
    model, sites = MODELS[1], random_sites(MODELS[1])
    correlation = 0.9 ** np.abs(np.subtract.outer(range(T), range(T))) / (1 - 0.81)
    expected = (
        scipy.stats.multivariate_normal(cov=0.25 * correlation).logpdf(sites["phi"][0].T).sum()
        + scipy.stats.multivariate_normal(cov=0.5 * correlation).logpdf(sites["theta"].T).sum()
        + scipy.stats.norm(0, 2.5**0.5).logpdf(sites["chi"]).sum()
        + scipy.stats.norm(0, 0.5).logpdf(sites["bias"]).sum()
        + scipy.stats.norm(0, 0.7).logpdf(sites["document_offset"]).sum()
        - np.log(1.5 - 0.0015)
        + logsumexp(by_definition(sites)[1], 1).sum()
    )
    assert log_density(model.numpyro_model(DATA), (), {}, sites)[0] == pytest.approx(expected, 1e-5)


@every_model
def test_the_coordinates_invert_and_know_their_jacobian(model):
    coordinates = model.coordinates(model.encode(DATA))

    def flat(position):
        return jax.flatten_util.ravel_pytree(coordinates.to_sites(position)[0])[0]

    derivative, gaps = jax.jit(jax.jacfwd(flat)), []
    for seed in range(3):
        sites = random_sites(model, seed)
        position = jax.jit(coordinates.from_sites)(sites)
        back, log_jacobian = jax.jit(coordinates.to_sites)(position)
        for name, value in back.items():
            np.testing.assert_allclose(value, sites[name], atol=1e-4)
        gaps.append(np.linalg.slogdet(np.asarray(derivative(position), float))[1] - log_jacobian)
    np.testing.assert_allclose(gaps, gaps[0], atol=1e-3)


def test_numpyro_can_draw_from_the_prior():
    drawn = Predictive(MODELS[1].numpyro_model(DATA), num_samples=3)(jax.random.key(0))
    assert drawn["document_offset"].shape == (3, 4, K)
    np.testing.assert_allclose(drawn["prevalence"].sum(-1), 1, atol=1e-5)


def test_a_model_is_a_value_that_includes_its_vectors():
    assert len({MODELS[0], dj.EDiSC(K, vectors=dict(VECTORS))}) == 1
    assert MODELS[0] != dj.EDiSC(K, vectors=VECTORS | {"a": [3.0, 2.0]})


def test_words_without_a_vector_are_counted():
    assert "1 context word of 4 (27.3% of the context)" in MODELS[0].notes(DATA)[0]
    assert "27% of the context" in MODELS[0].caveats(DATA)[0]


def test_documents_of_one_snippet_are_no_use():
    single = dj.Snippets.from_tokens(TOKENS, time=0, document=range(6))
    assert "nothing to learn" in MODELS[2].caveats(single)[0] and not MODELS[2].caveats(DATA)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: dj.fit(DATA, dj.EDiSC(2)), "learn_vectors"),
        (lambda: dj.fit(DATA, dj.EDiSC(2, vectors={"x": [1], "y": [2]})), "same language"),
        (lambda: dj.fit(DATA, dj.EDiSC(2, vectors="absent.txt")), "no file of vectors"),
        (
            lambda: dj.fit(DATA, dj.EDiSC(2, vectors=VECTORS), sampler="aux-uniform"),
            "nuts, mala, hmc",
        ),
        (
            lambda: dj.fit(DATA, dj.DiSC(2, document_effect=True), sampler="aux-uniform"),
            "without the document effect",
        ),
        (
            lambda: dj.fit(
                dj.Snippets.from_tokens(TOKENS, time=0), dj.SCAN(2, document_effect=True)
            ),
            "which text each snippet is from",
        ),
        (lambda: dj.DiSC(2, document_effect="yes"), "True or False"),
        (lambda: dj.DiSC("auto").numpyro_model(DATA), "Only fit can choose"),
    ],
)
def test_bad_input_is_refused(attempt, message):
    with pytest.raises(dj.InputError, match=message):
        attempt()
