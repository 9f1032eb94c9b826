"""Senses learned from a reader's answers, with the labels standing in for the reader.

A use of a sense that is not scored is set aside. Plain accuracy counts the answered uses too. For
the unseen figure, half of each word is fitted and asked about, and the other half is scored. For
false claims, a word's texts are dealt into periods at random, or it keeps its dates and is cut to
equal shares.
"""

import dataclasses
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

import disc_jax as dj
from benchmarks.accuracy import dated_words as words
from benchmarks.accuracy import ordinary_words
from benchmarks.accuracy.dated import GROUPS, LARGE, labelled_change
from benchmarks.common import Bench
from disc_jax.analysis.learning.tuning import Tuning
from disc_jax.analysis.record import ENOUGH_LABELS, SET_ASIDE

STEPS, USUAL = (5, 10, 20, 30, 40, 60), 40
WRONG = 0.1
_OVER_WORDS = ["words", "questions", "answers"]


def true_answers(data: dj.Snippets, scored: list[str]) -> list[str | None]:
    """A use of a sense that is not scored is set aside."""
    return [label if label is None or label in scored else SET_ASIDE for label in data.labels]


def asked(
    fit: dj.Fit, truth: Sequence[str | None], n: int, how: str = "chosen", seed: int = 0
) -> list[tuple[int, str | None]]:
    """Questions that are "chosen" or "random", or chosen and one in ten answered "wrong"."""
    random, answers = np.random.default_rng(seed), dict[int, str | None]()
    if how == "random":
        return [(row, truth[row]) for row in random.permutation(len(truth))[:n].tolist()]
    senses, every = sorted({*truth} - {None, SET_ASIDE}), round(1 / WRONG)
    wrong = {start + random.integers(every) for start in range(0, n, every) if how == "wrong"}
    for turn in range(min(n, len(truth))):
        row = int(fit.suggest_labels(1, labels=answers)["snippet"].iloc[0])
        others = [name for name in senses if name != truth[row]]
        answers[row] = str(random.choice(others)) if turn in wrong else truth[row]
    return [*answers.items()]


def learned(fit: dj.Fit, answers: Sequence[tuple[int, str | None]]) -> dj.Fit:
    with warnings.catch_warnings(action="ignore"):
        return fit.learn_senses(dict(answers)) if answers else fit


def scores(fit: dj.Fit) -> dict[str, float]:
    """A scored sense that no answer named has a share of 0."""
    scored = words.scored_senses(fit.data)
    probability = fit.sense_probabilities().reindex(columns=[*scored, SET_ASIDE], fill_value=0)
    chosen = np.eye(len(scored) + 1)[probability.to_numpy().argmax(1), :-1]
    draws = fit.draws("prevalence").reindex(sense=scored, fill_value=0).to_numpy()
    draws = np.concatenate(draws)[:, 0].astype(float)
    return words.scores(fit.data, chosen, draws, draws.mean(0))


def _unseen_accuracy(fit: dj.Fit, unseen: dj.Snippets, scored: list[str]) -> float:
    with warnings.catch_warnings(action="ignore"):
        chosen = fit.predict(unseen).idxmax(axis=1).to_numpy()
    return float((chosen == np.array(unseen.labels))[pd.Series(unseen.labels).isin(scored)].mean())


def _halves(data: dj.Snippets) -> Iterator[tuple[dj.Snippets, dj.Snippets]]:
    """The half that is fitted and asked about, and the half that is not, both ways round."""
    is_first = np.random.default_rng(0).permutation(len(data)) % 2 == 0
    for half in is_first, ~is_first:
        yield data.filter(half), data.filter(~half)


def unseen_after(bench: Bench, data: dj.Snippets, model: Any, n: int, **options: Any) -> float:
    """The accuracy on each half of the uses, after n answers about the other."""
    scored, right = words.scored_senses(data), []
    for half, other in _halves(data):
        fit = bench.fit(half, model, **options)
        mine = learned(fit, asked(fit, true_answers(half, scored), n))
        right.append(_unseen_accuracy(mine, other, scored))
    return float(np.mean(right))


def merged(fit: dj.Fit, scored: list[str]) -> dj.Fit:
    """Each group goes to the label that most of it has."""
    labels = np.array(true_answers(fit.data, scored), object)
    most = fit.sense_probabilities().groupby(labels).sum().idxmax()
    into = {name: [*most.index[most == name]] for name in most.unique()}
    with warnings.catch_warnings(action="ignore"):
        return fit.merge_senses(set_aside=into.pop(SET_ASIDE, ()), merges=into)


def _nearest_answer(
    data: dj.Snippets, answers: Sequence[tuple[int, str | None]]
) -> dict[str, float]:
    """The simplest learner: each use takes the answer of its nearest answered use."""
    rows, names = zip(*(each for each in answers if each[1] is not None), strict=True)
    nearest = (data.embeddings @ data.embeddings[[*rows]].T).argmax(1)
    chosen = (np.array(names)[nearest, None] == words.scored_senses(data)).astype(float)
    counts = words.by_period(data, chosen)
    draws = words.counted(chosen, data, np.eye(chosen.shape[1]))
    return words.scores(data, chosen, draws, counts / counts.sum(1, keepdims=True).clip(1))


def _along(
    fit: dj.Fit, scored: list[str], seed: int, quick: bool
) -> Iterator[tuple[dict[str, Any], dj.Fit]]:
    """The fit after so many answers, for each way of asking."""
    truth, steps = true_answers(fit.data, scored), STEPS[:2] if quick else STEPS
    for how in "chosen", "random", "wrong", "after merging":
        start = merged(fit, scored) if how == "after merging" else fit
        answers = asked(start, truth, steps[-1], how, seed)
        for n in steps if start is fit else (0, *steps):
            yield {"questions": how, "answers": n}, learned(start, answers[:n])


def _each_word(bench: Bench) -> Iterator[tuple[dict[str, str], dj.Snippets, list[str], int]]:
    for source, own in words.sets(bench).items():
        for seed, (word, data) in enumerate(own.items()):
            yield {"words": source, "word": word}, data, words.scored_senses(data), seed


def _show(bench: Bench, name: str, rows: list[dict[str, Any]]) -> None:
    table = bench.save(f"{name}_by_word", rows).drop(columns="word")
    bench.show(name, table.groupby(_OVER_WORDS).mean().reset_index())


def curves(bench: Bench) -> None:
    rows, stops = [], []
    for place, data, scored, seed in _each_word(bench):
        fit, truth = bench.fit(data, dj.ContextDiSC(GROUPS)), true_answers(data, scored)
        for step, mine in _along(fit, scored, seed, bench.quick):
            rows.append(place | step | scores(mine) | _second_look(mine, truth))
        simplest = _nearest_answer(data, asked(fit, truth, USUAL, "random", seed))
        rows.append(place | {"questions": "random, nearest answer", "answers": USUAL} | simplest)
        stops += [] if bench.quick else [place | _stop(fit, truth)]
    _show(bench, "answers", rows)
    if stops:
        table = bench.save("answers_stop_by_word", stops)
        bench.show("answers_stop", table.describe().reset_index())


def unseen(bench: Bench) -> None:
    """Half of each word's uses are fitted and asked about, and the other half are scored."""
    rows = []
    for place, data, scored, seed in _each_word(bench):
        for half, other in _halves(data):
            fit = bench.fit(half, dj.ContextDiSC(GROUPS))
            for step, mine in _along(fit, scored, seed, bench.quick):
                rows.append(place | step | {"unseen": _unseen_accuracy(mine, other, scored)})
    _show(bench, "answers_unseen", rows)


def _second_look(fit: dj.Fit, truth: Sequence[str | None]) -> dict[str, float]:
    """Of the wrong answers, the share that is among the five most disputed."""
    wrong = [row for row, name in fit.answers.items() if name != truth[row]]
    found = np.isin(wrong, fit.disputed_answers(5)["snippet"]).mean() if wrong else np.nan
    return {"warned": any("foretold" in text for text in fit.diagnostics.warnings), "found": found}


def _stop(
    fit: dj.Fit, truth: Sequence[str | None], most: int = 80, more: int = 20
) -> dict[str, Any]:
    """When the page first says that more answers would add little, and what more then add."""
    tuning, answers = Tuning(), asked(fit, truth, most + more)
    moved, before = list[float](), None
    for n in range(ENOUGH_LABELS - tuning.lately, most + 1):
        mine = learned(fit, answers[:n])
        now = mine.sense_probabilities().idxmax(axis=1)
        if before is not None and answers[n - 1][1] is not None:
            moved.append(1 if len(mine._record.choices) > before[1] else (now != before[0]).mean())
        before, lately = (now, len(mine._record.choices)), moved[-tuning.lately :]
        is_sound = not mine.diagnostics.warnings
        if len(lately) == tuning.lately and np.mean(lately) <= tuning.settled and is_sound:
            then, later = scores(mine), scores(learned(fit, answers[: n + more]))
            return {"said at": n, "error then": then["error"], "error 20 later": later["error"]}
    return {}


def published(bench: Bench) -> None:
    """Bank with all its uses, and the Greek words with those that have a label."""
    rows = []
    for name in ("harmonia",) if bench.quick else ("bank", "harmonia", "kosmos_2024", "mus"):
        data, n = dj.datasets.load(name), USUAL if name == "bank" else 60
        models = [dj.EDiSC(4, vectors=dj.datasets.vectors(name)), dj.DiSC(4)]
        if name == "bank":
            data = dj.embed(data, progress=False)
            models = [dj.ContextDiSC(GROUPS)]
        else:
            data = data.filter(label=True).regroup(genre="all")
        scored = words.scored_senses(data)
        for model in models:
            options = {} if name == "bank" else {"draws": 200, "starts": 4}
            fit = bench.fit(data, model, **options)
            right = unseen_after(bench, data, model, n, **options)
            commonest = pd.Series([n for n in data.labels if n in scored]).value_counts(True)
            mine = learned(fit, asked(fit, true_answers(data, scored), n))
            row = {"word": name, "model": model.name, "answers": n, "commonest": commonest.max()}
            rows.append(row | {"unseen": right} | scores(mine))
    bench.show("answers_published", rows)


def claims(bench: Bench) -> None:
    """How often learned senses are said to have changed, where none did and where one did."""
    rows, everything = [], words.sets(bench)
    undated = ordinary_words.undated() if len(everything) > 1 else {}
    everything["undated"] = {w: dj.embed(data, progress=False) for w, data in undated.items()}
    for source, own in everything.items():
        for seed, (word, data) in enumerate(own.items()):
            cases = {"dates shuffled": _shuffled(data, seed), "equal shares": evened(data)}
            if source != "undated" and labelled_change(data) >= LARGE:
                cases["a large change"] = data
            for case, dealt in ((c, d) for c, d in cases.items() if d is not None):
                fit = bench.fit(dealt, dj.ContextDiSC(GROUPS))
                truth = true_answers(dealt, words.scored_senses(data))
                ways = {
                    how: asked(fit, truth, USUAL, how, seed)
                    for how in ("chosen", "random", "wrong")
                }
                ways |= {"the first ten": ways["chosen"][:10], "by era": _by_era(dealt, truth)}
                for how, answers in ways.items():
                    mine = learned(fit, answers)
                    changed = words.is_called_changed(mine)
                    place = {"case": case, "questions": how, "word": word}
                    rows.append(place | {"changed": changed, "of": 1})
    table = bench.save("answers_claims_by_word", rows).drop(columns="word")
    bench.show("answers_claims", table.groupby(["case", "questions"]).sum().reset_index())


def _shuffled(data: dj.Snippets, seed: int) -> dj.Snippets:
    """Its texts are dealt at random into four periods."""
    text = pd.factorize(pd.Series([d or f"#{n}" for n, d in enumerate(data.documents)]))[0]
    times = (np.random.default_rng(seed).permutation(text.max() + 1) % 4)[text]
    return dataclasses.replace(data, times=tuple(times.tolist())).regroup(period=range(5))


def evened(data: dj.Snippets) -> dj.Snippets | None:
    """Real dates, and so real drift of style, with two senses in one proportion in every period."""
    first, second = words.scored_senses(data)[:2]
    uses = pd.DataFrame({"label": data.labels, "period": data.period_index})
    uses = uses[uses["label"].isin([first, second])]
    fewest = pd.crosstab(uses["period"], uses["label"]).min(axis=1)
    if len(fewest := fewest[fewest >= 5]) < 2 or fewest.sum() < USUAL * 0.6:
        return None
    kept = uses[uses.groupby(["period", "label"]).cumcount() < uses["period"].map(fewest)]
    return data.filter(np.isin(np.arange(len(data)), kept.index))


def _by_era(data: dj.Snippets, truth: Sequence[str | None]) -> list[tuple[int, str | None]]:
    """The worst that questions can fall: ten early uses of one sense, and ten late of another."""
    order = np.argsort(data.period_index, kind="stable").tolist()
    early, late = pd.Series(truth)[pd.Series(truth) != SET_ASIDE].value_counts().index[:2]
    rows = [row for row in order if truth[row] == early][:10]
    rows += [row for row in order if truth[row] == late][-10:]
    return [(row, truth[row]) for row in rows]
