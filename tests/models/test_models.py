import dataclasses

import jax
import numpy as np
import pytest
import scipy.stats
from numpyro.infer import MCMC, NUTS, SVI, Predictive, Trace_ELBO
from numpyro.infer.autoguide import AutoNormal
from numpyro.optim import Adam

import disc_jax as dj
from disc_jax.models.priors import TimeSeries


@pytest.mark.parametrize(
    ("model", "settings", "named"),
    [
        (dj.DiSC, {"senses": 0}, "senses"),
        (dj.DiSC, {"senses": 2.5}, "senses"),
        (dj.DiSC, {"senses": True}, "senses"),
        (dj.DiSC, {"senses": 2, "kappa_phi": 0}, "kappa_phi"),
        (dj.DiSC, {"senses": 2, "kappa_chi": 1e5}, "between 0 and 100"),
        (dj.DiSC, {"senses": 2, "kappa_chi": float("nan")}, "kappa_chi"),
        (dj.DiSC, {"senses": 2, "kappa_theta": "1"}, "kappa_theta"),
        (dj.DiSC, {"senses": 2, "alpha_theta": 1}, "alpha_theta"),
        (dj.SCAN, {"senses": 2, "b": -1}, "b must"),
        (dj.GASC, {"senses": 2, "level": "wide"}, "'normal', 'flat'"),
    ],
)
def test_a_bad_hyperparameter_is_named(model, settings, named):
    with pytest.raises(dj.InputError, match=named):
        model(**settings)


def test_a_model_is_a_frozen_value():
    assert {dj.DiSC(3), dj.DiSC(np.int64(3), kappa_phi=0.25)} == {dj.DiSC(senses=3)}
    assert dj.SCAN(2) != dj.GASC(2)
    with pytest.raises(dataclasses.FrozenInstanceError):
        dj.DiSC(3).senses = 4


def test_extreme_ratios_give_the_papers_kappas():
    model = dj.DiSC.from_ratios(2)
    kappas = np.array([model.kappa_phi, model.kappa_theta, model.kappa_chi])
    assert (np.round(kappas * 4) / 4).tolist() == [0.25, 0.25, 1.25]
    assert round(dj.DiSC.from_ratios(2, prevalence_ratio=1e6).kappa_phi) == 2
    other = dj.DiSC.from_ratios(2, word_ratio=50, alpha_theta=0.5)
    assert 3 * (2 * other.kappa_chi + 2 * other.kappa_theta / 0.75) ** 0.5 == pytest.approx(
        np.log(50)
    )
    with pytest.raises(dj.InputError, match="ratio"):
        dj.DiSC.from_ratios(2, word_ratio=1)


@pytest.mark.parametrize(("alpha", "first"), [(0.9, 1.3), (1.0, 2.0), (-0.5, 0.4)])
@pytest.mark.parametrize("periods", [1, 2, 5])
def test_a_time_series_agrees_with_its_own_precision(alpha, first, periods):
    prior = TimeSeries(alpha, 0.3, first, (periods, 20_000))
    draws, precision = np.asarray(prior.sample(jax.random.key(0))), prior.precision()
    white = np.linalg.cholesky(precision).T @ draws
    error = (white @ white.T / 20_000 - np.eye(periods)) * (20_000 / 2) ** 0.5
    assert np.abs(error).max() < 4
    mean, own = prior.conditional(draws)
    np.testing.assert_allclose(own[:, 0], np.diag(precision), rtol=1e-5)
    np.testing.assert_allclose(own * (draws - mean), precision @ draws, atol=1e-3)


def test_kappa_phis_conditional_is_proportional_to_the_joint():
    model, phi = dj.GASC(3), np.random.default_rng(0).normal(size=(2, 5, 3))
    kappas = np.array([0.2, 0.9, 3.0])
    joint = scipy.stats.invgamma(7, scale=3).logpdf(kappas) + [
        scipy.stats.norm(0, (2 * kappa) ** 0.5).logpdf(np.diff(phi, axis=1)).sum()
        for kappa in kappas
    ]
    assert np.ptp(model.kappa_phi_given(phi).log_prob(kappas) - joint) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("model", [dj.DiSC(2), dj.SCAN(2)], ids=["DiSC", "SCAN"])
def test_numpyros_own_tools_take_the_model(model, simulation):
    plain, key = model.numpyro_model(simulation.data), jax.random.PRNGKey(0)
    prior = Predictive(plain, num_samples=5)(key)
    assert prior["prevalence"].shape == (5, 2 if model.by_genre else 1, 4, 2)

    guide = AutoNormal(plain)
    result = SVI(plain, guide, Adam(0.05), Trace_ELBO()).run(key, 200, progress_bar=False)
    assert result.losses[-20:].mean() < result.losses[:20].mean() - 100

    mcmc = MCMC(NUTS(plain, max_tree_depth=5), num_warmup=100, num_samples=50, progress_bar=False)
    mcmc.run(key)
    guessed = np.asarray(mcmc.get_samples()["sense_probability"].mean(0).argmax(1))
    agreement = np.mean(guessed == (np.array(simulation.data.labels) == "true 1"))
    assert max(agreement, 1 - agreement) > 0.75


@pytest.mark.parametrize(
    "model", [dj.DiSC(3), dj.SCAN(3), dj.GASC(3)], ids=["DiSC", "SCAN", "GASC"]
)
def test_simulated_snippets_follow_the_returned_truth(model):
    genres = 2 if model.by_genre else 1
    truth = dj.simulate(model, periods=3, snippets=3000, words=6, genres=genres, seed=1)
    frame = truth.data.to_frame()
    assert set(truth.parameters) == set(model.axes)
    assert truth.data.lengths.mean() == pytest.approx(7, abs=4 * (3.5 / len(frame)) ** 0.5)

    def worst_z(rows, keys, expected):
        expected = expected.to_series()
        seen = rows.groupby(keys).size().rename_axis(expected.index.names)
        seen = seen.reindex(expected.index, fill_value=0)
        total = seen.groupby(level=[0, 1]).transform("sum")
        return ((seen - total * expected).abs() / (total * expected + 1) ** 0.5).max()

    assert worst_z(frame, ["genre", "period", "label"], truth.prevalence) < 4
    tokens = frame.explode("tokens")
    assert worst_z(tokens, ["label", "period", "tokens"], truth.word_probability) < 4


def test_simulation_is_seeded_and_can_drop_hapaxes():
    first, again, other = (
        dj.simulate(dj.DiSC(2), snippets=9, min_count=2, seed=s) for s in (0, 0, 1)
    )
    assert first.data == again.data != other.data
    assert np.bincount(first.data.word_ids).min() == 2


@pytest.mark.parametrize(
    ("model", "settings", "cure"),
    [
        (dj.SCAN(2, level="flat"), {}, "normal"),
        (dj.SCAN(2), {"genres": 2}, "GASC"),
        (dj.DiSC(2), {"stopword_probability": 1}, "stopword_probability"),
    ],
)
def test_an_impossible_simulation_is_refused(model, settings, cure):
    with pytest.raises(dj.InputError, match=cure):
        dj.simulate(model, words=5, **settings)
