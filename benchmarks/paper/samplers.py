"""Experiment 1: every sampler on SCAN and "bank", and whether they agree."""

import numpy as np
from matplotlib.figure import Figure

import disc_jax as dj
from benchmarks.common import Bench, by_label, rates, top_word_draws
from disc_jax.inference import arviz_adapter

CHAINS, DRAWS = 2, 1000
# Iterations of warm-up, and for each draw. The slower a sampler mixes, the longer it gets.
SCHEDULES = {
    "joint-hmc": (160, 1),
    "nuts": (300, 1),
    "mala": (5000, 120),
    "hmc": (2000, 20),
    "mala-hmc": (3000, 30),
    "aux-uniform": (500, 16),
    "polya-gamma": (100, 5),
    "polya-gamma-approx": (400, 6),
}
TRACE_SECONDS = 4
# With fewer effective samples, the Monte Carlo error is itself too uncertain to judge by.
MIXED_ESS, MIXED_RHAT = 100, 1.05


def run(bench: Bench) -> None:
    data, model = dj.datasets.load("bank"), dj.SCAN(senses=2)
    figure = Figure(figsize=(10, 8), layout="constrained")
    axes = figure.subplots(4, 2, sharex=True, sharey=True).flat
    speeds, agreement, reference = [], [], None
    for ax, (name, (warmup, thin)) in zip(axes, SCHEDULES.items(), strict=True):
        settings = {"chains": CHAINS, "warmup": warmup, "draws": DRAWS, "starts": CHAINS}
        fit = by_label(
            bench.fit(data, model, sampler=name, thin=1 if bench.quick else thin, **settings)
        )
        checks, prevalence = fit.diagnostics, fit.draws("prevalence")
        hours = checks.sampling_cpu_seconds / 3600
        speed = rates("phi", prevalence.to_numpy(), hours) | rates(
            "psi", top_word_draws(fit), hours
        )
        speeds.append({"sampler": name, "core-seconds": round(3600 * hours)} | _rounded(speed))

        river = prevalence.sel(genre="all", sense="river").to_numpy().astype(float)
        mean, variance = river.mean((0, 1)), river.var((0, 1)) / arviz_adapter.ess(river, "mean")
        reference = reference or (mean, variance)
        agreement.append(
            {
                "sampler": name,
                "exact": checks.exact,
                "ess": round(checks.min_ess),
                "rhat": checks.max_rhat,
                "mixed": checks.min_ess >= MIXED_ESS and checks.max_rhat <= MIXED_RHAT,
                "largest gap": np.abs(mean - reference[0]).max(),
                "largest z": np.max(np.abs(mean - reference[0]) / np.sqrt(variance + reference[1])),
            }
        )

        trace = prevalence.sel(chain=0, genre="all", period=1850, sense="institution").to_numpy()
        seconds = np.linspace(0, checks.sampling_cpu_seconds / CHAINS, len(trace))
        ax.plot(seconds, trace, lw=0.7, color="#0072B2")
        ax.set(
            title=f"{name}, one iteration in {thin}" if thin > 1 else name, xlim=(0, TRACE_SECONDS)
        )
    figure.suptitle("Prevalence of the institution sense in 1850–1869, under SCAN")
    figure.supxlabel("core-seconds after warm-up")
    figure.savefig(bench.out / "sampler_traces.png", dpi=100)
    bench.show("sampler_ess_per_hour", speeds)
    bench.show("sampler_agreement", agreement)


def _rounded(values: dict[str, float]) -> dict[str, int]:
    return {name: round(value) for name, value in values.items()}
