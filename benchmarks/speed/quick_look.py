"""How far SVI is from the exact posterior, and how much sooner it answers."""

import time

import numpy as np

import disc_jax as dj
from benchmarks.accuracy.shared import model_for, some
from benchmarks.common import Bench
from disc_jax.inference.relabel import best_order


def timed(bench: Bench, data: dj.Snippets, model: dj.DiSC, sampler: str) -> tuple[dj.Fit, float]:
    bench.fit(data, model, sampler=sampler, starts=1, warmup=1, draws=8)  # to compile it
    began = time.perf_counter()
    return bench.fit(data, model, sampler=sampler), time.perf_counter() - began


def run(bench: Bench) -> None:
    rows = []
    for name, kind in some(bench, [("kosmos", "DiSC"), ("mus", "EDiSC"), ("bank", "DiSC")]):
        data, model = dj.datasets.load(name), model_for(name, kind)
        (exact, slow), (quick, fast) = (timed(bench, data, model, s) for s in ("joint-hmc", "svi"))
        order = best_order(*(fit.sense_probabilities().to_numpy() for fit in (quick, exact)))
        draws = exact.draws("prevalence").to_numpy().reshape(-1, len(exact.prevalence()))
        rows_in_order = np.arange(draws.shape[1]).reshape(-1, len(order))[:, order].ravel()
        own, right = quick.prevalence().iloc[rows_in_order], exact.prevalence()
        lower, upper = own["lower"].to_numpy(), own["upper"].to_numpy()
        width = (upper - lower) / (right["upper"] - right["lower"]).to_numpy()
        rows.append(
            {
                "data": name,
                "model": kind,
                "median width": np.median(width),
                "least width": width.min(),
                "mass held": ((lower <= draws) & (draws <= upper)).mean(),
                "largest error": np.abs(own["mean"].to_numpy() - draws.mean(0)).max(),
                "agree": quick.diagnostics.converged,
                "seconds": fast,
                "times sooner": slow / fast,
            }
        )
    bench.show("quick_look", rows)
