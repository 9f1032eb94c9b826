"""What the kernels promise besides their posterior."""

import dataclasses
import json

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpyro.infer import MCMC

import disc_jax as dj
from disc_jax.samplers import HMC, MALA, AuxUniform, MalaHMC, PolyaGamma
from disc_jax.samplers.paper.gibbs import Columns, sweep
from disc_jax.samplers.registry import SAMPLERS, resolve_sampler
from tests.samplers import small, truth


def test_scales_change_during_warm_up_and_never_after():
    runner, chain = small.started("DiSC", small.sampler("mala-hmc"), warmup=100)
    first = chain.state.scales
    runner.warm_up([chain])
    tuned = chain.state.scales
    small.run(runner, chain, 100)
    for name in ("phi", "theta", "chi"):
        assert (first[name].log_variance != tuned[name].log_variance).all()
        assert (chain.state.scales[name].log_variance == tuned[name].log_variance).all()


def test_the_cached_evidence_is_that_of_the_accepted_state():
    sampler = small.sampler("mala")
    runner, chain = small.started("GASC", sampler)
    model = runner.bound.model
    problem = sampler.prepare(model, runner.bound.counts(pad=False), 0)
    afresh = jax.jit(lambda sites: sampler.init(model, problem, sites).carried)
    for _ in range(10):
        small.run(runner, chain, 1)
        np.testing.assert_allclose(chain.state.carried, afresh(chain.state.sites), atol=1e-4)


@pytest.mark.parametrize("name", ["mala", "aux-uniform"])
def test_kappa_is_redrawn_at_its_interval(name):
    assert SAMPLERS[name]().kappa_interval == 50
    kappa = small.run(*small.started("GASC", small.sampler(name)), 9).sites["kappa_phi"]
    assert (np.diff(kappa) != 0).tolist() == [True, False] * 4


@pytest.mark.quick
@pytest.mark.parametrize("name", ["polya-gamma", "polya-gamma-approx"])
def test_a_pair_that_cannot_work_is_refused_with_those_that_do(name):
    with pytest.raises(dj.InputError, match=r"It fits .*SCAN.*works with joint-hmc.*aux-uniform,"):
        dj.fit(small.data(), dj.DiSC(2), sampler=name)


@pytest.mark.parametrize("name", ["aux-uniform", "polya-gamma", "polya-gamma-approx"])
def test_gibbs_refuses_a_model_that_it_was_not_worked_out_for(name):
    class Altered(dj.GASC):
        pass

    with pytest.raises(
        dj.InputError, match=r"works with joint-hmc, nuts, mala, hmc, mala-hmc, svi\."
    ):
        resolve_sampler(name, Altered(2))
    with pytest.raises(dj.InputError, match="cannot fit this Altered"):
        SAMPLERS[name]().numpyro_kernel(Altered(2), small.data())


@pytest.mark.parametrize(
    ("sampler", "setting"),
    [
        (MALA, "kappa_interval"),
        (HMC, "steps"),
        (HMC, "kappa_interval"),
        (MalaHMC, "prevalence_steps"),
        (MalaHMC, "word_steps"),
        (PolyaGamma, "kappa_interval"),
    ],
)
def test_settings_are_checked_and_can_be_saved(sampler, setting):
    for bad in (0, 2.5, True, "3"):
        with pytest.raises(dj.InputError, match=setting):
            sampler(**{setting: bad})
    saved = json.dumps(dataclasses.asdict(sampler(**{setting: np.int64(3)})))
    assert sampler(**json.loads(saved)) == sampler(**{setting: 3})


@pytest.mark.parametrize("name", SAMPLERS)
def test_a_kernel_traces_under_vmap_in_float64_with_no_host_callback(name):
    sampler = SAMPLERS[name]()
    model = dj.DiSC(3) if name in ("hmc", "aux-uniform") else dj.GASC(3, level="flat")
    counts = model.encode(small.data())
    coordinates = model.coordinates(counts)

    def advance(problem, key):
        start = sampler.init(model, problem, coordinates.to_sites(jnp.zeros(coordinates.size))[0])
        # The loop refuses a step that changes the type of the state.
        end = jax.lax.fori_loop(0, 2, lambda _, s: sampler.step(model, problem, s, key)[0], start)
        return sampler.sites(problem, end)

    was_on = jax.config.jax_enable_x64
    jax.config.update("jax_enable_x64", True)
    try:
        keys = jax.ShapeDtypeStruct((2, 2), np.uint32)
        jaxpr = jax.make_jaxpr(jax.vmap(advance, (None, 0)))(
            sampler.prepare(model, counts, 1), keys
        )
    finally:
        jax.config.update("jax_enable_x64", was_on)
    assert "callback" not in str(jaxpr)
    assert {value.dtype for value in jaxpr.out_avals} == {np.dtype("float64")}


def test_the_running_normaliser_survives_an_entry_that_dominates():
    value = jnp.array([[0.0], [200.0], [1.0]])
    columns = Columns(value, value, jnp.ones(1), jnp.zeros((3, 1, 1)), jnp.zeros((3, 1, 1)))
    # Each entry becomes its own log odds, which the later entries then see.
    found = sweep(columns, lambda value, eta, _: eta[0], None)
    np.testing.assert_allclose(found[:, 0], [-200, 199, -198])


@pytest.mark.parametrize(
    ("sampler", "method"), [(MALA(), "vectorized"), (AuxUniform(), "sequential")]
)
def test_one_sense_and_one_period_under_numpyro_match_quadrature(sampler, method):
    data = dj.Snippets.from_tokens([["a", "a", "b"], ["a", "a"], []], time=[1900] * 3)
    model = dj.SCAN(1, level_sd_phi=0.7, level_sd_psi=1.0)
    kernel = sampler.numpyro_kernel(model, data)
    mcmc = MCMC(
        kernel,
        num_warmup=500,
        num_samples=20_000,
        num_chains=2 if method == "vectorized" else 1,
        chain_method=method,
        progress_bar=False,
    )
    mcmc.run(jax.random.key(0))
    found = jax.tree.map(np.asarray, mcmc.get_samples())

    log_odds = np.linspace(-10, 10, 2001)
    share = 1 / (1 + np.exp(-log_odds))
    expected = np.average(log_odds, weights=np.exp(-(log_odds**2) / 4) * share**4 * (1 - share))
    psi = found["psi"][:, 0, 0]
    drawn = psi[:, data.vocabulary.index("a")] - psi[:, data.vocabulary.index("b")]
    assert drawn.mean() == pytest.approx(expected, abs=0.04)
    assert found["phi"].std() == pytest.approx(0.7, rel=0.03)
    assert (found["prevalence"] == 1).all()


@pytest.mark.slow
def test_numpyros_mcmc_finds_the_posterior():
    kernel = small.sampler("joint-hmc").numpyro_kernel(small.model("DiSC"), small.data())
    settings = {"num_warmup": 300, "num_samples": 1000, "progress_bar": False}
    mcmc = MCMC(kernel, num_chains=2, chain_method="vectorized", **settings)
    mcmc.run(jax.random.PRNGKey(0), extra_fields=("accept_prob",))
    prevalence = mcmc.get_samples(group_by_chain=True)["prevalence"]
    assert prevalence.shape == (2, 1000, truth.GENRES, truth.PERIODS, truth.SENSES)
    assert not np.allclose(*prevalence)
    assert 0.6 < np.mean(np.asarray(mcmc.get_extra_fields()["accept_prob"])) < 1
    assert np.abs(small.z_scores("DiSC", small.estimate(mcmc.get_samples()))).max() < 4.6


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_the_approximate_sampler_is_labelled_in_its_results():
    sampler = small.sampler("polya-gamma-approx")
    fit = dj.fit(small.data(), small.model("GASC"), sampler=sampler, chains=2, draws=50, starts=1)
    assert not fit.diagnostics.exact
    assert "approximate" in str(fit.diagnostics)
    assert any("approximate" in warning for warning in fit.diagnostics.warnings)
