"""Experiment 1: every sampler on SCAN and "bank", and whether they agree.

The paper's six are thinned to 1,000 draws a chain, which caps their ESS, so a figure at that cap is
a lower bound. All start from posterior draws, so agreement proves little for a sampler that has not
mixed.
"""

import numpy as np
from matplotlib.figure import Figure

import disc_jax as dj
from benchmarks.common import Bench, by_label, rates, top_word_draws
from disc_jax.inference import arviz_adapter

CHAINS, DRAWS = 2, 1000
# Iterations of warm-up, and for each draw. The slow mixers get about a core-minute a chain.
SCHEDULES = {
    "joint-hmc": (160, 1),
    "nuts": (300, 1),
    "mala": (5000, 40),
    "hmc": (2000, 20),
    "mala-hmc": (3000, 30),
    "aux-uniform": (500, 8),
    "polya-gamma": (100, 2),
    "polya-gamma-approx": (400, 6),
}
TRACE_SECONDS = 5
# With fewer effective samples, the Monte Carlo error is itself too uncertain to judge by.
MIXED_ESS, MIXED_RHAT = 100, 1.05


def run(bench: Bench) -> None:
    fits = {name: fit_with(bench, name, *schedule) for name, schedule in SCHEDULES.items()}
    bench.show("sampler_ess_per_hour", [speed(fit) for fit in fits.values()])
    bench.show("sampler_agreement", [agreement(fit, fits["joint-hmc"]) for fit in fits.values()])
    traces(bench, fits)


def run_long_mala(bench: Bench) -> None:
    """MALA barely mixes in a minute, so a longer run tells noise from bias."""
    default = fit_with(bench, "joint-hmc", *SCHEDULES["joint-hmc"])
    warmup, thin = SCHEDULES["mala"]
    bench.show("long_mala", [agreement(fit_with(bench, "mala", warmup, 4 * thin), default)])


def fit_with(bench: Bench, sampler: str, warmup: int, thin: int) -> dj.Fit:
    settings = {"chains": CHAINS, "starts": CHAINS, "warmup": warmup, "draws": DRAWS, "thin": thin}
    return by_label(bench.fit(dj.datasets.load("bank"), dj.SCAN(2), sampler=sampler, **settings))


def speed(fit: dj.Fit) -> dict:
    seconds = fit.diagnostics.sampling_cpu_seconds
    hourly = rates("phi", fit.draws("prevalence").to_numpy(), seconds / 3600)
    hourly |= rates("psi", top_word_draws(fit), seconds / 3600)
    return {"sampler": fit.diagnostics.sampler, "core-seconds": round(seconds)} | _rounded(hourly)


def agreement(fit: dj.Fit, default: dj.Fit) -> dict:
    def estimate(fit: dj.Fit) -> tuple[np.ndarray, np.ndarray]:
        river = fit.draws("prevalence").sel(genre="all", sense="river").to_numpy().astype(float)
        return river.mean((0, 1)), river.var((0, 1)) / arviz_adapter.ess(river, "mean")

    (mean, variance), (default_mean, default_variance) = estimate(fit), estimate(default)
    gap, checks = np.abs(mean - default_mean), fit.diagnostics
    return {
        "sampler": checks.sampler,
        "exact": checks.exact,
        "ess": round(checks.min_ess),
        "rhat": checks.max_rhat,
        "mixed": checks.min_ess >= MIXED_ESS and checks.max_rhat <= MIXED_RHAT,
        "largest gap": gap.max(),
        "largest z": np.max(gap / np.sqrt(variance + default_variance)),
    }


def traces(bench: Bench, fits: dict[str, dj.Fit]) -> None:
    figure = Figure(figsize=(10, 8), layout="constrained")
    axes = figure.subplots(4, 2, sharex=True, sharey=True).flat
    for ax, (name, fit) in zip(axes, fits.items(), strict=True):
        trace = fit.draws("prevalence").sel(chain=0, genre="all", period=1850, sense="institution")
        seconds = np.linspace(0, fit.diagnostics.sampling_cpu_seconds / CHAINS, len(trace))
        ax.plot(seconds, trace, lw=0.7, color="#0072B2")
        ax.set(title=name, xlim=(0, TRACE_SECONDS))
    figure.suptitle("Prevalence of the institution sense in 1850–1869, under SCAN")
    figure.supxlabel("core-seconds after warm-up")
    figure.savefig(bench.out / "sampler_traces.png", dpi=100)


def _rounded(values: dict[str, float]) -> dict[str, int]:
    return {name: round(value) for name, value in values.items()}
