"""Whether the snippets that a fit suggests teach it more than random ones do."""

import numpy as np

import disc_jax as dj
from benchmarks.accuracy.shared import SETTINGS, medians, model_for, seeds, some
from benchmarks.common import Bench
from disc_jax.analysis.labels.scoring import score

LABELS = 30


def run(bench: Bench) -> None:
    rows = []
    for name in some(bench, ["bank", "mus"]):
        data, model = dj.datasets.load(name), model_for(name, "DiSC")
        labelled = [row for row, label in enumerate(data.labels) if label]
        for seed in seeds(bench):
            unguided = bench.fit(data, model, seed=seed, **SETTINGS)
            ranked = unguided.suggest_labels(len(data))["snippet"]
            chosen = {
                "suggested": ranked[ranked.isin(labelled)][:LABELS].tolist(),
                "random": np.random.default_rng(seed).choice(labelled, LABELS, False).tolist(),
            }
            fits = {"no": unguided} | {
                how: bench.fit(
                    data, model, seed=seed, labels={r: data.labels[r] for r in told}, **SETTINGS
                )
                for how, told in chosen.items()
            }
            # All three are scored on the snippets that none of them was told about, and a
            # guided sense must bear the right name.
            seen = {row for told in chosen.values() for row in told}
            rest = [None if row in seen else label for row, label in enumerate(data.labels)]
            scores = {
                f"{how} labels": score(
                    fit.sense_probabilities().to_numpy(),
                    fit.senses,
                    rest,
                    "merge",
                    fit._record.bound.pinned,
                )
                for how, fit in fits.items()
            }
            converged = all(fit.diagnostics.converged for fit in fits.values())
            briers = {how: result.brier for how, result in scores.items()}
            rows.append({"data": name, "seed": seed, "converged": converged, **briers})
    bench.show("labels_seeds", rows)
    bench.show("labels", medians(rows, ["data"]))
