"""Chains that settle in different readings, and the search of a large corpus."""

import dataclasses

import numpy as np
import pytest

import disc_jax as dj
from disc_jax.analysis.record import Record
from disc_jax.inference import convergence, driver
from disc_jax.inference.checkpoint import Checkpoint
from disc_jax.inference.relabel import best_order, distance
from disc_jax.inference.search import modes as search

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def chains(*levels, draws=800, seed=0):
    """Each chain spends equal stretches at its levels."""
    means = np.array([np.repeat(own, draws // len(own)) for own in levels], float)
    return np.random.default_rng(seed).normal(means[..., None] * [0, 1, 0])


def test_only_chains_that_never_cross_are_separate():
    parts = convergence.separate_chains(chains([0], [2], [0], [0, 2]))
    assert [sorted(part) for part in parts] == [[0, 2], [1, 3]]
    assert not convergence.separate_chains(chains([0], [2], [0], [0, 0, 2, 0]))
    assert not convergence.separate_chains(chains([2, 0], [0], [0], [0]))
    assert not convergence.separate_chains(chains([0], [2], draws=200))
    assert not any(convergence.separate_chains(chains(*[[0]] * 4, seed=n)) for n in range(100))


@pytest.mark.parametrize("level", [0, 0.1, 0.25, 0.35, 1])
def test_the_quick_verdict_is_the_full_one(level):
    draws = np.concatenate([chains([0], [level], [0], [0], seed=n) for n in range(4)], axis=-1)
    assert convergence.assess_quickly(draws).reached == convergence.assess(draws).reached


@pytest.fixture(scope="module")
def rivals():
    """Three topics and room for two senses, so that any two topics can be one sense."""
    random, topic = np.random.default_rng(0), np.repeat([0, 1, 2], [50, 40, 30])
    tokens = [[f"w{10 * own + n}" for n in random.integers(10, size=7)] for own in topic]
    data = dj.Snippets.from_tokens(tokens, time=np.arange(120) % 4)
    fit = dj.fit(data, dj.DiSC(2))
    assert len(fit.modes) >= 2 and fit.diagnostics.converged
    return fit._record


def blended(record, checkpoint=None, **settings):
    """A fit whose search took the first two modes for one."""
    first, second = record.modes[:2]
    places = {
        name: np.stack([values[0], second.positions[name][0]])
        for name, values in first.positions.items()
    }
    request = dataclasses.replace(
        record.request, settings=dataclasses.replace(record.settings, **settings)
    )
    mode = dataclasses.replace(first, positions=places)
    return Record.of(request, driver.search_and_sample(request, False, (mode,), checkpoint))


def apart(one, other):
    own, pivot = one.sense_probability, other.sense_probability
    return distance(own[:, best_order(own, pivot)], pivot)


def test_chains_that_part_begin_again_and_each_reading_converges(rivals, tmp_path):
    record = blended(rivals)
    assert record.diagnostics.converged and record.diagnostics.draws < 1000
    assert [mode.starts for mode in record.modes] == [rivals.modes[0].starts, 0]
    assert apart(record, rivals) < 0.05
    fit = dj.Fit(record)
    assert "found only while sampling" in fit.report(tmp_path / "page.html").read_text("utf-8")
    fit.save(tmp_path / "fit.nc")
    other = dj.load(tmp_path / "fit.nc").continue_mode(2)
    assert other.diagnostics.converged and apart(other._record, rivals.modes[1]) < 0.05


def test_a_fixed_number_of_draws_is_a_blend_and_says_so(rivals):
    record = blended(rivals, draws=600)
    assert not record.diagnostics.converged and len(record.modes) == 1
    assert any("blend of readings" in warning for warning in record.diagnostics.warnings)


def test_a_checkpoint_remembers_that_the_chains_parted(rivals, tmp_path, monkeypatch):
    def run():
        with Checkpoint(tmp_path / "run.ckpt", {}) as checkpoint:
            return blended(rivals, checkpoint)

    first = run()
    monkeypatch.setattr(driver, "describe_readings", lambda *_: pytest.fail("parted again"))
    np.testing.assert_array_equal(run().prevalence, first.prevalence)


@pytest.mark.parametrize(
    ("index", "again", "sampled"), [(0, False, 0), (0, True, 1), (1, False, 1), (1, True, 1)]
)
def test_which_reading_is_sampled_and_who_keeps_the_starts(rivals, index, again, sampled):
    modes = rivals.modes[:2]
    listed = search.told_apart(modes, index, list(modes), 0, again)
    assert len(listed) == 2
    assert apart(listed[index], modes[sampled]) == 0
    assert listed[index].starts == modes[sampled].starts


def test_a_search_of_a_sample_leads_to_the_same_fit(simulation, fitted, monkeypatch):
    monkeypatch.setattr(search, "_SEARCHED", 100)
    monkeypatch.setattr(search, "_SEARCHED_A_WORD", 1)
    assert 80 < search._sample_of(fitted._record.bound).sum() < 130
    record = dj.fit(simulation.data, dj.DiSC(2), starts=4)._record
    assert record.diagnostics.converged and not record.diagnostics.warnings
    assert apart(record, fitted._record) < 0.02
    assert sum(mode.starts for mode in record.modes) == 4
    assert record.modes[0].log_likelihood == pytest.approx(
        fitted._record.modes[0].log_likelihood, abs=10
    )
