import dataclasses
import subprocess
import sys

import jax
import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax import hardware
from disc_jax.inference import arviz_adapter, driver
from disc_jax.inference.convergence import assess
from tests.stand_ins import changed

SHORT = {"starts": 2, "chains": 2, "warmup": 30, "draws": 40}
MODEL = dj.DiSC(senses=2)
pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


@pytest.mark.quick
def test_a_default_fit_converges_on_the_truth(simulation, fitted):
    draws, checks = fitted.draws("prevalence").to_numpy(), fitted.diagnostics
    assert checks.converged and checks.warnings == ()
    assert (
        checks.max_rhat == pytest.approx(arviz_adapter.rhat(draws).max())
        and checks.max_rhat <= 1.01
    )
    assert checks.min_ess == pytest.approx(arviz_adapter.ess(draws).min()) and checks.min_ess >= 400
    truth = simulation.prevalence.sel(sense=list(fitted.score().matching.values())).to_numpy()
    assert np.abs((draws.mean((0, 1)) - truth) / draws.std((0, 1))).max() < 3.5
    assert fitted.sense_probabilities().mean().is_monotonic_decreasing


def test_the_seed_alone_decides_the_draws(simulation, monkeypatch):
    first = dj.fit(simulation.data, MODEL, seed=5, **SHORT)
    other = dj.fit(simulation.data, MODEL, seed=6, **SHORT)
    monkeypatch.setattr(hardware, "usable_cores", lambda: 1)
    unlabelled = dataclasses.replace(simulation.data, labels=(None,) * len(simulation.data))
    again = dj.fit(unlabelled, MODEL, **first.settings)
    for name in "prevalence", "chi":
        assert first.draws(name).equals(again.draws(name))
        assert not first.draws(name).equals(other.draws(name))
    assert not np.array_equal(*first.draws("prevalence"))


def test_thinning_keeps_every_nth_iteration(simulation):
    every = dj.fit(simulation.data, MODEL, **SHORT).draws("log_likelihood")
    thinned = dj.fit(simulation.data, MODEL, **SHORT | {"draws": 10}, thin=4, word_draws=6)
    np.testing.assert_array_equal(thinned.draws("log_likelihood"), every[:, 3::4])
    kept = thinned.draws("phi")
    assert kept["draw"].to_numpy().tolist() == [0, 4, 8]
    same_draws = thinned.draws("prevalence").sel(draw=kept["draw"])
    np.testing.assert_allclose(jax.nn.softmax(kept.to_numpy()), same_draws, atol=1e-6)


def test_the_cap_stops_sampling_with_a_warning(simulation):
    with pytest.warns(dj.FitWarning, match="not converged.*max_draws") as caught:
        fit = dj.fit(simulation.data, MODEL, starts=1, max_draws=20)
    assert caught[0].filename == __file__
    assert (fit.diagnostics.converged, fit.diagnostics.draws) == (False, 20)
    assert "NOT converged" in repr(fit) and "NOT converged" in fit.summary()


def test_chains_that_never_moved_have_not_converged():
    assert not assess(np.full((4, 1000, 2), 0.5)).reached


def test_divergences_are_counted_and_explained(simulation):
    # With no warm-up, a prior this loose breaks the integrator.
    model = dj.DiSC(2, kappa_chi=99, kappa_theta=99, alpha_theta=0.9999)
    with pytest.warns(dj.FitWarning, match="diverged.*warmup"):
        fit = dj.fit(simulation.data, model, **SHORT | {"warmup": 0})
    assert fit.diagnostics.divergences == fit.to_arviz()["sample_stats"]["diverging"].sum() > 0


@pytest.fixture(scope="module")
def three_topics():
    """Two senses cannot hold three equal topics, and any two of them can share one."""
    random = np.random.default_rng(0)
    topics = np.tile(np.arange(3), 80)
    tokens = [[f"{'abc'[k]}{n}" for n in random.integers(10, size=7)] for k in topics]
    rows = np.arange(240)
    return topics, dj.Snippets.from_tokens(tokens, time=rows // 60, genre=rows // 3 % 2)


@pytest.mark.samples_long
def test_rival_modes_are_shown_warned_of_and_can_be_continued(three_topics, tmp_path):
    topics, data = three_topics
    with pytest.warns(dj.FitWarning, match="fits about as well.*`mode` set to 2"):
        fit = dj.fit(data, MODEL, draws=100)
    assert len(fit.modes) == 3 and fit.modes["starts"].sum() == 16
    assert fit.modes["sampled"].tolist() == [True, False, False]

    fit.save(tmp_path / "fit.nc")
    fits = [fit, dj.load(tmp_path / "fit.nc").continue_mode(2), fit.continue_mode(3)]
    alone = [f.sense_probabilities()["sense 2"].groupby(topics).mean().idxmax() for f in fits]
    assert sorted(alone) == [0, 1, 2]
    for words, topic in zip(fit.modes["top_words"], alone, strict=True):
        assert {word[0] for word in words.split(" | ")[1].split()} == {"abc"[topic]}
    direct = dj.fit(data, MODEL, draws=100, mode=2)
    pd.testing.assert_frame_equal(direct.prevalence(), fits[1].prevalence())
    with pytest.raises(dj.InputError, match="from 1 to 3"):
        fit.continue_mode(4)


def test_senses_fitted_to_noise_mostly_come_with_a_warning(simulation):
    def warned(seed):
        shuffled = np.random.default_rng(seed).permutation(simulation.data.word_ids)
        noise = dataclasses.replace(simulation.data, word_ids=shuffled)
        fit = dj.fit(noise, MODEL, starts=2, draws=200)
        return any("hardly tell sense" in message for message in fit.diagnostics.warnings)

    # Now and then a shuffle holds a small cluster by chance.
    assert sum(map(warned, range(8))) >= 6


@pytest.mark.samples_long
def test_chains_in_different_modes_are_called_a_blend(three_topics):
    record = dj.fit(three_topics[1], MODEL, draws=8)._record
    first, second = record.modes[:2]
    ends = {n: np.stack([first.positions[n][0], second.positions[n][0]]) for n in first.positions}
    mixed = dataclasses.replace(
        record,
        modes=(dataclasses.replace(first, positions=ends),),
        settings=dataclasses.replace(record.settings, chains=2, draws=500),
    )
    with pytest.warns(dj.FitWarning, match="settled on different senses"):
        fit = dj.Fit(mixed).continue_mode(1)
    assert not fit.diagnostics.converged
    for probability, moved in (first.sense_probability, False), (second.sense_probability, True):
        said = changed(dj.Fit(record), sense_probability=probability).diagnostics.warnings
        assert ("moved away" in " ".join(said)) == moved


def test_labels_give_the_posterior_of_prevalence_given_the_senses():
    labels = ["x"] * 3 + ["y"] * 9
    data = dj.Snippets.from_tokens([["a"], ["b"]] * 6, time=1, label=labels)
    fit = dj.fit(data, MODEL, labels=True, starts=1, draws=1000)
    gap = np.linspace(-12, 12, 4001)
    share = 1 / (1 + np.exp(-gap))
    weight = np.exp(-(gap**2) / (4 * 0.25 / 0.19)) * share**3 * (1 - share) ** 9
    assert fit.senses == ("x", "y")
    for power in 1, 2:
        draws = fit.draws("prevalence").sel(sense="x").to_numpy() ** power
        error = draws.std() / arviz_adapter.ess(draws, "mean").item() ** 0.5
        assert abs(draws.mean() - np.average(share**power, weights=weight)) < 4 * error
    with pytest.raises(dj.InputError, match="never scored"):
        fit.score()


def test_labels_that_the_sampler_saw_name_the_senses_and_are_not_scored(simulation):
    given = dict(list(enumerate(simulation.data.labels))[::10])
    fit = dj.fit(simulation.data, MODEL, labels=given, **SHORT)
    assert fit.score().snippets == 216
    assert fit.score().matching == {"true 1": "true 1", "true 2": "true 2"}
    assert fit.sense_probabilities().idxmax(axis=1)[list(given)].to_dict() == given
    assert fit.settings["labels"] == given


@pytest.mark.parametrize("model", [dj.DiSC(1), dj.GASC(2)], ids=["one sense", "GASC"])
def test_one_period_and_one_sense_work(model, simulation):
    fit = dj.fit(simulation.data.regroup(period=10), model, starts=2)
    assert fit.diagnostics.converged
    np.testing.assert_allclose(fit.prevalence().groupby("genre")["mean"].sum(), 1, rtol=1e-5)
    assert len(fit.top_words(3, by="distinctiveness")) == 3 * model.senses
    assert fit.plot_prevalence().shape == (2,)


def test_an_empty_period_stays_and_an_empty_snippet_takes_the_prevalence(simulation):
    frame = simulation.data.to_frame().query("period != 2")
    tokens = [[], *frame["tokens"][1:]]
    data = dj.Snippets.from_tokens(tokens, time=frame["time"], period=1, genre=frame["genre"])
    fit = dj.fit(data, MODEL, **SHORT | {"draws": 300})
    table = fit.prevalence()
    widths = (table["upper"] - table["lower"]).groupby(table["period"]).mean()
    assert widths.index.tolist() == [1, 2, 3, 4] and widths.idxmax() == 2
    np.testing.assert_allclose(fit.sense_probabilities().iloc[0], table["mean"][:2], atol=1e-5)


@pytest.mark.slow
def test_scan_pools_the_genres_and_a_flat_level_says_that_it_is_improper(simulation, tmp_path):
    with pytest.warns(dj.FitWarning, match="improper"):
        fit = dj.fit(simulation.data, dj.SCAN(2, level="flat"), **SHORT)
    fit.save(tmp_path / "scan.nc")
    fit = dj.load(tmp_path / "scan.nc")
    assert fit.model == dj.SCAN(2, level="flat") and "improper" in fit.summary()
    assert set(fit.prevalence()["genre"]) == {"all"}
    assert fit.to_arviz()["posterior"]["kappa_phi"].shape == (2, 40)
    np.testing.assert_allclose(fit.predict(simulation.data), fit.sense_probabilities(), atol=1e-4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"data": pd.DataFrame()}, "must be Snippets"),
        ({"model": dj.DiSC}, r"DiSC\(senses=3\)"),
        ({"data": dj.Snippets.from_tokens([["a"], ["b"], []], time=1)}, "Too few uses"),
        ({"sampler": "gibbs"}, "'joint-hmc'"),
        ({"sampler": "polya-gamma"}, "cannot fit"),
        ({"chains": 0}, "chains"),
        ({"draws": 1.5}, "draws"),
        ({"seed": -1}, "seed"),
        ({"mode": 0}, "mode"),
        ({"labels": ["x"]}, "each of the 240"),
        ({"labels": {0: "x", 1: "y", 2: "z"}}, "at least 3 senses"),
    ],
)
def test_bad_input_is_refused_before_any_long_work(change, message, simulation, monkeypatch):
    monkeypatch.setattr(driver, "find_modes", lambda *_: pytest.fail("the search began"))
    with pytest.raises(dj.InputError, match=message):
        dj.fit(**{"data": simulation.data, "model": MODEL} | change)


def test_the_progress_bar_shows_only_when_wanted(simulation, capsys):
    dj.fit(simulation.data, MODEL, **SHORT)
    assert capsys.readouterr() == ("", "")
    dj.fit(simulation.data, MODEL, progress=True, **SHORT)
    shown = capsys.readouterr().err
    assert "Looking for senses" in shown and "Sampling" in shown


@pytest.mark.quick
def test_importing_changes_no_global_setting():
    script = """
import logging, os, warnings
import jax, numpy, numpyro, pandas, scipy.optimize, scipy.special, xarray
def state():
    filters = [f for f in warnings.filters if f[2].__module__ == "builtins"]
    handlers = logging.root.handlers[:]
    return dict(jax.config.values), dict(os.environ), filters, numpy.geterr(), handlers
before = state()
import disc_jax
for name in disc_jax.__all__:
    getattr(disc_jax, name)
assert state() == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)
