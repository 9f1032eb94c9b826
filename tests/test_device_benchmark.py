"""The benchmark's check of one run against another can fail, and its notebook can start it."""

import subprocess
from pathlib import Path

import nbformat
import numpy as np
import pytest
import scipy.signal

from benchmarks.device import chains
from disc_jax.samplers.registry import SAMPLERS


def run(seed, bias=0.0, memory=0.8):
    noise = np.random.default_rng(seed).normal(0, 0.02, (4, 500, 6))
    share = 0.3 + scipy.signal.lfilter([1], [1, -memory], noise, axis=1)
    share[..., 0] += bias
    return chains.Run(np.stack([share, 1 - share], -1), 1.0)


def test_runs_agree_whatever_the_order_of_their_senses_but_not_if_one_share_is_off():
    swapped = run(1)._replace(shares=run(1).shares[..., ::-1])
    assert {chains.verdict(run(seed), swapped) for seed in range(2, 22)} == {"agrees"}
    assert chains.verdict(run(0, bias=0.03), swapped) == "DIFFERS"
    assert chains.verdict(run(0, bias=np.nan), swapped) == "DIFFERS"
    assert chains.verdict(run(0, memory=1), swapped) == "too few samples"


def test_every_sampler_has_a_job_with_few_chains_and_with_many():
    tried = {(job.sampler, job.chains) for job in chains.jobs()}
    assert tried == {(name, number) for name in SAMPLERS for number in (4, 64)}


def test_the_notebook_shows_what_the_benchmark_prints(tmp_path, monkeypatch, capsys):
    cell = nbformat.read(Path(chains.__file__).with_name("colab.ipynb"), 4).cells[-1].source
    with pytest.raises(RuntimeError, match="Set SOURCE"):
        exec(cell, {})
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: None)
    Path("disc-jax/benchmarks").mkdir(parents=True)
    Path("disc-jax/benchmarks/device.py").write_text("raise SystemExit('2 failed')")
    exec(cell.replace('SOURCE = ""', 'SOURCE = "address"'), {})
    assert capsys.readouterr().out == "2 failed\n"
