"""ContextDiSC on ordinary English words, beside DiSC and k-means on the same embeddings."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

import disc_jax as dj
from benchmarks.accuracy import ordinary_words as words
from benchmarks.accuracy.ordinary_words import MODELS, SETTINGS, kmeans
from benchmarks.accuracy.shared import against_labels, labelled_shares, prevalence_by_label
from benchmarks.common import Bench
from disc_jax.analysis.change.distance import jensen_shannon
from disc_jax.analysis.labels import scoring
from disc_jax.encoders import load_encoder
from disc_jax.encoders.encoder import unit

METHODS = (*MODELS, "k-means")
LABELS_A_SENSE = 5
GROUPS = 8
# A model wrote them, once, before any was tried.
DEFINITIONS = json.loads(Path(__file__).with_name("definitions.json").read_text("utf-8"))


def divided(
    bench: Bench, method: str, data: dj.Snippets, senses: int, **guidance: Any
) -> tuple[np.ndarray, bool]:
    """Each snippet's sense probabilities, and whether the fit converged."""
    if method in MODELS:
        fit = bench.fit(data, MODELS[method](senses), **SETTINGS[method], **guidance)
        return fit.sense_probabilities().to_numpy(), fit.diagnostics.converged
    labels = guidance.get("labels", {})
    names = sorted(set(labels.values()))
    return kmeans(data, senses, {row: names.index(name) for row, name in labels.items()}), True


def scores(probability: np.ndarray, labels: Any, named: Any = ()) -> dict[str, float]:
    """Senses take labels one to one, but a `named` sense must take its own."""
    senses = named or [str(k) for k in range(probability.shape[1])]
    found = scoring.score(probability, senses, labels, "merge", len(named))
    return {"accuracy": found.accuracy, "brier": found.brier}


def merged(probability: np.ndarray, labels: Any) -> np.ndarray:
    """Each group joins the sense that most of it has."""
    truth = pd.get_dummies(pd.Series(labels)).to_numpy(float)
    return probability @ np.eye(truth.shape[1])[(probability.T @ truth).argmax(1)]


def senses(bench: Bench) -> None:
    rows = []
    for word, data in words.with_common_senses(bench, 2).items():
        labels = pd.Series(data.labels).dropna()
        names = sorted(set(labels))
        told = labels.groupby(labels).sample(LABELS_A_SENSE, random_state=0).to_dict()
        untold = [None if row in told else label for row, label in enumerate(data.labels)]
        commonest = {"accuracy": labels.value_counts(normalize=True).max()}
        rows.append({"task": "true number", "method": "commonest", "word": word, **commonest})
        for method in METHODS:
            plain, eight, guided = (
                divided(bench, method, data, len(names)),
                divided(bench, method, data, GROUPS),
                divided(bench, method, data, len(names), labels=told),
            )
            tasks = {
                "true number": (scores(plain[0], data.labels), plain[1]),
                "eight merged": (
                    scores(merged(eight[0], data.labels), data.labels, names),
                    eight[1],
                ),
                "five labels": (scores(guided[0], untold, names), guided[1]),
            }
            for task, (found, converged) in tasks.items():
                place = {"task": task, "method": method, "word": word}
                rows.append(place | found | {"converged": converged})
        bench.save("context_senses_by_word", rows)
    bench.show("context_senses", _means(rows, ["task", "method"]))


def definitions(bench: Bench) -> None:
    """Every sense is defined and scored, and must take the label of its name."""
    rows = []
    for word, data in list(words.undated().items())[: 1 if bench.quick else None]:
        data, given = dj.embed(data, progress=False), DEFINITIONS[word]
        vectors = unit(load_encoder(data.encoder.name).definitions(given.values(), word))
        nearest = (data.embeddings @ vectors.T).argmax(1)
        start = dict(enumerate(nearest)) | {
            int((data.embeddings @ v).argmax()): k for k, v in enumerate(vectors)
        }
        fitted, converged = divided(bench, "ContextDiSC", data, len(given), definitions=given)
        methods = {
            "ContextDiSC": fitted,
            "nearest definition": np.eye(len(given))[nearest],
            "k-means from there": kmeans(data, len(given), start),
        }
        for method, probability in methods.items():
            found = scores(probability, data.labels, list(given))
            rows.append({"method": method, "word": word, **found, "converged": converged})
    bench.save("context_definitions_by_word", rows)
    bench.show("context_definitions", _means(rows, ["method"]))


def bank(bench: Bench) -> None:
    data, rows = dj.datasets.load("bank"), []
    data = dj.embed(data.filter(np.arange(len(data)) % 20 == 0) if bench.quick else data)
    for method, model in MODELS.items():
        fit, row = bench.scored(data, model(2))
        shares = against_labels(prevalence_by_label(fit), data)
        rows.append({"method": method, "brier": row["brier"], **shares})
    groups = merged(kmeans(data, 2), data.labels)
    found = pd.Series(groups[:, 0]).groupby(data.period_index).mean().to_numpy()
    truth = labelled_shares(data).unstack().iloc[:, 0].to_numpy()
    brier = scores(groups, data.labels)["brier"]
    rows.append({"method": "k-means", "brier": brier, "error": np.abs(found - truth).mean()})
    bench.show("context_bank", rows)


def ranking(bench: Bench) -> None:
    graded = pd.read_csv(words.FOLDER / "dwug_en/change.tsv", sep="\t", index_col="lemma")
    chosen = list(words.dwug().items())[: 3 if bench.quick else None]
    sets = {word: dj.embed(data, progress=False) for word, data in chosen}
    table, rows = pd.DataFrame(index=list(sets)), []
    for method, groups in [*(("ContextDiSC", k) for k in (6, 3, 8)), ("DiSC", 3)][
        : 1 if bench.quick else None
    ]:
        fits = [bench.fit(data, MODELS[method](groups), max_draws=2000) for data in sets.values()]
        found = pd.concat([fit.distance() for fit in fits]).set_index(table.index)
        table[name := f"{method}, {groups}"] = found["distance"]
        unchanged = graded["change_graded"][table.index] == 0
        rows.append(
            {
                "method": name,
                "zeros": (found["distance"] == 0).sum(),
                "called changed": found["changed"].sum(),
                "of them graded 0": found["changed"][unchanged].sum(),
                "converged": sum(fit.diagnostics.converged for fit in fits),
            }
        )
    for word, data in sets.items():
        early, late = (data.period_index == t for t in (0, 1))
        groups, vectors = kmeans(data, 6), unit(data.embeddings)
        table.loc[word, "k-means, 6"] = jensen_shannon(groups[early].mean(0), groups[late].mean(0))
        table.loc[word, "mean cosine distance"] = 1 - vectors[early].mean(0) @ vectors[late].mean(0)
    rows += [{"method": "k-means, 6"}, {"method": "mean cosine distance"}]
    for row in rows:
        row["spearman"] = spearmanr(table[row["method"]], graded["change_graded"][table.index])[0]
        row["with the first"] = spearmanr(table[row["method"]], table.iloc[:, 0])[0]
    bench.save("context_ranking_by_word", table.reset_index())
    bench.show("context_ranking", rows)


def _means(rows: list[dict[str, Any]], by: list[str]) -> pd.DataFrame:
    """Each word counts once. What is true or false of a word is counted instead."""
    table = pd.DataFrame(rows).drop(columns="word")
    how = {c: "sum" if c == "converged" else "mean" for c in table if c not in by}
    return table.groupby(by, sort=False).agg(how).reset_index()


def if_here(part: Any) -> Any:
    return lambda bench: words.are_here() and part(bench)
