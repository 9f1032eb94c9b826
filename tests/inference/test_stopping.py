"""The stopping rule, on posteriors whose modes are known, and the search of a large corpus."""

import dataclasses
import re

import numpy as np
import pytest
import scipy.signal

import disc_jax as dj
from benchmarks import known_modes, random_modes
from benchmarks.known_modes import POSTERIORS
from disc_jax.inference import convergence
from disc_jax.inference.relabel import matched_distance
from disc_jax.inference.search import modes as search
from disc_jax.posterior.result import subject_of
from disc_jax.report import methods
from tests.stand_ins import changed

pytestmark = [pytest.mark.filterwarnings("ignore::disc_jax.FitWarning"), pytest.mark.samples_long]


def outcomes(name, runs, **options):
    """A low cap saves time, and can only end sooner the runs that have not converged."""
    posterior = POSTERIORS[name]
    data = known_modes.snippets(posterior.topics)
    fits = (dj.fit(data, dj.DiSC(2), seed=n, max_draws=640, **options) for n in range(runs))
    return [known_modes.outcome(fit, posterior) for fit in fits]


def misleading(name, runs):
    return sum(each["misleading"] for each in outcomes(name, runs))


@pytest.mark.slow
@pytest.mark.parametrize("name", POSTERIORS)
def test_at_most_one_run_in_twenty_misses_a_heavy_mode_and_says_nothing(name):
    assert misleading(name, 20) <= 1


@pytest.mark.slow
@pytest.mark.parametrize("name", ["two far and unlike", "two near and unequal"])
def test_the_modes_that_are_not_mirror_images_are_heavy_too(name):
    masses = known_modes.masses(known_modes.snippets(POSTERIORS[name].topics), 10_000)
    assert masses[:2].min() > 0.27


@pytest.mark.slow
def test_a_random_posterior_has_the_masses_that_it_was_drawn_for():
    masses = known_modes.masses(known_modes.snippets(random_modes.unlike(0).topics), 10_000)
    assert masses[:2].min() > 0.25


@pytest.mark.slow
def test_chains_begin_in_both_of_two_modes_that_the_search_takes_for_one(monkeypatch):
    assert not any(each["converged"] for each in outcomes("two near", 3))
    monkeypatch.setattr(search, "_far_apart", lambda divisions: [0])
    assert misleading("two near", 3) > 0


@pytest.mark.slow
def test_a_mode_that_predicts_worse_is_still_named_as_a_rival(monkeypatch):
    [found] = outcomes("two far and unlike", 1)
    assert found["converged"] and found["missed"] and found["warned of a rival"]
    monkeypatch.setattr(search.Mode, "may_rival", search.Mode.nearly_ties)
    assert misleading("two far and unlike", 1) == 1


def test_a_mode_that_is_worse_by_more_than_any_price_is_no_rival(fitted):
    [best] = fitted._record.modes

    def is_named(charges):
        gap = charges * (best.log_likelihood - best.predictive_fit)
        worse = dataclasses.replace(
            best, log_likelihood=best.log_likelihood - gap, predictive_fit=best.predictive_fit - gap
        )
        return "may be as probable" in " ".join(
            changed(fitted, modes=(best, worse)).diagnostics.warnings
        )

    assert is_named(4) and not is_named(7)


def test_chains_that_cross_between_two_modes_converge_on_both_with_no_warning():
    posterior = POSTERIORS["two near, often crossed"]
    fit = dj.fit(known_modes.snippets(posterior.topics), dj.DiSC(2))
    assert fit.diagnostics.converged and not fit.diagnostics.warnings
    np.testing.assert_allclose(known_modes.visited(fit), [0.5, 0.5, 0], atol=0.15)
    assert fit.diagnostics.warmup == fit.settings["warmup"]


def test_a_fit_whose_chains_once_began_again_says_so_when_it_is_opened(fitted, tmp_path):
    record = fitted._record
    parted = dataclasses.replace(
        record.modes[0], starts=0, predictive_fit=-1e9, log_likelihood=-1e9
    )
    dj.Fit(dataclasses.replace(record, modes=(*record.modes, parted))).save(tmp_path / "fit.nc")
    fit = dj.load(tmp_path / "fit.nc")
    assert "threw away a run" in fit.summary() and "threw away" not in fitted.summary()
    page = fit.report(tmp_path / "page.html").read_text("utf-8")
    assert "found only while sampling" in page and "An earlier run, whose" in page


def test_the_methods_paragraph_admits_what_holds_and_nothing_else(fitted):
    def paragraph(**changes):
        return methods.paragraph(subject_of(changed(fitted, **changes)), 0.95)

    doubts = ("had not converged", "that mode alone", "thrown away")
    assert not any(doubt in paragraph() for doubt in doubts)
    assert doubts[0] in paragraph(converged=False)
    assert doubts[1] in paragraph(modes=fitted._record.modes * 2)


def slow_chains(draws, seed):
    """Five values, each worth one independent draw in 39."""
    noise = np.random.default_rng(seed).normal(size=(4, draws + 200, 5))
    return scipy.signal.lfilter([1], [1, -0.95], noise, axis=1)[:, 200:]


def test_the_cap_that_the_warning_suggests_is_enough(fitted):
    for seed in range(10):
        draws = slow_chains(80_000, seed)
        early = convergence.assess(draws[:, :1000])
        fit = changed(fitted, converged=False, draws=1000, **early._asdict())
        [needed, cap] = re.search(
            r"need about ([\d,]+),.*`max_draws` to (\d+)\.", fit.diagnostics.warnings[0]
        ).groups()
        assert 2500 < int(needed.replace(",", "")) < 25_000
        assert convergence.assess(draws[:, : int(cap)]).reached


@pytest.mark.parametrize("gap", [10, np.nan])
def test_no_forecast_is_made_for_chains_that_never_met(fitted, gap):
    apart = convergence.assess(slow_chains(1000, 0) + gap * np.arange(4)[:, None, None])
    [warning] = changed(fitted, converged=False, **apart._asdict()).diagnostics.warnings
    assert "too far apart to tell" in warning and "need about" not in warning


@pytest.mark.parametrize("level", [0, 0.1, 0.25, 0.35, 1])
def test_the_quick_verdict_is_the_full_one(level):
    means = np.zeros((4, 800, 12))
    means[1, :, 1::3] = level
    draws = np.random.default_rng(0).normal(means)
    assert convergence.assess_quickly(draws).reached == convergence.assess(draws).reached


def test_a_search_of_a_sample_leads_to_the_same_fit(simulation, fitted, monkeypatch):
    monkeypatch.setattr(search, "_SEARCHED", 100)
    monkeypatch.setattr(search, "_SEARCHED_A_WORD", 1)
    assert 80 < search._sample_of(fitted._record.bound).sum() < 130
    record = dj.fit(simulation.data, dj.DiSC(2), starts=4)._record
    assert record.diagnostics.converged and not record.diagnostics.warnings
    assert matched_distance(record.sense_probability, fitted._record.sense_probability) < 0.02
    assert sum(mode.starts for mode in record.modes) == 4
    assert record.modes[0].log_likelihood == pytest.approx(
        fitted._record.modes[0].log_likelihood, abs=10
    )
