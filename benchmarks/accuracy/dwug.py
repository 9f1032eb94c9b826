"""Ranking the DWUG words by change, and dividing their uses as the annotators did.

The folder dwug_en must be beside DISC_JAX_DATA's. If GLOVE names a text file of English vectors,
EDiSC is tried with those too.
"""

import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.cluster.vq import kmeans2
from scipy.special import comb
from scipy.stats import spearmanr

import disc_jax as dj
from benchmarks.accuracy.shared import SETTINGS, medians, seeds, some
from benchmarks.common import Bench
from disc_jax.models import Model

SENSES = 3
# A word's change score, the sense of each of its uses, and whether its fit converged.
Method = Callable[[dj.Snippets, int], tuple[float, np.ndarray, bool]]


def adjusted_rand(first: np.ndarray, second: np.ndarray) -> float:
    table = pd.crosstab(first, second).to_numpy()
    both, rows, columns = (comb(t, 2).sum() for t in (table, table.sum(1), table.sum(0)))
    chance = rows * columns / comb(table.sum(), 2)
    most = (rows + columns) / 2
    return 1.0 if most == chance else (both - chance) / (most - chance)


def modelled(bench: Bench, model: Model) -> Method:
    def method(data: dj.Snippets, seed: int) -> tuple[float, np.ndarray, bool]:
        fit = bench.fit(data, model, seed=seed, **SETTINGS)
        senses = fit.sense_probabilities().to_numpy().argmax(1)
        return fit.distance()["distance"][0], senses, fit.diagnostics.converged

    return method


def baseline(vectors: Mapping[str, np.ndarray]) -> Method:
    """The distance between the periods' mean vectors, and k-means on each use's mean vector."""
    centre = np.mean(list(vectors.values()), axis=0)

    def method(data: dj.Snippets, seed: int) -> tuple[float, np.ndarray, bool]:
        found = ([vectors[w] for w in words if w in vectors] or [centre] for words in data.tokens)
        means = np.array([np.mean(each, axis=0) for each in found], float)
        early, late = (means[data.period_index == t].mean(0) for t in (0, 1))
        means -= means.mean(0)
        means /= np.linalg.norm(means, axis=1, keepdims=True)
        clusters = kmeans2(means, SENSES, iter=30, minit="++", seed=seed)[1]
        return float(np.linalg.norm(late - early)), clusters, True

    return method


def run(bench: Bench) -> None:
    folder = Path(os.environ.get("DISC_JAX_DATA", "")).parent / "dwug_en"
    if not (folder / "change.tsv").is_file():
        print(f"Skipped: there is no {folder / 'change.tsv'}.")
        return
    warnings.simplefilter("ignore", dj.DataWarning)
    graded = pd.read_csv(folder / "change.tsv", sep="\t").set_index("lemma")["change_graded"]
    # A word seen once is of use only through its vector, so only those methods keep it.
    usual, every_word = dj.read_many(folder), dj.read_many(folder, min_count=1)
    sources = {"learned": dj.learn_vectors(folder)}
    if "GLOVE" in os.environ:
        wanted = {word for data in every_word.values() for word in data.vocabulary}
        sources["GloVe"] = dj.read_vectors(os.environ["GLOVE"], words=wanted)
    cases = [("DiSC", usual, modelled(bench, dj.DiSC(SENSES)))]
    for name, vectors in sources.items():
        model = dj.EDiSC(SENSES, vectors=vectors, document_effect=True)
        cases.append((f"baseline, {name}", every_word, baseline(vectors)))
        cases.append((f"{model.name}, {name}", every_word, modelled(bench, model)))

    rows = []
    for name, sets, method in some(bench, cases):
        words = list(sets)[: 2 if bench.quick else None]
        for seed in seeds(bench):
            scores, senses, converged = zip(*(method(sets[w], seed) for w in words), strict=True)
            labels = (pd.Series(sets[word].labels).dropna() for word in words)
            agreement = [
                adjusted_rand(known.to_numpy(), own[known.index])
                for known, own in zip(labels, senses, strict=True)
            ]
            rows.append(
                {
                    "method": name,
                    "seed": seed,
                    "spearman": spearmanr(scores, graded[words])[0],
                    "adjusted rand": np.mean(agreement),
                    "scores of zero": scores.count(0),
                    "converged": sum(converged),
                }
            )
            bench.save("dwug_seeds", rows)
    bench.show("dwug", medians(rows, ["method"]))
