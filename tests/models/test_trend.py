"""The trend's models against a second statement of them, which shares none of their code."""

import dataclasses
import functools

import jax
import numpy as np
import pytest
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st
from numpyro.infer.util import log_density
from scipy.special import softmax

from benchmarks import trend_truth as truth
from disc_jax.analysis.trend.sampled import POINTS, How
from disc_jax.inference import arviz_adapter
from disc_jax.inference.trend_driver import BoundTrend
from disc_jax.models.trend import frequency, predictor, rates, shares
from disc_jax.models.trend.terms.base import Term

STANDARD_ERRORS = 4.2


def problem(uses=14, texts=7, authors=4, senses=2, groups=2, answers=8, seed=3):
    places = truth.places_of(uses, texts, authors, seed, groups)
    drawn = truth.from_prior(places, senses, 1, np.random.default_rng(seed))
    overall = np.arange(2, senses + 2) / np.arange(2, senses + 2).sum()
    return truth.observe(places, overall, drawn, answers, seed)


def of_three_readers(seen):
    """The second is at odds with the first at times, the third skips some, and one is settled."""
    first, senses = seen.answers, len(seen.overall)
    turn = np.cumsum(first >= 0)
    second = np.where(first < 0, -1, (first + (turn % 4 == 1)) % senses)
    settled = np.where((first >= 0) & (turn == 1), second, -1)
    return seen._replace(
        answers=np.array([first, second, np.where(turn < 5, first, -1)]), settled=settled
    )


def from_prior(seen, draws, random):
    sites = truth.from_prior(seen.places, len(seen.overall), draws, random)
    return sites | ({"wrong": random.beta(1, 15, (draws, 3))} if seen.answers.ndim == 2 else {})


def one_of(sites, draw):
    return {name: values[draw] for name, values in sites.items()}


@settings(max_examples=25)
@given(st.integers(9, 300), st.integers(2, 4), st.integers(1, 3), st.integers(0, 10**6))
def test_uses_in_cells_have_the_likelihood_of_the_uses_one_by_one(uses, senses, groups, seed):
    seen = problem(uses, 8, 4, senses, groups, uses // 3, seed)
    seen = of_three_readers(seen) if seed % 2 else seen
    sites = from_prior(seen, 1, np.random.default_rng(seed + 1))
    arranged = truth.arranged(seen)
    for arrays in arranged, arranged.padded():
        own = one_of(sites, 0)
        for name, room in arrays.design.offsets:
            own[name] = np.pad(own[name], [(0, room - len(own[name])), (0, 0), (0, 0)])
        with pytest.MonkeyPatch.context() as patch:  # in NumPy, so that no shape is compiled
            patch.setattr(shares, "jnp", np)
            patch.setattr(jax.nn, "softmax", functools.partial(softmax, axis=-1))
            parts = functools.partial(predictor.parts_of_predictor, xp=np)
            patch.setattr(predictor, "parts_of_predictor", parts)
            found = sum(term.sum() for term in shares.Shares().likelihood_terms(arrays, own))
        assert found == pytest.approx(truth.log_likelihood(seen, sites)[0], abs=1e-6)


@pytest.mark.quick
def test_the_numpyro_model_has_the_stated_density():
    seen = problem(senses=3)
    sites = truth.from_prior(seen.places, 3, 3, np.random.default_rng(0))
    scales = np.outer([truth.SPREADS[part] for part in truth.parts_of(seen.places)], truth.LAYERS)
    priors = {"spread": scipy.stats.halfnorm(scale=scales), "wrong": scipy.stats.beta(1, 15)}
    priors["slope"] = scipy.stats.norm(1, 0.5)
    density = jax.jit(lambda own: log_density(shares.Shares(), (truth.arranged(seen),), {}, own)[0])
    for draw, likelihood in enumerate(truth.log_likelihood(seen, sites)):
        own = one_of(sites, draw)
        prior = sum(priors.get(n, scipy.stats.norm).logpdf(v).sum() for n, v in own.items())
        assert density(own) == pytest.approx(prior + likelihood, abs=2e-3)


def test_the_coordinates_go_both_ways_and_know_their_jacobian():
    coordinates = shares.Shares().coordinates(truth.arranged(problem()))

    @jax.jit
    def there_and_back(x):
        sites, log_jacobian = coordinates.to_sites(x)
        flat = jax.jacfwd(lambda y: jax.flatten_util.ravel_pytree(coordinates.to_sites(y)[0])[0])
        return coordinates.from_sites(sites), log_jacobian, flat(x)

    gaps = []
    for x in np.random.default_rng(0).normal(size=(3, coordinates.size)):
        back, log_jacobian, matrix = there_and_back(x)
        np.testing.assert_allclose(back, x, atol=2e-3)
        gaps.append(log_jacobian - np.linalg.slogdet(np.asarray(matrix, float))[1])
    assert np.ptp(gaps) < 0.01


def summaries(seen, sites):
    """[draw, statistic]: what the terms say of each use, and the scalars."""
    terms = sites | {
        name: np.zeros((1, o.max() + 1, 1, 1)) for name, o in seen.places.owners.items()
    }
    logits = np.concatenate(truth.predictors(seen.places, terms), 1)
    spreads = sites["spread"].reshape(len(logits), -1)
    scalars = [sites[name] for name in ("slope", "style", "wrong")]
    values = np.column_stack([softmax(logits, 2)[..., 0], spreads, *scalars])
    return np.c_[values, values**2]


READ_BY = {1: problem, 3: lambda: of_three_readers(problem())}


@functools.cache
def by_importance(readers):
    seen, random = READ_BY[readers](), np.random.default_rng(0)
    batches = (from_prior(seen, 25_000, random) for _ in range(8 * readers))
    found = [(truth.log_likelihood(seen, sites), summaries(seen, sites)) for sites in batches]
    log_weight, values = map(np.concatenate, zip(*found, strict=True))
    weight = softmax(log_weight)
    mean = weight @ values
    assert 1 / (weight**2).sum() > 3000
    assert (np.abs(mean - values.mean(0)) > 0.5 * values.std(0)).sum() > 10
    return mean, np.sqrt(weight**2 @ (values - mean) ** 2)


def largest_z(model, sampler, readers=1):
    seen, how = READ_BY[readers](), How.of(sampler, chains=2, draws=1500)
    bound = BoundTrend(model, truth.arranged(seen))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(predictor, "FEWEST_CELLS", 8)
        patch.setattr(predictor, "_FEWEST_OWNERS", 8)
        values = summaries(seen, how.sample(bound, False).sites())
    ess, (mean, error) = arviz_adapter.ess(values.reshape(2, 1500, -1)), by_importance(readers)
    assert ess.min() > 200  # a chain that hardly moved would pass on the width of its errors
    return np.abs((values.mean(0) - mean) / np.sqrt(error**2 + values.var(0) / ess)).max()


@pytest.mark.samples_long
@pytest.mark.parametrize("sampler", ["joint-hmc", pytest.param("nuts", marks=pytest.mark.slow)])
def test_the_posterior_agrees_with_importance_sampling(sampler):
    assert largest_z(shares.Shares(), sampler) < STANDARD_ERRORS


@dataclasses.dataclass(frozen=True)
class Undiscerning(shares.Shares):
    """It gives all readers one error rate."""

    def likelihood_terms(self, uses, sites):
        return super().likelihood_terms(uses, sites | {"wrong": sites["wrong"].mean()})


@pytest.mark.slow
@pytest.mark.samples_long
def test_with_three_readers_it_agrees_too_and_a_shared_error_rate_is_caught():
    assert largest_z(shares.Shares(), "joint-hmc", 3) < STANDARD_ERRORS
    assert largest_z(Undiscerning(), "joint-hmc", 3) > STANDARD_ERRORS


@dataclasses.dataclass(frozen=True)
class Credulous(shares.Shares):
    """It forgets that an answer can be wrong."""

    def likelihood_terms(self, uses, sites):
        return super().likelihood_terms(uses, sites | {"wrong": 0.0})


@dataclasses.dataclass(frozen=True)
class Overcounting(shares.Shares):
    def likelihood_terms(self, uses, sites):
        evidence, answers = super().likelihood_terms(uses, sites)
        return [1.5 * evidence, answers]


@pytest.mark.slow
@pytest.mark.samples_long
@pytest.mark.parametrize("model", [Credulous(), Overcounting()])
def test_a_planted_bug_is_caught(model):
    assert largest_z(model, "joint-hmc") > STANDARD_ERRORS


@pytest.mark.parametrize("seed", range(3))
def test_a_rate_is_the_mean_over_new_writers_and_their_uses(seed):
    seen, random = problem(200, 30, 10, senses=3, seed=seed), np.random.default_rng(seed)
    uses, rows = truth.arranged(seen), seen.places.rows
    sites = truth.from_prior(seen.places, 3, 1, random)
    probability, new = seen.likelihood * seen.overall, 100_000

    # The same writer at one date, with the values of `held` that the corpus has.
    at = rows.take(np.zeros(new, int))._replace(held=rows.held[random.integers(200, size=new)])
    owners = dict.fromkeys(seen.places.owners, np.arange(new))
    offsets = {name: random.normal(size=(1, new, 2, 3)) for name in owners}
    reading, sense = truth.predictors(predictor.Places(at, owners), sites | offsets)
    read = (np.log(seen.overall) + reading[0] + random.gumbel(size=(new, 3))).argmax(1)
    like = np.choose(read, [random.choice(200, new, p=own / own.sum()) for own in probability.T])
    evidence = np.log(probability / probability.mean(0))[like]
    expected = softmax(np.log(seen.overall) + sense[0] + sites["slope"] * evidence, 1).mean(0)

    columns = predictor.columns_of(rows.take([0])._replace(held=0 * rows.held[:1]))
    for points, error in (16_384, 0.006), (POINTS, 0.025):
        asked = rates.Question(columns, rates.points_of(rows, probability, np.ones(200), points))
        found = rates.in_new_units(uses.design, uses.log_overall, one_of(sites, 0), asked, np)
        np.testing.assert_allclose(found[0], expected, atol=error)


def test_the_frequency_is_poisson():
    places, random = truth.places_of(12, 12, 4, 0), np.random.default_rng(0)
    uses, expected = random.poisson(3, 12), random.gamma(3, size=12)
    texts = frequency.Texts(predictor.Design.of(places, (1.0,)), uses, expected, None)
    sites = truth.from_prior(places, 1, 3, random)
    exact = scipy.stats.poisson(expected * np.exp(truth.predictors(places, sites)[0][..., 0]))
    first_layer = {n: v[:, :, :1] for n, v in sites.items() if v.ndim > 1}
    found = [
        frequency.Frequency().likelihood_terms(texts, one_of(first_layer, d)) for d in range(3)
    ]
    gaps = np.sum(found, (1, 2)) - exact.logpmf(uses).sum(1)
    assert np.ptp(gaps) < 1e-4 * np.abs(found).sum()


@pytest.mark.slow
def test_a_new_term_needs_only_its_columns(monkeypatch):
    places = problem().places
    before = predictor.Design.of(places, (1.0, shares.ERROR_SD))
    step = Term("step", lambda rows: (rows.time[:, None] > 0.5) - 0.5, sd=0.3, is_learned=True)
    monkeypatch.setattr(predictor, "TERMS", (*predictor.TERMS, step))
    uses = truth.arranged(problem())
    assert uses.design.parts == ["curve", "group_curves", "step", "unit", "text"]
    assert uses.design.columns.shape[1] == before.columns.shape[1] + 1
    chains = How(chains=2, warmup=20, draws=20).sample(BoundTrend(shares.Shares(), uses), False)
    assert chains.series["spread"].shape == (2, 20, 5, 2) and chains.series["spread"].std() > 0
