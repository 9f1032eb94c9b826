"""The one set of settings, and the measures that several parts use."""

from typing import Any

import numpy as np
import pandas as pd

import disc_jax as dj
from benchmarks.common import Bench
from disc_jax.analysis.tables import interval_table
from disc_jax.models import MODELS, Model

# The defaults, but for a cap that keeps the slowest models to about a minute.
SETTINGS = {"max_draws": 1000}
SENSES = {"bank": 2, "kosmos": 3, "kosmos_2024": 4, "mus": 3, "harmonia": 4}
PLACE = ["genre", "period", "sense"]


def seeds(bench: Bench) -> range:
    return range(1 if bench.quick else 3)


def some(bench: Bench, cases: list[Any]) -> list[Any]:
    """In quick mode the last case stands for all, because each costs a compilation."""
    return cases[-1:] if bench.quick else cases


def model_for(data_set: str, name: str, document_effect: bool = False) -> Model:
    vectors = {"vectors": dj.datasets.vectors(data_set)} if name == "EDiSC" else {}
    return MODELS[name](SENSES[data_set], document_effect=document_effect, **vectors)


def labelled_shares(data: dj.Snippets) -> pd.Series:
    """By genre, period and label, wherever there is a label."""
    labels = data.to_frame().dropna(subset="label").groupby(["genre", "period"])["label"]
    return labels.value_counts(normalize=True).unstack(fill_value=0).stack().rename_axis(PLACE)


def prevalence_by_label(fit: dj.Fit) -> pd.DataFrame:
    """The fit's prevalence, with the senses of one label added together."""
    matching = fit.score().matching
    names = sorted({str(label) for label in matching.values()})
    merge = np.array([[matching[sense] == name for name in names] for sense in fit.senses])
    axes = {"genre": fit.data.genres, "period": fit.data.periods, "sense": names}
    return interval_table(fit.draws("prevalence").to_numpy() @ merge, axes, 0.95)


def against_labels(table: pd.DataFrame, data: dj.Snippets) -> dict[str, float]:
    """The mean error of the shares, and how many intervals hold them. Two senses count as one."""
    truth = labelled_shares(data)
    found = table.set_index(PLACE).reindex(truth.index, fill_value=0)
    held = (found["lower"] - 1e-9 <= truth) & (truth <= found["upper"] + 1e-9)
    twins = 2 if truth.index.get_level_values("sense").nunique() == 2 else 1
    return {
        "error": float((found["mean"] - truth).abs().mean()),
        "held": held.sum() / twins,
        "of": len(truth) / twins,
        "width": float((found["upper"] - found["lower"]).mean()),
    }


def medians(rows: list[dict[str, Any]], by: list[str]) -> pd.DataFrame:
    """The median over seeds, with the number that converged."""
    groups = pd.DataFrame(rows).drop(columns="seed").groupby(by, sort=False)
    return groups.median().assign(converged=groups["converged"].sum()).reset_index()
