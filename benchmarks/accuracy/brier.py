"""EDiSC, with and without the document effect, on the sets that have published vectors."""

import itertools

import disc_jax as dj
from benchmarks.accuracy.shared import SETTINGS, medians, model_for, seeds, some
from benchmarks.common import Bench


def run(bench: Bench) -> None:
    rows = []
    cases = list(itertools.product(("bank", "kosmos_2024", "harmonia", "mus"), (False, True)))
    for name, document_effect in some(bench, cases):
        data, model = dj.datasets.load(name), model_for(name, "EDiSC", document_effect)
        for seed in seeds(bench):
            fit, row = bench.scored(data, model, seed=seed, **SETTINGS)
            sd = float(fit.draws("document_sd").mean()) if document_effect else 0.0
            rows.append({"data": name, "seed": seed, **row, "document sd": sd})
    bench.show("brier_seeds", rows)
    bench.show("brier", medians(rows, ["data", "model"]))
