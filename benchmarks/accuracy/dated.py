"""ContextDiSC's shares on real dated words, and what it says of their change.

A sense is scored if it has 8% of a word's uses, and a period if it has 15 scored uses. With eight
groups, each joins the label that most of it has, and is set aside if that label is not scored. With
the true number, groups and labels are matched one to one. The intervals of k-means are Dirichlet
intervals about its counts. Each word counts once.

The part `stillness` deals bank's labelled uses into two periods 40 times, and sees whether the
report says that nothing moved, with ideal embeddings and with the real ones.
"""

import dataclasses
import itertools
import warnings
from typing import Any

import numpy as np
import pandas as pd
import scipy.special

import disc_jax as dj
from benchmarks.accuracy import dated_words as words
from benchmarks.accuracy import ordinary_words
from benchmarks.common import QUICK_FIT, Bench
from disc_jax.analysis.verdict import THRESHOLD
from disc_jax.posterior.result import subject_of
from disc_jax.report.change_sentences import paragraphs

GROUPS, RANKED_GROUPS, LABELS_A_SENSE = 8, 6, 5
MOVES, DEALS = (0, 3, 6, 9), 10  # in points, and the deals of each
MOST_DRAWS = 1000
LARGE = 0.3  # a labelled change that ought to be found


def shares(bench: Bench) -> None:
    rows = []
    for source, own in words.sets(bench).items():
        for word, data in own.items():
            for task, groups, matching in (
                ("eight merged", GROUPS, words.by_majority),
                ("true number", len(words.scored_senses(data)), words.one_to_one),
            ):
                fit, place = bench.fit(data, dj.ContextDiSC(groups)), (source, task, word)
                run = {
                    "converged": fit.diagnostics.converged,
                    "most draws": fit.diagnostics.draws,
                    "empty groups": groups - fit.sense_probabilities().idxmax(axis=1).nunique(),
                }
                rows.append(_row(place, "ContextDiSC", words.of_fit(fit, matching) | run))
                rows.append(_row(place, "k-means", words.of_counting(data, groups, matching)))
    table = bench.save("dated_by_word", rows).drop(columns="word")
    how = dict.fromkeys(table.columns[3:], "mean") | {"converged": "sum", "most draws": "max"}
    bench.show("dated", table.groupby(["words", "task", "method"]).agg(how).reset_index())


def automatic(bench: Bench) -> None:
    """senses="auto" against the labels, beside k-means, which is told how many senses there are."""
    rows, described = [], []
    for source, own in words.sets(bench).items():
        for word, data in own.items():
            fit, scored = bench.fit(data, dj.ContextDiSC("auto")), words.scored_senses(data)
            labels, likeliest = words.truth(data, scored), fit.sense_probabilities().to_numpy()
            found = {
                "auto": likeliest,
                "its groups": fit.unmerged().sense_probabilities().to_numpy(),
                "k-means": ordinary_words.kmeans(data, len(scored)),
            }
            row = {name: adjusted_rand(each.argmax(1), labels) for name, each in found.items()}
            rows.append({"words": source, "word": word, **row, "senses": len(fit.senses)})
            mostly = pd.Series(data.labels).groupby(likeliest.argmax(1)).agg(pd.Series.mode)
            first = fit.glosses(1).set_index("sense")["definition"]
            described += [
                {"words": source, "word": word, "mostly": mostly.get(k), "gloss": first.get(sense)}
                for k, sense in enumerate(fit.senses)
            ]
    bench.save("dated_glosses", described)
    table = bench.save("dated_auto_by_word", rows).drop(columns="word")
    bench.show("dated_auto", table.groupby("words").mean().reset_index())


def adjusted_rand(group: np.ndarray, labels: np.ndarray) -> float:
    """Hubert and Arabie's (1985) index, over the uses that have a 1 among [use, label]."""
    table = np.eye(group.max() + 1)[group].T @ labels
    both, first, second, every = (
        scipy.special.comb(counts, 2).sum()
        for counts in (table, table.sum(1), table.sum(0), table.sum())
    )
    by_chance = first * second / every
    return float((both - by_chance) / ((first + second) / 2 - by_chance))


def claims(bench: Bench) -> None:
    """How often a change is claimed, or denied, where the labels say whether there is one."""
    rows = []
    for source, own in words.sets(bench, fewest=1).items():
        cases = {
            "one sense": {w: d.filter(label=words.scored_senses(d)[0]) for w, d in own.items()},
            "a large change": {w: d for w, d in own.items() if labelled_change(d) >= LARGE},
        }
        for case, chosen in cases.items():
            ranked = _ranked(bench, chosen)
            for word, data in chosen.items():
                for method, said in (_said(bench, data) | {"rank": ranked[word]}).items():
                    rows.append(_row((source, case, word), method, said))
        for word, data in own.items():
            if steady := _steady(data):
                fit = bench.fit(steady[0], dj.ContextDiSC(2), labels=steady[1])
                rows.append(_row((source, "constant shares", word), "labels by era", _claims(fit)))
    table = bench.save("dated_claims_by_word", rows).drop(columns="word").assign(of=1)
    counts = table.set_index(["task", "words", "method"]).astype(float)
    bench.show("dated_claims", counts.groupby(level=[0, 1, 2]).sum(min_count=1).reset_index())


def stillness(bench: Bench) -> None:
    """How often "nothing moved" is false. It takes thousands of uses to be said at all.

    Bank's labelled uses are dealt into two periods, so that the river's share moves by a known
    amount. Each use is dealt alone, and is then a text of its own. The "pure" fit has simulated
    embeddings, which leave no doubt of a use's sense.
    """
    whole = dj.datasets.load("bank").filter(label=True)
    whole = dj.embed(whole.filter(np.arange(len(whole)) % 20 == 0) if bench.quick else whole)
    whole = whole.filter(whole.embeddings.any(1))
    is_first, rows = np.array(whole.labels) == whole.labels[0], []
    for points, seed in itertools.product(MOVES, range(1 if bench.quick else DEALS)):
        chance = 0.5 + (is_first - is_first.mean()) * points / 400 / is_first.var()
        late = (np.random.default_rng([points, seed]).random(len(whole)) < chance).astype(int)
        data = dataclasses.replace(whole, times=tuple(late.tolist()), documents=(None,) * len(late))
        moved = abs(is_first[late == 1].mean() - is_first[late == 0].mean()) > THRESHOLD
        data = data.regroup(period=range(3))
        groups = bench.fit(data, dj.ContextDiSC(GROUPS))
        members = words.by_majority(groups.sense_probabilities().to_numpy(), data).T > 0
        names = np.array(groups.senses)
        with warnings.catch_warnings(action="ignore"):
            merged = groups.merge_senses(
                {f"label {k}": [*names[own]] for k, own in enumerate(members) if own.any()}
            )
        pure = bench.fit(_with_pure_senses(is_first, late), dj.ContextDiSC(2))
        for method, fit in ("eight groups", groups), ("merged", merged), ("pure", pure):
            rows.append({"method": method, "moved": moved, "of": 1} | _claims(fit))
    bench.show("stillness", pd.DataFrame(rows).groupby(["method", "moved"]).sum().reset_index())


def _with_pure_senses(sense: np.ndarray, period: np.ndarray) -> dj.Snippets:
    random = np.random.default_rng(0)
    rows = random.permutation(len(sense))
    data = dj.Snippets.from_tokens([["word"]] * len(rows), time=period[rows])
    return data.with_embeddings(random.normal(size=(len(rows), 12)) + 3 * sense[rows, None])


def _row(place: tuple[str, str, str], method: str, found: dict[str, Any]) -> dict[str, Any]:
    return {"words": place[0], "task": place[1], "method": method, "word": place[2], **found}


def _said(bench: Bench, data: dj.Snippets) -> dict[str, dict[str, bool]]:
    auto = bench.fit(data, dj.ContextDiSC("auto"))
    return {
        "auto": _claims(auto),
        "its groups": _claims(auto.unmerged()),
        "k-means": {"changed": words.counts_differ(data, GROUPS)},
    }


def _claims(fit: dj.Fit) -> dict[str, bool]:
    said = " ".join(paragraphs(subject_of(fit)))
    changed = words.is_called_changed(fit)
    return {
        "changed": changed,
        "converged": fit.diagnostics.converged and fit.diagnostics.draws <= MOST_DRAWS,
        "but alike": "mean much the same" in said,
        "nothing moved": "none moved" in said,
    }


def _ranked(bench: Bench, chosen: dict[str, dj.Snippets]) -> dict[str, dict[str, bool]]:
    model, options = dj.ContextDiSC(RANKED_GROUPS), QUICK_FIT if bench.quick else {}
    with warnings.catch_warnings(action="ignore"):
        table = dj.rank(chosen, model=model, workers=1, progress=False, **options)
    return {
        row.word: {
            "changed": row.changed or row.changed_elsewhere != "",
            "converged": row.converged,
        }
        for row in table.itertuples()
    }


def labelled_change(data: dj.Snippets) -> float:
    counts = words.by_period(data, words.truth(data, words.scored_senses(data)))
    counts = counts[counts.sum(1) >= words.FEWEST_SCORED]
    return float(np.ptp(counts / counts.sum(1, keepdims=True), axis=0).max())


def _steady(data: dj.Snippets) -> tuple[dj.Snippets, dict[int, str]] | None:
    """As many uses of each of two senses in every period, with early and late guiding labels."""
    names = words.scored_senses(data)[:2]
    uses = pd.DataFrame({"label": data.labels, "period": data.period_index})
    uses = uses[uses["label"].isin(names)]
    fewest = pd.crosstab(uses["period"], uses["label"]).min(axis=1)
    fewest = fewest[fewest >= LABELS_A_SENSE]
    if len(names) < 2 or len(fewest) < 2:
        return None
    kept = uses[uses.groupby(["period", "label"]).cumcount() < uses["period"].map(fewest)]
    steady = data.filter(np.isin(np.arange(len(data)), kept.index))
    kept, ends = kept.reset_index(), zip(names, fewest.index[[0, -1]], strict=True)
    told = (kept["label"][(kept["label"] == name) & (kept["period"] == t)] for name, t in ends)
    return steady, pd.concat(own[:LABELS_A_SENSE] for own in told).to_dict()
