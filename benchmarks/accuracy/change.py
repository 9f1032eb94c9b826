"""How often each kind of claim of change is made, when it is false and when it is true.

A simulated word has three senses, and five periods of 100 uses in texts of 20. In clustered words
each text leans to a sense, with σ = 1.5. The fits are short, and a claim is counted even if the
chains did not converge.
"""

import dataclasses
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import softmax

import disc_jax as dj
from benchmarks.accuracy.shared import some
from benchmarks.common import Bench
from benchmarks.speed.many_words import middling_words
from disc_jax.analysis.change import distance, meaning_distance
from disc_jax.encoders.encoder import unit
from disc_jax.models.simulation import observe

RUNS = 100
SENSES, PERIODS, SNIPPETS, WORDS, DOCUMENT_SIZE, DIMENSIONS = 3, 5, 100, 200, 20, 12
SETTINGS = {"starts": 4, "max_draws": 500, "word_draws": 200}


class Case(NamedTuple):
    moved: tuple[float, ...] = (0,) * PERIODS  # the share that the third sense has from the first
    document_sd: float = 0.0
    drifts: bool = False  # the context words do, whatever the shares do


CASES = {
    "no change": Case(),
    "no change, clustered": Case(document_sd=1.5),
    "a rise and fall of 0.3": Case((0, 0, 0.3, 0, 0), drifts=True),
    "a steady move of 0.3": Case((0, 0.075, 0.15, 0.225, 0.3), drifts=True),
}


def word(run: int, case: Case) -> tuple[dj.Snippets, dict[str, float]]:
    """A word with context words and embeddings, and its true distance under each model."""
    prior = dj.simulate(dj.DiSC(SENSES), periods=PERIODS, snippets=1, words=WORDS, seed=run)
    words = prior.word_probability.to_numpy()[:, np.arange(PERIODS) * case.drifts]
    shares = np.array([0.5, 0.3, 0.2]) + np.outer(case.moved, [-1, 0, 1])
    random = np.random.default_rng([run, 1])
    offsets = random.normal(0, case.document_sd, (PERIODS, SNIPPETS, SENSES))
    logits = np.log(shares)[:, None] + offsets[:, np.arange(SNIPPETS) // DOCUMENT_SIZE]
    truth = softmax(logits, -1)[None], words
    data = observe(*truth, SNIPPETS, 7, 0.5, 0, run, document_size=DOCUMENT_SIZE).data
    centres = random.normal(size=(SENSES, DIMENSIONS))
    data = data.with_embeddings(
        random.normal(centres[np.unique(data.labels, return_inverse=True)[1]])
    )
    costs = (1 - unit(centres) @ unit(centres).T).clip(0)
    return data, {
        "DiSC": float(distance.jensen_shannon(shares[0], shares[-1])),
        "ContextDiSC": float(meaning_distance.score(shares[:1], shares[-1:], costs[None])[0]),
    }


def claims(fit: dj.Fit) -> dict[str, Any]:
    """Each is counted whether or not the chains converged."""
    found = {
        "first to last": fit.change()["changed"].any(),
        "anywhere": len(fit.largest_changes()) > 0,
        "emerged or faded": fit.emergence()["clear"].any(),
        "context words": fit.word_change()["clear"].any(),
        "distance above 0": fit.distance()["lower"].iloc[0] > 0,
    }
    return {"words": 1, "converged": fit.diagnostics.converged, **found}


def simulated(bench: Bench) -> None:
    rows = []
    for name, case in some(bench, list(CASES.items())):
        for run in range(1 if bench.quick else RUNS):
            data, true = word(run, case)
            for model in dj.DiSC(SENSES), dj.ContextDiSC(SENSES):
                fit = bench.fit(data, model, seed=run, **SETTINGS)
                apart = fit.distance().iloc[0]
                held = apart["lower"] <= true[model.name] + 1e-6 <= apart["upper"]
                found = claims(fit) | {"distance held": held, "zero": apart["distance"] == 0}
                rows.append({"case": name, "model": model.name, **found})
    bench.show("claims_simulated", _totals(rows))


def shuffled_words(words: int) -> Iterator[dj.Snippets]:
    """For each word afresh, the dates of the demo's messages are dealt among them at random."""
    corpus = dj.datasets.demo_corpus()
    read = dj.read_many(corpus, middling_words(corpus)[:words], period=20, progress=False)
    for seed, data in enumerate(read.values()):
        dates = dict(zip(data.documents, data.times, strict=True))
        dealt = dict(
            zip(
                dates,
                np.random.default_rng(seed).permutation([*dates.values()]).tolist(),
                strict=True,
            )
        )
        moved = dataclasses.replace(data, times=tuple(dealt[name] for name in data.documents))
        yield moved.regroup(period=20, genre="all")


def shuffled(bench: Bench) -> None:
    rows = [
        {
            "case": "shuffled dates",
            "model": model.name,
            **claims(bench.fit(data, model, **SETTINGS)),
        }
        for data in shuffled_words(1 if bench.quick else RUNS)
        for model in (dj.DiSC(3), dj.ContextDiSC(6))
    ]
    bench.show("claims_shuffled", _totals(rows))


def _totals(rows: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(rows).groupby(["case", "model"], sort=False).sum().reset_index()
