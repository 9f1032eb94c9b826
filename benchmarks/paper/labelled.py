"""Comparisons of a fit with the labels."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import scipy.stats

import disc_jax as dj
from benchmarks.common import Bench
from benchmarks.paper import figures

CELL = ["genre", "period", "sense"]


def against_labels(
    bench: Bench, name: str, data: dj.Snippets, tables: Mapping[str, pd.DataFrame]
) -> None:
    """Set prevalence tables beside the labelled shares and the posterior given the labels."""
    labelled = data.filter(label=True)
    model = dj.DiSC(senses=len(set(labelled.labels)))
    given = bench.fit(labelled, model, labels=True, starts=1).prevalence()
    frame = labelled.to_frame()
    counts = pd.crosstab([frame["genre"], frame["period"]], frame["label"].rename("sense"))
    shares = counts.div(counts.sum(axis=1), axis=0).stack().rename("value").reset_index()
    everything = {**tables, "given the labels": given}
    figures.intervals(bench, name, "Prevalence", everything, ("labelled share", shares))

    rows = []
    for model_name, table in tables.items():
        both = table.merge(given, on=CELL, suffixes=("", "_given"))
        overlap = (both["lower"] <= both["upper_given"]) & (both["lower_given"] <= both["upper"])
        seen = table.merge(shares, on=CELL)
        holds = seen["value"].between(seen["lower"], seen["upper"])
        rows.append(
            {
                "model": model_name,
                "mean error": (seen["mean"] - seen["value"]).abs().mean(),
                "holds the share": f"{holds.sum()} of {len(holds)}",
                "overlaps given labels": f"{overlap.sum()} of {len(overlap)}",
            }
        )
    bench.show(name, rows)


def confusion_and_words(bench: Bench, name: str, fits: Mapping[str, dj.Fit], extra: str) -> None:
    """For fits whose senses are named after their labels."""
    rows = []
    for model_name, fit in fits.items():
        score = fit.score(extra=extra)
        for sense, words in fit.top_words(10).groupby("sense")["word"]:
            rows.append(
                {
                    "model": model_name,
                    "sense": sense,
                    "sensitivity": score.sensitivity.get(sense),
                    "specificity": score.specificity.get(sense),
                    "accuracy": score.accuracy,
                    "words": " ".join(words),
                }
            )
    bench.show(name, rows)


def interaction(data: dj.Snippets) -> float:
    """Λ: the share of words whose linear trend differs between senses, by an F-test at 5%."""
    names = sorted({label for label in data.labels if label is not None})
    sense = np.array([names.index(label) if label else -1 for label in data.labels])
    owner = np.repeat(np.arange(len(data)), data.lengths)
    counts = np.zeros((len(names) + 1, len(data.periods), len(data.vocabulary)))
    np.add.at(counts, (sense[owner], data.period_index[owner], data.word_ids), 1)
    k, t = np.nonzero(counts[:-1].sum(-1))  # the last row caught the unlabelled snippets
    observed = counts[k, t] / counts[k, t].sum(-1, keepdims=True)

    levels = np.eye(len(names))[k]
    designs = np.c_[levels, t], np.c_[levels, levels * t[:, None]]
    common, separate = (
        ((observed - x @ np.linalg.lstsq(x, observed)[0]) ** 2).sum(0) for x in designs
    )
    extra, spare = len(names) - 1, len(k) - 2 * len(names)
    with np.errstate(invalid="ignore"):  # a word in no labelled snippet is not significant
        statistic = (common - separate) / extra / (separate / spare)
    return float(np.mean(scipy.stats.f.sf(statistic, extra, spare) < 0.05))
