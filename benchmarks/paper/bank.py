"""Experiment 2 and its appendix: "bank"."""

import disc_jax as dj
from benchmarks.common import Bench, by_label
from benchmarks.paper import figures
from benchmarks.paper.labelled import against_labels, confusion_and_words, interaction

GROUPINGS = {
    "all combined": {"all": ["FIC", "NF", "NEWS", "MAG"]},
    "fiction, others": {"fiction": ["FIC"], "other": ["NF", "NEWS", "MAG"]},
    "books, periodicals": {"book": ["FIC", "NF"], "periodical": ["NEWS", "MAG"]},
    "four genres": {genre: [genre] for genre in ("FIC", "NF", "NEWS", "MAG")},
}


def run(bench: Bench) -> None:
    data, rows = dj.datasets.load("bank"), []
    print(f"Interaction Λ for bank: {interaction(data):.3f}")
    for grouping, merges in GROUPINGS.items():
        grouped = data.regroup(genre="source_genre").regroup(genre=merges)
        fits = {}
        for model in dj.DiSC(senses=2), (dj.GASC if len(merges) > 1 else dj.SCAN)(senses=2):
            fit, row = bench.scored(grouped, model)
            rows.append({"genres": grouping, **row})
            fits[row["model"]] = by_label(fit)
        if len(merges) == 1:
            describe(bench, data, fits)
    bench.show("bank_genres", rows)

    _, row = bench.scored(data, dj.SCAN(senses=2, level="flat"), starts=4, draws=500)
    bench.show("bank_flat_level", [row])

    rows = []
    for width in 10, 5:
        narrow, tables = data.regroup(period=width), {}
        for model in dj.DiSC(senses=2), dj.SCAN(senses=2):
            fit, row = bench.scored(narrow, model)
            rows.append({"period": width, **row})
            tables[row["model"]] = by_label(fit).prevalence()
        against_labels(bench, f"bank_prevalence_{width}_years", narrow, tables)
    bench.show("bank_periods", rows)


def describe(bench: Bench, data: dj.Snippets, fits: dict[str, dj.Fit]) -> None:
    confusion_and_words(bench, "bank_senses", fits, "merge")
    against_labels(bench, "bank_prevalence", data, {m: fit.prevalence() for m, fit in fits.items()})
    tables = {model: fit.word_probability("commercial") for model, fit in fits.items()}
    figures.intervals(bench, "bank_commercial", "Probability of “commercial”", tables)
