"""Fits to large simulated corpora: their memory, and whether float32 still samples correctly."""

import dataclasses
import functools
import itertools
import time
import warnings

import jax
import numpy as np

import disc_jax as dj
from benchmarks.common import Bench
from benchmarks.machine import in_fresh_process, peak_megabytes
from benchmarks.speed import corpora
from disc_jax import hardware
from disc_jax.inference import arviz_adapter
from disc_jax.models.coordinates import Coordinates
from disc_jax.models.counts import Counts
from disc_jax.models.density import log_density, log_density_terms
from disc_jax.samplers.integrators import Phase, kinetic_loss, split_leapfrog

CHECKED_IN_FLOAT64 = ("bank × 100", "20,000 words")
FLOAT64_RUN = {"seed": 1, "chains": 2, "draws": 150}
EMBEDDING_WIDTH = 768
PATHS, STEP, STEPS = 10, 0.05, 32


def measure(bench: Bench, size: str) -> tuple[dict, dict | None]:
    model, truth = corpora.simulated(size)
    began = time.perf_counter()
    fit = bench.fit(truth.data, model)
    seconds = time.perf_counter() - began
    fit.summary()
    fit.save(bench.out / "large.nc")
    (bench.out / "large.nc").unlink()
    row = {"data": size, "seconds": round(seconds), "peak MB": round(peak_megabytes())}

    checks, table = fit.diagnostics, fit.prevalence()
    true = truth.prevalence.sel(sense=list(fit.score().matching.values())).to_numpy().ravel()
    row |= {
        "of which search": round(checks.search_seconds),
        "modes": len(fit.modes),
        "converged": checks.converged,
        "rhat": checks.max_rhat,
        "ess": round(checks.min_ess),
        "draws": checks.draws,
        "steps": fit._record.series["n_steps"].mean(),
        "acceptance": fit._record.series["acceptance_rate"].mean(),
        "word draws kept": checks.chains * len(fit._record.kept_draws),
        "truth held": ((table["lower"] <= true) & (true <= table["upper"])).mean(),
        **accept_test_errors(fit),
    }
    print(row, flush=True)
    return row, against_float64(bench, fit) if size in CHECKED_IN_FLOAT64 or bench.quick else None


def accept_test_errors(fit: dj.Fit) -> dict[str, float]:
    """The root mean square error of the log acceptance ratio, over the same paths in float64."""
    counts = fit._record.bound.counts(pad=False)
    coordinates = fit.model.coordinates(counts)
    draws = itertools.islice(fit._record.each_kept_draw(), PATHS)
    positions = [np.asarray(coordinates.from_sites(sites)) for sites in draws]
    momenta = np.random.default_rng(0).standard_normal((len(positions), coordinates.size), "f")

    @jax.jit
    def log_ratios(
        counts: Counts, coordinates: Coordinates, position: jax.Array, momentum: jax.Array
    ) -> tuple[jax.Array, jax.Array]:
        density = (fit.model, counts, coordinates)
        gradient = jax.grad(functools.partial(log_density, *density))
        start = Phase(position, momentum, gradient(position))
        end = split_leapfrog(gradient, start, STEP, STEPS)
        old, new = (log_density_terms(*density, phase.position) for phase in (start, end))
        by_term = sum((after - before).sum() for after, before in zip(new, old, strict=True))
        by_total = sum(term.sum() for term in new) - sum(term.sum() for term in old)
        return by_term + kinetic_loss(start, end).sum(), by_total + kinetic_loss(start, end).sum()

    def in_precision(dtype: type) -> np.ndarray:
        pairs = zip(np.array(positions, dtype), momenta.astype(dtype), strict=True)
        return np.array([log_ratios(counts, coordinates, *pair) for pair in pairs], float)

    narrow = in_precision(np.float32)
    with hardware.float64(True):
        errors = np.sqrt(np.mean((narrow - in_precision(np.float64)) ** 2, axis=0))
    return {"error by terms": errors[0], "error by totals": errors[1]}


def against_float64(bench: Bench, narrow: dj.Fit) -> dict[str, float]:
    """Independent chains in the same mode. Each z is a gap in Monte Carlo standard errors."""
    shorter = {"seed": 1} if bench.quick else FLOAT64_RUN
    with hardware.float64(True), warnings.catch_warnings(action="ignore"):
        settings = dataclasses.replace(narrow._record.settings, **shorter)
        reseeded = dj.Fit(dataclasses.replace(narrow._record, settings=settings))
        wide = reseeded.continue_mode(1, progress=False)
    vocabulary = narrow.data.vocabulary
    words = list(vocabulary[:: len(vocabulary) // 100])
    row = {"float64 acceptance": wide._record.series["acceptance_rate"].mean()}
    for name, chosen in ("prevalence", None), ("word_probability", words):
        pair = [fit.draws(name, words=chosen).to_numpy().astype(float) for fit in (narrow, wide)]
        errors = [own.std((0, 1)) / np.sqrt(arviz_adapter.ess(own, "mean")) for own in pair]
        z = (pair[0].mean((0, 1)) - pair[1].mean((0, 1))) / np.hypot(*errors)
        row[f"{name} rms z"] = np.sqrt(np.mean(z**2))
        row[f"{name} sd ratio"] = np.mean(pair[0].std((0, 1)) / pair[1].std((0, 1)))
    return row


def run(bench: Bench) -> None:
    rows, precisions = [], []
    for size in corpora.sizes(bench.quick):
        row, precision = in_fresh_process(measure, bench, size)
        rows.append(row)
        bench.save("large", rows)
        if precision:
            precisions.append({"data": size, **precision})
            bench.show("float32", precisions)
    bench.show("large", rows)


def measure_context(bench: Bench, size: str) -> dict:
    """The embeddings are simulated, at the default encoder's width, so none is worked out."""
    data = corpora.simulated(size)[1].data
    random, sense = np.random.default_rng(0), np.unique(data.labels, return_inverse=True)[1]
    centres = random.normal(0, 0.15, (2, EMBEDDING_WIDTH)).astype("f")
    data = data.with_embeddings(
        random.standard_normal((len(data), EMBEDDING_WIDTH), "f") + centres[sense]
    )
    fit, row = bench.scored(data, dj.ContextDiSC(2))
    row |= {"steps": fit._record.series["n_steps"].mean()}
    return {"data": size, **row, "peak MB": round(peak_megabytes())}


def context(bench: Bench) -> None:
    rows = []
    for size in corpora.sizes(bench.quick)[:3]:
        rows.append(in_fresh_process(measure_context, bench, size))
        bench.show("large_context", rows)
