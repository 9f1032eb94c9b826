"""Every exact pair of model and sampler against importance sampling."""

import dataclasses
import functools

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import scipy.stats

from disc_jax.inference.chains.runner import Runner, chain_key
from disc_jax.samplers import AuxUniform, JointHMC, adaptation, joint_hmc
from disc_jax.samplers.paper.mala_hmc import HMC_ACCEPTANCE, MALA_ACCEPTANCE
from disc_jax.samplers.registry import SAMPLERS
from tests.samplers import small, truth

# About 800 statistics are compared, so a correct set of samplers passes 99 times in 100.
STANDARD_ERRORS = 4.6
DRAWS = 4000
THIN = {"joint-hmc": 1, "nuts": 1, "mala": 3, "aux-uniform": 4, "polya-gamma": 1}


def marks_of(model, name):
    """`make test` tries every sampler on one model, and the default on all. The rest are slow."""
    if (model, name) == ("GASC", "mala-hmc"):
        return [pytest.mark.quick]
    return [] if model == "GASC" or name == JointHMC.name else [pytest.mark.slow]


PAIRS = [
    pytest.param(model, name, marks=marks_of(model, name))
    for model in truth.SETTINGS
    for name, sampler in SAMPLERS.items()
    if sampler.exact and not sampler().refusal(small.model(model))
]


@functools.cache
def draws_of(model, sampler):
    runner, chain = small.started(model, sampler)
    runner.warm_up([chain])
    return small.run(runner, chain, DRAWS, THIN.get(sampler.name, 2))


@pytest.mark.parametrize("model", truth.SETTINGS)
def test_the_posterior_is_far_from_the_prior(model):
    posterior = truth.posterior(model)
    assert (np.abs(posterior.mean - truth.prior(model).mean) > posterior.sd).sum() >= 3


@pytest.mark.parametrize(("model", "name"), PAIRS)
def test_an_exact_sampler_agrees_with_importance_sampling(model, name):
    found = small.estimate(draws_of(model, small.sampler(name)).sites)
    assert np.abs(small.z_scores(model, found)).max() < STANDARD_ERRORS
    # A chain that hardly moved would pass on the width of its own errors.
    assert (found.error < 0.07 * truth.posterior(model).sd).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "name"), [("DiSC", "mala"), ("GASC", "hmc"), ("SCAN", "mala-hmc")]
)
def test_a_users_variant_is_sampled_by_its_own_density(model, name):
    """Its settings are wrong and its prior is right, so only the density gives the truth."""
    published = small.model(model)

    class Variant(type(published)):
        def prior(self, counts):
            return published.prior(counts)

    bound = dataclasses.replace(small.bound(model), model=Variant(truth.SENSES))
    runner = Runner(bound, small.sampler(name), 1000, lambda iterations: None)
    runner.warm_up([chain := runner.start(chain_key(0, 1))])
    found = small.estimate(small.run(runner, chain, DRAWS, THIN.get(name, 2)).sites)
    assert np.abs(small.z_scores(model, found)).max() < STANDARD_ERRORS
    assert (found.error < 0.07 * truth.posterior(model).sd).all()


def test_the_approximate_sampler_is_close():
    found = small.estimate(draws_of("GASC", small.sampler("polya-gamma-approx")).sites)
    expected = truth.posterior("GASC")
    assert (np.abs(found.mean - expected.mean) < 0.15 * expected.sd).all()


def test_a_prior_that_is_slightly_too_tight_is_caught():
    class Planted(AuxUniform):
        def redraw(self, columns, key):
            return super().redraw(columns._replace(precision=1.25 * columns.precision), key)

    sampler = Planted(**dataclasses.asdict(small.sampler("aux-uniform")))
    found = small.estimate(draws_of("GASC", sampler).sites)
    assert np.abs(small.z_scores("GASC", found)).max() > STANDARD_ERRORS


@pytest.mark.slow
def test_the_default_sampler_without_its_jacobian_is_caught(monkeypatch):
    class Planted(JointHMC):
        """A class of its own is compiled afresh."""

    terms = joint_hmc.log_density_terms
    monkeypatch.setattr(joint_hmc, "log_density_terms", lambda *given: terms(*given)[1:])
    found = small.estimate(draws_of("GASC", Planted()).sites)
    assert np.abs(small.z_scores("GASC", found)).max() > STANDARD_ERRORS


@pytest.mark.parametrize("turns_back", [True, False], ids=["as written", "planted"])
def test_kept_momentum_must_turn_back_after_a_rejection(turns_back, monkeypatch):
    """The small posterior is too near a normal to show this, so the target is log Exponential."""
    monkeypatch.setattr(joint_hmc, "log_density", lambda *a: (a[-1] - jnp.exp(a[-1])).sum())
    monkeypatch.setattr(joint_hmc, "log_density_terms", lambda *a: [a[-1] - jnp.exp(a[-1])])
    sampler, problem = JointHMC(), joint_hmc.Problem(None, None, np.int32(0), persistence=0.9)

    def step(state, key):
        moved, _ = sampler.step(None, problem, state, key)
        planted = (not turns_back) & (moved.point.position == state.point.position)
        return moved._replace(momentum=jnp.where(planted, -1, 1) * moved.momentum), None

    def end(x, momentum, key):
        unit = adaptation.Reference(jnp.zeros(1), jnp.ones(1))
        tuning = joint_hmc.Tuning(jnp.log(1.5), unit, adaptation.no_moments(x))
        point = joint_hmc.Point(x, 1 - jnp.exp(x), [x - jnp.exp(x)])
        start = joint_hmc.State(point, momentum, tuning, jnp.int32(1))
        return jax.lax.scan(step, start, jax.random.split(key, 20))[0].point.position

    # Chains that begin in the target must still be in it.
    random, chains = np.random.default_rng(0), 20_000
    starts = np.log(random.exponential(size=(chains, 1))), random.normal(size=(chains, 1))
    x = jax.jit(jax.vmap(end))(*starts, jax.random.split(jax.random.key(0), chains))
    assert np.mean(x != starts[0].astype(np.float32)) > 0.9
    p_value = scipy.stats.kstest(np.exp(np.ravel(x)), "expon").pvalue
    assert p_value > 1e-3 if turns_back else p_value < 1e-6


@pytest.mark.parametrize(
    "model", [pytest.param(m, marks=marks_of(m, "mala")) for m in truth.SETTINGS]
)
@pytest.mark.parametrize(("name", "target"), [("mala", MALA_ACCEPTANCE), ("hmc", HMC_ACCEPTANCE)])
def test_acceptance_is_near_its_target(model, name, target):
    rate = draws_of(model, small.sampler(name)).info.acceptance_rate.mean()
    assert rate == pytest.approx(target, abs=0.05)


def test_the_mixture_takes_the_papers_numbers_of_steps():
    steps = draws_of("GASC", small.sampler("mala-hmc")).info.n_steps.mean() / 2
    # Each half moves φ by 1 or 2 steps, and each sense's ψ by 1 or 5.
    assert steps == pytest.approx(2 * (1.5 + truth.SENSES * 3), abs=0.15)
