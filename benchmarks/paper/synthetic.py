"""Experiment 3 and its appendix: data in which sense and time interact."""

import math

import numpy as np

import disc_jax as dj
from benchmarks.common import Bench, by_label
from benchmarks.paper import figures
from benchmarks.paper.labelled import interaction
from disc_jax.models.simulation import observe

PERIODS, SENSES = 9, 3


def explicit_interaction(example: int) -> np.ndarray:
    """ψ̃[sense, period, word]. Half of each sense's own block of words rises, and half falls."""
    psi = np.full((SENSES, PERIODS, 100), 0.0025)
    blocks = np.array_split(np.arange(100 if example == 3 else 60), SENSES)
    for sense, block in enumerate(blocks):
        for half, way in zip(np.array_split(block, 2), (1, -1), strict=True):
            ramp = way * np.linspace(-1, 1, PERIODS)[:, None]
            if example == 3:
                own, following = (0.3 + 0.102 * ramp) / len(half), (0.1 - 0.068 * ramp) / len(half)
                third = 0.2 / len(block)
            else:
                own, third = 0.025 + 0.008 * ramp, 0.01
                following = 0.01 - (0.004 if example == 2 else 0) * ramp
            for offset, value in enumerate((own, following, third)):
                psi[(sense + offset) % SENSES][:, half] = value
    return psi / psi.sum(-1, keepdims=True)


def both_models(bench: Bench, name: str, data: dj.Snippets, rows: list[dict]) -> dict[str, dj.Fit]:
    fits = {}
    for model in dj.DiSC(senses=SENSES), dj.SCAN(senses=SENSES):
        fit, row = bench.scored(data, model)
        rows.append({"data": name, "words": len(data.vocabulary), "Λ": interaction(data), **row})
        fits[row["model"]] = by_label(fit)
    return fits


def run(bench: Bench) -> None:
    rows: list[dict] = []
    source = dj.SCAN(senses=SENSES, level_sd_phi=math.log(10) / (3 * math.sqrt(2)))
    for size in 100, 500:
        truth = dj.simulate(source, periods=PERIODS, snippets=size, words=1076, min_count=2)
        both_models(bench, f"from SCAN, {size} a period", truth.data, rows)

    equal = np.full((1, PERIODS, SENSES), 1 / SENSES)
    for example in 1, 2, 3:
        truth = observe(equal, explicit_interaction(example), 500, 7, 0.5, 2, seed=example)
        fits = both_models(bench, f"example {example}", truth.data, rows)
        word = str(truth.word_probability["word"][0].item())
        true = truth.word_probability.sel(word=word).to_dataframe("value").reset_index()
        tables = {model: fit.word_probability(word) for model, fit in fits.items()}
        title = f"Example {example}, probability of one word"
        figures.intervals(bench, f"synthetic_example_{example}", title, tables, ("truth", true))
    bench.show("synthetic", rows)
