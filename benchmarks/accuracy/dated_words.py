"""Words with dated, labelled uses, and how shares are scored against them.

`dated_labels.csv` has 16 words of the demo corpus, with up to 50 random uses from each of four
periods. Their senses are model-labelled: `?` could not be told, and `other` is a rare sense. A
row is a place in its message once each run of spaces is made one space: the target's `start` and
`length`, and how many characters `before` and `after` it were read.

`novels/` has eight words of 99 novels, with 240 random uses each, and every use of "train" with 40
answers. Its senses, answers and definitions are model-labelled too, and nothing is tuned on them.
The text is in the public domain, and is from ELTeC-eng, edited by Lou Burnard for the COST Action
Distant Reading (markup CC BY 4.0).
"""

import dataclasses
import functools
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpyro.diagnostics import hpdi
from scipy.optimize import linear_sum_assignment
from scipy.stats import chi2_contingency

import disc_jax as dj
from benchmarks.accuracy import ordinary_words
from benchmarks.common import Bench

PERIODS = [1790, 1850, 1910, 1970, 2030]
NOVELS, NOVELS_PERIODS = Path(__file__).with_name("novels"), [1840, 1860, 1880, 1900, 1921]
FEWEST_SCORED = 15  # in a period
SLACK, _ROUNDING = 0.01, 1e-6  # by which an interval may miss
PRESENT, ABSENT = 0.1, 0.03

# [group, scored sense], from [snippet, group] probabilities.
Matching = Callable[[np.ndarray, dj.Snippets], np.ndarray]


@functools.cache
def _concordances() -> dict[str, pd.DataFrame]:
    corpus = dj.datasets.demo_corpus().set_index("document")
    texts = corpus["text"].str.split().str.join(" ")
    places = pd.read_csv(Path(__file__).with_name("dated_labels.csv"))

    def line(place: NamedTuple) -> dict[str, object]:
        text, start, end = texts[place.document], place.start, place.start + place.length
        return {
            "year": corpus["year"][place.document],
            "document": place.document,
            "author": corpus["president"][place.document],
            "left": text[start - place.before : start].strip(),
            "hit": text[start:end],
            "right": text[end : end + place.after].strip(),
            "sense": place.sense,
        }

    return {
        str(word): pd.DataFrame(map(line, rows.itertuples()))
        for word, rows in places.groupby("word")
    }


@functools.cache
def message(word: str) -> dj.Snippets:
    data = dj.read_snippets(_concordances()[word], period=PERIODS)
    labels = tuple(None if label == "?" else label for label in data.labels)
    return dj.embed(dataclasses.replace(data, labels=labels), progress=False)


@functools.cache
def novel(file: str) -> dj.Snippets:
    data = dj.read_snippets(NOVELS / file, period=NOVELS_PERIODS)
    labels = tuple(None if label == "?" else label for label in data.labels)
    return dj.embed(dataclasses.replace(data, labels=labels), progress=False)


@functools.cache
def _dwug(word: str) -> dj.Snippets:
    return dj.embed(ordinary_words.dwug()[word], progress=False)


def messages(bench: Bench) -> dict[str, dj.Snippets]:
    return {word: message(word) for word in (["party"] if bench.quick else _concordances())}


def sets(bench: Bench, fewest: int = 2) -> dict[str, dict[str, dj.Snippets]]:
    """The embedded words of each source that have at least so many scored senses."""
    found = {"messages": messages(bench)}
    if bench.quick:
        return found
    if ordinary_words.are_here():
        words = ordinary_words.dwug()
        found["DWUG"] = {w: _dwug(w) for w in words if len(scored_senses(words[w])) >= fewest}
    novels = {file.stem: novel(file.name) for file in sorted(NOVELS.glob("*.csv"))}
    return found | {"novels": {w: d for w, d in novels.items() if len(scored_senses(d)) >= fewest}}


def scored_senses(data: dj.Snippets) -> list[str]:
    """From the commonest down."""
    shares = pd.Series(data.labels).value_counts(normalize=True).drop("other", errors="ignore")
    return list(shares.index[shares >= ordinary_words.LEAST_SHARE])


def truth(data: dj.Snippets, names: list[str]) -> np.ndarray:
    """[snippet, name], with no 1 in the row of a use that has none of them."""
    return (np.array(data.labels, object)[:, None] == np.array(names, object)).astype(float)


def by_period(data: dj.Snippets, values: np.ndarray) -> np.ndarray:
    return np.eye(len(data.periods))[data.period_index].T @ values


def by_majority(probability: np.ndarray, data: dj.Snippets) -> np.ndarray:
    """[group, scored sense]. A group that is mostly of an unscored sense is set aside."""
    scored = scored_senses(data)
    names = scored + sorted(set(data.labels) - {None, *scored})
    return np.eye(len(names))[(probability.T @ truth(data, names)).argmax(1), : len(scored)]


def one_to_one(probability: np.ndarray, data: dj.Snippets) -> np.ndarray:
    overlap = probability.T @ truth(data, scored_senses(data))
    return np.eye(len(overlap))[linear_sum_assignment(overlap, maximize=True)[1]]


def counted(groups: np.ndarray, data: dj.Snippets, senses: np.ndarray) -> np.ndarray:
    """[draw, period, sense]: the plain counts, with Jeffreys' Dirichlet interval about them."""
    counts = by_period(data, groups @ senses)
    draws = np.random.default_rng(0).gamma(counts + 0.5 * senses.any(0), size=(2000, *counts.shape))
    return draws / draws.sum(-1, keepdims=True)


def scores(
    data: dj.Snippets, probability: np.ndarray, draws: np.ndarray, estimate: np.ndarray
) -> dict[str, float]:
    """Of [snippet, sense] probabilities, [draw, period, sense] shares and their estimate."""
    labels = truth(data, scored_senses(data))
    is_scored = labels.any(1)
    counts = by_period(data, labels)
    kept = counts.sum(1) >= FEWEST_SCORED
    true, estimate = counts[kept] / counts[kept].sum(1, keepdims=True), estimate[kept]
    lower, upper = hpdi(draws[:, kept], 0.95)
    chosen, miss = probability.argmax(1) == labels.argmax(1), np.maximum(lower - true, true - upper)
    return {
        "accuracy": float((chosen & probability.any(1))[is_scored].mean()),
        "error": float(np.abs(estimate - true).mean()),
        "held": float((miss <= _ROUNDING).mean()),
        "held within a point": float((miss <= SLACK).mean()),
        "width": float((upper - lower).mean()),
        "missed": float((estimate[true >= PRESENT] < ABSENT).mean()),
    }


def of_fit(fit: dj.Fit, matching: Matching) -> dict[str, float]:
    data, probability = fit.data, fit.sense_probabilities().to_numpy()
    senses = matching(probability, data)
    draws = fit.draws("prevalence").to_numpy()[:, :, 0].astype(float) @ senses
    draws = np.concatenate(draws / draws.sum(-1, keepdims=True))
    return scores(data, probability @ senses, draws, draws.mean(0))


def of_counting(data: dj.Snippets, groups: int, matching: Matching) -> dict[str, float]:
    members = ordinary_words.kmeans(data, groups)
    senses = matching(members, data)
    counts = by_period(data, members @ senses)
    estimate = counts / counts.sum(1, keepdims=True).clip(1)
    return scores(data, members @ senses, counted(members, data, senses), estimate)


def is_called_changed(fit: dj.Fit) -> bool:
    return len(fit.senses) > 1 and len(fit.largest_changes()) > 0


def counts_differ(data: dj.Snippets, groups: int) -> bool:
    """The plain verdict: a chi-squared test of k-means' groups against the periods, at 5%."""
    counts = by_period(data, ordinary_words.kmeans(data, groups))
    return bool(chi2_contingency(counts[counts.any(1)][:, counts.any(0)]).pvalue < 0.05)
