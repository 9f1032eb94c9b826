"""How often a word is reported as changed, when it is and when it is not."""

import numpy as np
import pandas as pd
from scipy.special import softmax

import disc_jax as dj
from benchmarks.accuracy.shared import SETTINGS, some
from benchmarks.common import Bench
from disc_jax.models.simulation import observe

RUNS = 20
SENSES, PERIODS, WORDS, DOCUMENT_SIZE = 3, 5, 200, 20

# The snippets a period, the share that moves between two senses, the sd of the documents'
# offsets, and whether the model has the document effect.
CASES = {
    "no change": (100, 0.0, 0.0, False),
    "no change, rare word": (10, 0.0, 0.0, False),
    "no change, clustered": (100, 0.0, 1.5, False),
    "no change, clustered, document effect": (100, 0.0, 1.5, True),
    "a share moves by 0.3": (100, 0.3, 0.0, False),
}


def word(run: int, snippets: int, moved: float, document_sd: float) -> dj.Snippets:
    """Its context words drift over time as DiSC's prior says, whatever its shares do."""
    drift = dj.simulate(dj.DiSC(SENSES), periods=PERIODS, snippets=1, words=WORDS, seed=run)
    shares = [0.5, 0.3, 0.2] + np.linspace(0, moved, PERIODS)[:, None] * [-1, 0, 1]
    random = np.random.default_rng(run)
    offsets = random.normal(0, document_sd, (PERIODS, snippets, SENSES))
    logits = np.log(shares)[:, None] + offsets[:, np.arange(snippets) // DOCUMENT_SIZE]
    truth = softmax(logits, -1)[None], drift.word_probability.to_numpy()
    return observe(*truth, snippets, 7, 0.5, 0, run, document_size=DOCUMENT_SIZE).data


def run(bench: Bench) -> None:
    rows = []
    for case, (*shape, document_effect) in some(bench, list(CASES.items())):
        for number in range(1 if bench.quick else RUNS):
            model = dj.DiSC(SENSES, document_effect=document_effect)
            fit = bench.fit(word(number, *shape), model, seed=number, **SETTINGS)
            distance = fit.distance().iloc[0][["changed", "distance", "uncorrected"]]
            rows.append({"case": case, "runs": 1, **distance})
    measures = {"runs": "sum", "changed": "sum", "distance": "mean", "uncorrected": "mean"}
    bench.show(
        "no_change", pd.DataFrame(rows).groupby("case", sort=False).agg(measures).reset_index()
    )
