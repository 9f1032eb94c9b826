"""How often ContextDiSC("auto") merges its groups into the labelled senses."""

import warnings

import pandas as pd
from scipy.optimize import linear_sum_assignment

import disc_jax as dj
from benchmarks.accuracy import ordinary_words as words
from benchmarks.common import Bench


def one_to_one(fit: dj.Fit) -> float:
    """The accuracy when each label takes one sense, so that a spare sense counts as wrong."""
    table = pd.crosstab(
        fit.sense_probabilities().idxmax(axis=1), pd.Series(fit.data.labels)
    ).to_numpy()
    return table[linear_sum_assignment(table, maximize=True)].sum() / table.sum()


def cut_at(groups: dj.Fit, senses: int) -> dj.Fit:
    """With as many of the tree's joins as leave that many senses."""
    merges: dict[str, list[str]] = {}
    for join in groups.suggest_merges()[: len(groups.senses) - senses].itertuples():
        merges.pop(join.second[0], None)
        merges[join.first[0]] = join.first + join.second
    with warnings.catch_warnings(action="ignore"):
        return groups.merge_senses(merges)


def run(bench: Bench) -> None:
    rows = []
    for word, data in words.with_common_senses(bench).items():
        fit, labels = bench.fit(data, dj.ContextDiSC("auto")), pd.Series(data.labels).dropna()
        true, groups = labels.nunique(), fit.unmerged()
        rows.append(
            {
                "word": word,
                "senses": "one" if true == 1 else "several",
                "words": 1,
                "right number": len(fit.senses) == true,
                "too few": len(fit.senses) < true,
                "only one": len(fit.senses) == 1,
                "converged": fit.diagnostics.converged,
                "accuracy": one_to_one(fit),
                "cut at the true number": one_to_one(cut_at(groups, true)),
                "commonest": labels.value_counts(normalize=True).max(),
            }
        )
        table = bench.save("merging_by_word", rows).drop(columns="word")
    how = {name: "mean" if table[name].dtype == float else "sum" for name in table.columns[1:]}
    bench.show("merging", table.groupby("senses").agg(how).reset_index())
