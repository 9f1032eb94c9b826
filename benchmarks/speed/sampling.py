"""Effective samples a core-second after warm-up: the default sampler beside the baseline.

The baseline is one chain of 400 draws, started in our mode. A short chain misses slow drift and
flatters its ESS, so for the plain ratio our chains are judged in stretches of 400 too. For the
pooled ratio, which the manual quotes, ours are judged whole, with the differences between chains
counted against them.
"""

import itertools
import time

import jax
import numpy as np
from scipy.special import softmax

import disc_jax as dj
from benchmarks.accuracy.shared import model_for, some
from benchmarks.common import TOP_WORDS, Bench, rates, spread, top_word_draws
from benchmarks.machine import fresh_processes
from benchmarks.speed.baseline import CHUNK, WARMUP, Baseline
from disc_jax.hardware import limited_to, usable_cores
from disc_jax.inference import arviz_adapter

BASELINE_DRAWS = 400


def baseline_rates(bench: Bench, fit: dj.Fit) -> tuple[dict[str, float], np.ndarray]:
    """One chain, started in the fit's mode so that both explore the same one."""
    record = fit._record
    warmup, draws = (CHUNK, CHUNK) if bench.quick else (WARMUP, BASELINE_DRAWS)
    baseline = Baseline(fit.data, fit.model, warmup, next(record.each_kept_draw()))
    state, chunks = baseline.start(0), []
    for _ in range(warmup // CHUNK):
        state = jax.block_until_ready(baseline.advance(state))[0]
    began = time.process_time()
    for _ in range(draws // CHUNK):
        state, chunk = jax.block_until_ready(baseline.advance(state))
        chunks.append(chunk)
    seconds = time.process_time() - began

    sites = jax.tree.map(lambda *parts: np.concatenate(parts), *chunks)
    phi = softmax(sites["phi"], -1)
    each = ({name: values[draw] for name, values in sites.items()} for draw in range(draws))
    psi = np.array([record.bound.word_probability(draw) for draw in each])
    top = np.argsort(-psi.mean((0, 2)), axis=-1)[:, :TOP_WORDS]
    psi = np.take_along_axis(psi, top[None, :, None], axis=-1)
    return rates("phi", phi[None], seconds) | rates("psi", psi[None], seconds), phi.mean(0)


def compare(bench: Bench, name: str, kind: str) -> list[dict]:
    data, model, draws = dj.datasets.load(name), model_for(name, kind), 3 * BASELINE_DRAWS
    with limited_to(1):
        fit = bench.fit(data, model, draws=draws, word_draws=4 * draws)
    ours, seconds = fit.draws("prevalence").to_numpy(), fit.diagnostics.sampling_cpu_seconds
    fast, strict = {}, {}
    for symbol, values in ("phi", ours), ("psi", top_word_draws(fit)):
        # Short chains miss slow drift, so ours are judged in stretches as long as the baseline's.
        stretches = values.reshape(-1, min(BASELINE_DRAWS, ours.shape[1]), *values.shape[2:])
        fast |= spread(symbol, sum(arviz_adapter.ess(own[None]) for own in stretches) / seconds)
        strict |= rates(symbol, values, seconds)
    slow, mean = baseline_rates(bench, fit)
    ratio, pooled = (
        {key: own[key] / (slow[key] or np.nan) for key in own} for own in (fast, strict)
    )
    ratio["largest gap in sds"] = np.abs((ours.mean((0, 1)) - mean) / ours.std((0, 1))).max()
    rows = {"baseline": slow, "ours": fast, "ratio": ratio, "ratio, ours pooled": pooled}
    return [{"data": name, "model": kind, "sampler": key, **row} for key, row in rows.items()]


def run(bench: Bench) -> None:
    """Each case has a process and a core to itself, for both of its samplers."""
    cases = some(bench, [*itertools.product(("EDiSC", "SCAN", "DiSC"), ("bank", "kosmos"))])
    rows: list[dict] = []
    with fresh_processes(usable_cores() if bench.device.startswith("cpu") else 1) as pool:
        for done in [pool.submit(compare, bench, name, kind) for kind, name in cases]:
            rows += done.result()
            bench.save("sampling", rows)
    bench.show("sampling", rows)
