"""Fits to large simulated corpora: their memory, and whether float32 still samples correctly."""

import dataclasses
import functools
import itertools
import time
import warnings
from unittest import mock

import jax
import numpy as np

import disc_jax as dj
from benchmarks.common import Bench
from benchmarks.machine import in_fresh_process, peak_megabytes
from benchmarks.speed import corpora
from disc_jax.inference import arviz_adapter, hardware
from disc_jax.models.density import log_density_terms

# The two largest get shorter runs, which still take minutes.
SHORTER = {"starts": 1, "chains": 2, "draws": 150}
SETTINGS = {"bank × 100": SHORTER, "20,000 words": SHORTER | {"draws": 60}}
CHECKED_IN_FLOAT64 = "bank × 100"
PAIRS = 20


def peak_with_every_start(bench: Bench, size: str) -> int:
    """The default starts and chains, with paths cut to one step. That saves time, not memory."""
    model, truth = corpora.simulated(size)
    hurried = dj.samplers.JointHMC(max_steps=1)
    with mock.patch("disc_jax.inference.starts._SAMPLER", hurried):
        bench.fit(truth.data, model, sampler=hurried, warmup=10, max_draws=250).summary()
    return round(peak_megabytes())


def measure(bench: Bench, size: str) -> tuple[dict, dict | None]:
    model, truth = corpora.simulated(size)
    began = time.process_time()
    fit = bench.fit(truth.data, model, **SETTINGS.get(size, {}))
    seconds = time.process_time() - began
    fit.summary()
    fit.save(bench.out / "large.nc")
    (bench.out / "large.nc").unlink()
    row = {"data": size, "core-seconds": round(seconds), "peak MB": round(peak_megabytes())}

    checks, table = fit.diagnostics, fit.prevalence()
    true = truth.prevalence.sel(sense=list(fit.score().matching.values())).to_numpy().ravel()
    row |= {
        "rhat": checks.max_rhat,
        "ess": round(checks.min_ess),
        "draws": checks.draws,
        "steps": fit._record.series["n_steps"].mean(),
        "acceptance": fit._record.series["acceptance_rate"].mean(),
        "word draws kept": checks.chains * len(fit._record.kept_draws),
        "truth held": ((table["lower"] <= true) & (true <= table["upper"])).mean(),
        **accept_test_errors(fit),
    }
    return row, against_float64(fit) if size == CHECKED_IN_FLOAT64 or bench.quick else None


def accept_test_errors(fit: dj.Fit) -> dict[str, float]:
    """The root mean square error in float32 of the log density's change between two draws."""
    counts = fit._record.target.counts(pad=False)
    coordinates = fit.model.coordinates(counts)
    draws = itertools.islice(fit._record.each_kept_draw(), PAIRS + 1)
    positions = [np.asarray(coordinates.from_sites(sites)) for sites in draws]
    terms = jax.jit(functools.partial(log_density_terms, fit.model))

    def changes(dtype: type) -> tuple[np.ndarray, np.ndarray]:
        parts = (terms(counts, coordinates, x.astype(dtype)) for x in positions)
        flat = np.array([np.concatenate([np.ravel(term) for term in own]) for own in parts])
        return np.diff(flat, axis=0).sum(1), np.diff(flat.sum(1))

    by_term, by_total = changes(np.float32)
    with hardware.float64(True):
        exact = changes(np.float64)[0]
    errors = {"error by terms": by_term - exact, "error by totals": by_total - exact}
    return {name: float(np.sqrt(np.mean(error**2))) for name, error in errors.items()}


def against_float64(narrow: dj.Fit) -> dict[str, float]:
    """Independent chains in the same mode. Each z is a gap in Monte Carlo standard errors."""
    with hardware.float64(True), warnings.catch_warnings(action="ignore"):
        settings = dataclasses.replace(narrow._record.settings, seed=1)
        reseeded = dj.Fit(dataclasses.replace(narrow._record, settings=settings))
        wide = reseeded.continue_mode(1, progress=False)
    words = list(narrow.data.vocabulary[::10])
    row = {"float64 acceptance": wide._record.series["acceptance_rate"].mean()}
    for name, chosen in ("prevalence", None), ("word_probability", words):
        pair = [fit.draws(name, words=chosen).to_numpy().astype(float) for fit in (narrow, wide)]
        errors = [own.std((0, 1)) / np.sqrt(arviz_adapter.ess(own, "mean")) for own in pair]
        z = (pair[0].mean((0, 1)) - pair[1].mean((0, 1))) / np.hypot(*errors)
        row[f"{name} rms z"] = np.sqrt(np.mean(z**2))
        row[f"{name} sd ratio"] = np.mean(pair[0].std((0, 1)) / pair[1].std((0, 1)))
    return row


def run(bench: Bench) -> None:
    rows = []
    for size in corpora.sizes(bench.quick):
        row, precision = in_fresh_process(measure, bench, size)
        if size in SETTINGS or bench.quick:
            row["peak MB, every start"] = in_fresh_process(peak_with_every_start, bench, size)
        rows.append(row)
        bench.save("large", rows)
        if precision:
            bench.show("float32", [precision])
    bench.show("large", rows)
