"""The number of senses that `compare` recommends."""

import warnings
from typing import Any

import pandas as pd

import disc_jax as dj
from benchmarks.accuracy.shared import model_for, some
from benchmarks.common import QUICK_FIT, Bench

RUNS = 10
SIZE = {"periods": 5, "snippets": 100, "words": 200}


def compared(bench: Bench, data: dj.Snippets, *model: Any, **options: Any) -> dj.Comparison:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dj.FitWarning)
        options |= QUICK_FIT | {"senses": [1, 2]} if bench.quick else {}
        return dj.compare(data, *model, progress=False, **options)


def simulated(bench: Bench) -> None:
    """Draws from DiSC's prior, none set aside, so a true sense can be rare."""
    rows = []
    for senses in some(bench, [2, 3, 4]):
        for run in range(1 if bench.quick else RUNS):
            truth = dj.simulate(dj.DiSC(senses), **SIZE, seed=run)
            chosen = compared(bench, truth.data, seed=run).recommended.senses
            rarest = float(truth.prevalence.mean(("genre", "period")).min())
            rows.append({"senses": senses, "run": run, "chosen": chosen, "rarest share": rarest})
    table = pd.DataFrame(rows).eval("right = senses == chosen")
    bench.show("senses_runs", table)
    bench.show("senses", table.groupby("senses")["right"].agg(["sum", "count"]).reset_index())


def labelled(bench: Bench) -> None:
    """How far predictive fit, and the recommendation, overshoot the number of labels."""
    rows, tables = [], []
    cases = [("bank", "DiSC"), ("kosmos", "DiSC"), ("mus", "DiSC")]
    for name, kind in some(bench, [*cases, ("mus", "EDiSC")]):
        data = dj.datasets.load(name)
        comparison = compared(bench, data, model_for(name, kind), senses=range(1, 7))
        table = comparison.table
        tables.append(table.assign(data=name))
        rows.append(
            {
                "data": name,
                "model": kind,
                "labels": len(set(data.labels) - {None}),
                "best predictive fit": table["senses"][table["predictive_fit"].idxmax()],
                "recommended": comparison.recommended.senses,
                "most unreliable": table["unreliable"].max(),
            }
        )
        bench.save("real_senses_fits", pd.concat(tables))
    bench.show("real_senses", rows)
