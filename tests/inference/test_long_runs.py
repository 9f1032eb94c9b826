"""Checkpoints, and extending a finished fit."""

import dataclasses
import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.inference import checkpoint
from disc_jax.progress import Progress

MODEL = dj.DiSC(senses=2)
SHORT = {"starts": 3, "chains": 2, "warmup": 40, "draws": 70}
pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def assert_same(first, second):
    for name in "prevalence", "chi", "log_likelihood":
        assert first.draws(name).equals(second.draws(name))
    pd.testing.assert_frame_equal(first.sense_probabilities(), second.sense_probabilities())
    pd.testing.assert_frame_equal(first.modes, second.modes)


class Meter:
    """Counts iterations, and presses Ctrl-C once there have been `limit` of them."""

    def __init__(self, monkeypatch):
        self.done, self.limit = 0, np.inf
        monkeypatch.setattr(Progress, "advance", lambda _, iterations: self.add(iterations))

    def add(self, iterations):
        self.done += iterations
        if self.done >= self.limit:
            raise KeyboardInterrupt

    def run(self, fit, limit=np.inf):
        self.done, self.limit = 0, limit
        return fit()


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (MODEL, {"starts": 3, "word_draws": 40}),
        (MODEL, SHORT | {"seed_words": {"first": ["w01"]}, "thin": 2}),
        (MODEL, {"starts": 2, "chains": 2, "draws": 70, "chain_method": "vectorized"}),
    ],
    ids=["until converged", "guided and thinned", "vectorized"],
)
def test_a_fit_interrupted_again_and_again_ends_with_the_same_draws(
    model, options, simulation, tmp_path, monkeypatch
):
    meter = Meter(monkeypatch)
    alone = meter.run(lambda: dj.fit(simulation.data, model, **options))
    whole = meter.done

    def resume():
        return dj.fit(simulation.data, model, checkpoint=tmp_path / "run.ckpt", **options)

    # The limits count what was restored too, so each run is stopped a little further on.
    for share in 0.12, 0.25, 0.3, 0.35:
        try:
            meter.run(resume, share * whole)
        except KeyboardInterrupt:
            continue
    assert_same(meter.run(resume), alone)
    assert meter.done < 0.85 * whole
    assert_same(resume(), alone)


@pytest.mark.slow
def test_a_killed_process_resumes(simulation, tmp_path, monkeypatch):
    script = """
import os, signal
import disc_jax as dj
from disc_jax.inference import checkpoint
from disc_jax.inference.chains.kept_draws import KeptDraws
checkpoint._SECONDS_BETWEEN_WRITES = checkpoint._WORK_FOR_EACH_WRITE = 0
add = KeptDraws.add
def add_until_killed(self, draws):
    if self.count >= 500:
        os.kill(os.getpid(), signal.SIGKILL)
    add(self, draws)
KeptDraws.add = add_until_killed
data = dj.simulate(dj.DiSC(2), periods=4, snippets=30, words=30, genres=2, seed=3).data
dj.fit(data, dj.DiSC(2), starts=3, chains=2, draws=600, word_draws=9, checkpoint="run.ckpt")
"""
    options = {"starts": 3, "chains": 2, "draws": 600, "word_draws": 9}
    assert (
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -signal.SIGKILL
    )
    alone = dj.fit(simulation.data, MODEL, **options)
    monkeypatch.setattr(
        "disc_jax.inference.search.modes.TrialRunner", lambda *_: pytest.fail("searched again")
    )
    assert_same(dj.fit(simulation.data, MODEL, checkpoint=tmp_path / "run.ckpt", **options), alone)


def test_a_checkpoint_of_another_fit_is_refused_and_kept(simulation, tmp_path):
    path = tmp_path / "run.ckpt"
    dj.fit(simulation.data, MODEL, checkpoint=path, **SHORT)
    before = path.read_bytes()
    other_data = dataclasses.replace(simulation.data, word_ids=simulation.data.word_ids[::-1])
    for change, named in [
        ({"seed": 1}, "`seed`"),
        ({"model": dj.DiSC(2, kappa_chi=1)}, "the model"),
        ({"data": other_data}, "the data"),
        ({"labels": {0: "x"}}, "the guidance"),
        ({"sampler": dj.samplers.JointHMC(trajectory=2)}, "the sampler"),
    ]:
        with pytest.raises(dj.InputError, match=f"differs in {named}\\."):
            dj.fit(**{"data": simulation.data, "model": MODEL} | SHORT | change, checkpoint=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "contents", [b"", b"my,notes\n", pickle.dumps([1]), b"PK\x03\x04 cut", None]
)
def test_a_file_that_is_no_checkpoint_is_left_alone(contents, simulation, tmp_path):
    path = tmp_path / "mine.npy"
    path.write_bytes(contents) if contents is not None else np.save(path, [1])
    before = path.read_bytes()
    with pytest.raises(dj.InputError, match="not a checkpoint"):
        dj.fit(simulation.data, MODEL, checkpoint=path)
    assert path.read_bytes() == before


def test_a_path_that_cannot_be_written_fails_before_the_work(simulation, tmp_path):
    (tmp_path / "file").touch()
    for path, message in (tmp_path, "name of a file"), (tmp_path / "file" / "x", "Cannot write"):
        with pytest.raises(dj.InputError, match=message):
            dj.fit(simulation.data, MODEL, checkpoint=path)


def test_a_disk_that_fills_costs_the_checkpoint_and_not_the_fit(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    with (
        pytest.warns(dj.FitWarning, match="No space"),
        checkpoint.Checkpoint(tmp_path / "x") as kept,
    ):
        monkeypatch.setattr(os, "fsync", full)
        kept.put({"goal": 1})


def test_checkpoint_format_1_still_resumes(tmp_path, monkeypatch):
    """It was stopped during sampling, perhaps on a machine whose states this one cannot use."""
    saved = Path(__file__).parents[1] / "posterior" / "saved"
    (tmp_path / "run.ckpt").write_bytes((saved / "checkpoint-1.ckpt").read_bytes())
    whole = dj.load(saved / "format-3.nc")
    monkeypatch.setattr(
        "disc_jax.inference.search.modes.TrialRunner", lambda *_: pytest.fail("searched again")
    )
    fit = dj.fit(whole.data, whole.model, **whole.settings, checkpoint=tmp_path / "run.ckpt")
    assert fit.draws("log_likelihood")[0, :32].equals(whole.draws("log_likelihood")[0, :32])
    assert fit.diagnostics.draws == 40


@pytest.mark.parametrize("sampler", ["joint-hmc", "mala"])
def test_an_extended_fit_has_the_draws_of_a_longer_one(sampler, simulation, tmp_path):
    options = SHORT | {"sampler": sampler}
    short = dj.fit(simulation.data, MODEL, **options).name_senses(["a", "b"])
    longer = dj.fit(simulation.data, MODEL, **options | {"draws": 100}).name_senses(["a", "b"])
    short.save(tmp_path / "short.nc")
    for extended in short.extend(30), dj.load(tmp_path / "short.nc").extend(12).extend(18):
        assert_same(extended, longer)
        assert extended.settings == longer.settings
        assert extended.diagnostics.min_ess == longer.diagnostics.min_ess
    assert short.diagnostics.draws == 70 and short.extend().diagnostics.draws == 140
    with pytest.raises(dj.InputError, match="draws"):
        short.extend(0)


def test_extending_keeps_the_word_draws_within_their_budget(simulation):
    fit = dj.fit(simulation.data, MODEL, **SHORT, word_draws=10).extend(300)
    kept = fit.draws("phi")
    assert kept.shape[1] <= 5 and kept["draw"].max() > 185
    shares = np.exp(kept) / np.exp(kept).sum("sense")
    np.testing.assert_allclose(shares, fit.draws("prevalence").sel(draw=kept["draw"]), atol=1e-6)


def test_chains_paused_elsewhere_warm_up_again_and_say_so(fitted):
    record = fitted._record
    foreign = tuple(c._replace(layout="other", state=c.state * 0) for c in record.paused)
    with pytest.warns(dj.FitWarning, match="warm up again"):
        extended = dj.Fit(dataclasses.replace(record, paused=foreign)).extend()
    old, new = np.split(extended.draws("prevalence").to_numpy(), 2, axis=1)
    np.testing.assert_array_equal(old, fitted.draws("prevalence"))
    assert extended.diagnostics.converged and not np.array_equal(old, new)
