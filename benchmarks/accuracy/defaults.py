"""Default fits against the held-out labels, over seeds."""

import numpy as np

import disc_jax as dj
from benchmarks.common import Bench, by_label
from disc_jax.inference.relabel import best_order, distance
from disc_jax.inference.search.modes import SAME_MODE
from disc_jax.models import Model


def bank(bench: Bench) -> None:
    fit, row = bench.scored(dj.datasets.load("bank"), dj.DiSC(senses=2))
    bench.show("bank_default", [row])
    river = by_label(fit).prevalence().query("sense == 'river'")["mean"]
    print("River prevalence:", np.round(river, 3).tolist())


def over_seeds(bench: Bench, name: str, model: Model, seeds: int) -> None:
    data, rows, first = dj.datasets.load("kosmos"), [], None
    for seed in range(2 if bench.quick else seeds):
        fit, row = bench.scored(data, model, seed=seed)
        own = fit.sense_probabilities().to_numpy()
        first = own if first is None else first
        apart = distance(own[:, best_order(own, first)], first)
        rows.append({"seed": seed, **row, "from seed 0": apart, "same mode": apart < SAME_MODE})
        if seed == 0:
            words = by_label(fit).top_words(10).groupby("sense")["word"].agg(" ".join)
            bench.show(f"{name}_words", words.reset_index())
    bench.show(name, rows)


def kosmos(bench: Bench) -> None:
    over_seeds(bench, "kosmos_disc_seeds", dj.DiSC(senses=3), 10)
