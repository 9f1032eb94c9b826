"""Experiment 4 and its appendix: "kosmos". GASC's fits of it are in benchmarks.accuracy."""

import numpy as np

import disc_jax as dj
from benchmarks.common import Bench, by_label
from benchmarks.paper.labelled import against_labels, confusion_and_words, interaction
from disc_jax.analysis.labels import scoring
from disc_jax.analysis.tables import interval_table


def run(bench: Bench) -> None:
    data = dj.datasets.load("kosmos")
    print(f"Interaction Λ for kosmos: {interaction(data):.3f}")
    _, pooled = bench.scored(data.regroup(genre="all"), dj.DiSC(senses=3))
    fit, row = bench.scored(data, dj.DiSC(senses=3))
    bench.show("kosmos_genres", [{"genres": 1, **pooled}, {"genres": 2, **row}])
    confusion_and_words(bench, "kosmos_senses", {"DiSC": by_label(fit)}, "merge")
    against_labels(bench, "kosmos_prevalence", data, {"DiSC": by_label(fit).prevalence()})
    with_non_collocates(bench)


def with_non_collocates(bench: Bench) -> None:
    data, rows = dj.datasets.load("kosmos_all"), []
    annotated = [a if a in data.labels else None for a in data.metadata["annotation"]]
    for senses in 3, 4:
        fit, row = bench.scored(data, dj.DiSC(senses=senses))
        everything = scoring.score(
            fit.sense_probabilities().to_numpy(), fit.senses, annotated, "drop"
        )
        dropped = {"spare dropped": fit.score(extra="drop").brier, "on all uses": everything.brier}
        rows.append({"senses": senses, **row, **dropped})
    bench.show("kosmos_non_collocates", rows)
    bench.show("kosmos_non_collocates_modes", fit.modes)

    fit = by_label(fit, "drop")
    confusion_and_words(bench, "kosmos_non_collocates_senses", {"DiSC": fit}, "drop")
    labels = sorted({label for label in data.labels if label})
    draws = fit.draws("prevalence").sel(sense=labels).to_numpy()
    axes = {"genre": data.genres, "period": data.periods, "sense": labels}
    table = interval_table(draws / np.sum(draws, axis=-1, keepdims=True), axes, 0.95)
    against_labels(bench, "kosmos_non_collocates_prevalence", data, {"DiSC, spare dropped": table})
