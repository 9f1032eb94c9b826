"""Every model's prevalence against the labelled shares, before and after a few random labels.

The correction takes ten random labels a period, averaged over five draws. Those snippets are also
among the ones that define the labelled share: 3% of them on bank, and 6% on kosmos.
"""

import itertools

import pandas as pd

import disc_jax as dj
from benchmarks.accuracy import shared
from benchmarks.common import Bench

LABELS_A_PERIOD = 10
DRAWS_OF_LABELS = 5


def corrected(bench: Bench, fit: dj.Fit) -> dict[str, float]:
    """The mean over draws of labels. Snippets that the papers do not score cannot be drawn."""
    labelled, results = fit.data.to_frame().dropna(subset="label"), []
    for draw in range(1 if bench.quick else DRAWS_OF_LABELS):
        sample = labelled.sample(frac=1, random_state=draw).groupby("period").head(LABELS_A_PERIOD)
        table = fit.corrected_prevalence(sample["label"])
        results.append(shared.against_labels(table, fit.data))
    return pd.DataFrame(results).mean().drop("of").add_prefix("corrected ").to_dict()


def run(bench: Bench) -> None:
    rows = []
    cases = [
        case
        for case in itertools.product(("bank", "kosmos"), ("GASC", "SCAN", "EDiSC", "DiSC"))
        if case != ("bank", "GASC")  # with one genre it is SCAN
    ]
    for (name, kind), effect in shared.some(bench, list(itertools.product(cases, (False, True)))):
        data, model = dj.datasets.load(name), shared.model_for(name, kind, effect)
        for seed in shared.seeds(bench):
            fit, row = bench.scored(data, model, seed=seed, **shared.SETTINGS)
            row = {key: row[key] for key in ("model", "brier", "converged", "rhat")}
            row |= shared.against_labels(shared.prevalence_by_label(fit), fit.data)
            rows.append({"data": name, "seed": seed, **row, **corrected(bench, fit)})
        bench.save("shares_seeds", rows)
    bench.show("shares", shared.medians(rows, ["data", "model"]))
