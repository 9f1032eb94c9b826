"""Senses that were learned from 40 answers about half of a word's uses, carried to the others.

The halves are random, or the earlier and the later uses. The uses of another word stand for a
corpus that the senses cannot suit. The simplest method gives each use its nearest answer.
"""

import warnings
from collections.abc import Iterator

import numpy as np

import disc_jax as dj
from benchmarks.accuracy import answers as asking
from benchmarks.accuracy import dated_words as words
from benchmarks.accuracy import trends
from benchmarks.common import Bench

MORE = 20


def _halves(data: dj.Snippets) -> Iterator[tuple[str, dj.Snippets, dj.Snippets]]:
    shuffled = np.random.default_rng(0).permutation(len(data))
    for case, order in (
        ("random half", shuffled),
        ("later half", np.lexsort([shuffled, data.times])),
    ):
        is_first = np.isin(np.arange(len(data)), order[: len(data) // 2])
        yield case, data.filter(is_first), data.filter(~is_first)


def _is_warned(fit: dj.Fit) -> bool:
    return any("unlike those that were answered" in text for text in fit.diagnostics.warnings)


def _scores(mine: dj.Fit, carried: dj.Fit, scored: list[str]) -> dict[str, float]:
    truth = np.array(asking.true_answers(carried.data, scored), object)
    rows, names = zip(*(each for each in mine.answers.items() if each[1]), strict=True)
    nearest = (carried.data.embeddings @ mine.data.embeddings[[*rows]].T).argmax(1)
    further = asking.learned(carried, asking.asked(carried, truth.tolist(), MORE))
    chosen = {
        "accuracy": carried.sense_probabilities().idxmax(axis=1),
        "nearest answer": np.array(names)[nearest],
        f"after {MORE} more": further.sense_probabilities().idxmax(axis=1),
    }
    return {name: (own == truth)[np.isin(truth, scored)].mean() for name, own in chosen.items()}


def run(bench: Bench) -> None:
    rows, each = [], [*trends.each_word(bench)]
    with warnings.catch_warnings(action="ignore"):
        for (place, data, _), (_, stranger, _) in zip(each, [*each[1:], each[0]], strict=True):
            for case, first, second in _halves(data):
                mine = trends.taught(bench, first)
                carried = mine.apply_to(second, progress=False)
                scores = _scores(mine, carried, words.scored_senses(data))
                rows.append(place | {"case": case, "warned": _is_warned(carried)} | scores)
            warned = _is_warned(mine.apply_to(stranger, progress=False))
            rows.append(place | {"case": "another word", "warned": warned})
    table = bench.save("carried_by_word", rows).drop(columns="word")
    bench.show("carried", table.groupby(["case", "words"]).mean().reset_index())
    of_own = table.query("case != 'another word'").drop(columns="words").groupby(["case", "warned"])
    bench.show("carried_if_warned", of_own.mean().assign(of=of_own.size()).reset_index())
