"""What a second and a third reader add, on 14 German words that three people each labelled.

The labels are those of DWUG DE Sense (Schlechtweg and others). There is no truth apart from the
readers, so the learner is scored on uses that it was not told of and that all three agree on, and
the shares are scored against the counts of a reader who was left out.
"""

import itertools
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

import disc_jax as dj
from benchmarks.accuracy import ordinary_words
from benchmarks.accuracy.languages import BRIEFLY, GROUPS
from benchmarks.common import Bench

FOLDER = ordinary_words.FOLDER / "readers"
READERS = ("reader_A", "reader_B", "reader_C")
SPLITS = 5


def _taught(groups: dj.Fit, labels: pd.DataFrame, readers: Sequence[str]) -> dj.Fit:
    for reader in readers:
        groups = groups.learn_senses(labels[reader].to_dict(), reader=reader)
    return groups


def _unseen(groups: dj.Fit, labels: pd.DataFrame, readers: Sequence[str]) -> float:
    is_agreed, right = (labels.nunique(axis=1) == 1) & labels.notna().all(axis=1), []
    for seed, side in itertools.product(range(SPLITS), (0, 1)):
        is_told = np.random.default_rng(seed).permutation(len(labels)) % 2 == side
        chosen = _taught(groups, labels[is_told], readers).sense_probabilities().idxmax(axis=1)
        right += (chosen == labels[READERS[0]])[is_agreed & ~is_told].tolist()
    return float(np.mean(right))


def _against_the_rest(fit: dj.Fit, labels: pd.DataFrame, readers: Sequence[str]) -> float:
    """The share of each period's uses that would have to move, to match another reader's counts."""
    found = fit.prevalence().pivot(index="period", columns="sense", values="mean")
    period = np.array(fit.data.periods)[fit.data.period_index]
    counted = (
        pd.crosstab(period, labels[r], normalize="index") for r in labels if r not in readers
    )
    gaps = [found.sub(each, fill_value=0).abs().sum(axis=1).mean() / 2 for each in counted]
    return float(np.mean(gaps)) if gaps else np.nan


def _of_word(groups: dj.Fit, labels: pd.DataFrame, quick: bool) -> Iterator[dict[str, Any]]:
    for readers in (c for n in (1, 2, 3) for c in itertools.combinations(READERS, n)):
        fit = _taught(groups, labels, readers)
        row = {"readers": len(readers), "unseen": _unseen(groups, labels, readers)}
        row["against another"] = _against_the_rest(fit, labels, readers)
        if len(readers) == len(READERS):
            pairs = fit.agreement()
            row |= {"agreement": pairs["agreement"].mean(), "alpha": pairs["alpha_of_all"][0]}
        if len(readers) != 2 and len(fit.senses) > 1 and not quick:
            trend = fit.trend(progress=False)
            change = trend.change().set_index("sense").loc[labels.stack().mode()[0]]
            row |= {"width of change": change["upper"] - change["lower"]}
            row |= {"error rate": trend.error_rates()["mean"].mean()}
        yield row


def run(bench: Bench) -> None:
    rows = []
    for file in sorted(FOLDER.glob("*.csv"))[: 1 if bench.quick else None]:
        table = pd.read_csv(file)
        with warnings.catch_warnings(action="ignore"):
            text = table.drop(columns=[*READERS])
            data = dj.read_snippets(text, language="de", period=[1700, 1920, 2030], progress=False)
            assert len(data) == len(table)
            groups = bench.fit(data, dj.ContextDiSC(GROUPS), **BRIEFLY)
            rows += [
                {"word": file.stem} | r for r in _of_word(groups, table[[*READERS]], bench.quick)
            ]
    if not rows:
        print(f"Skipped: there is no {FOLDER}.")
        return
    by_word = pd.DataFrame(rows).groupby(["word", "readers"]).mean().reset_index()
    table = bench.save("readers_by_word", by_word).drop(columns="word")
    bench.show("readers", table.groupby("readers").mean().reset_index())
