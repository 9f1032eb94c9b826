"""The trend on labelled words after 40 answers: what it finds, what it holds, and false claims.

The unit is the author where there is one. Beside it stands the simplest method: a chi-squared test
of the classifier's labels, counted by period or by group. A band *holds* if it has the mean of the
same model fitted to all the labels. Nothing was tuned on the novels' labels.
"""

import dataclasses
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import chi2_contingency

import disc_jax as dj
from benchmarks.accuracy import answers as asking
from benchmarks.accuracy import dated_words as words
from benchmarks.accuracy.dated import GROUPS, LARGE
from benchmarks.common import Bench
from disc_jax.analysis.verdict import STANDS_OUT

DWUG_PERIODS = [1810, 1910, 2011]
SLIGHT = 0.15
REPLACED = 0.7  # of the embeddings, in evidence that is made weak
KEPT = 1 / 3  # of one sense's uses in one group, and of another's in the other
_FIT = {"chains": 2, "warmup": 30, "draws": 30}  # a trend does not read the groups' draws


def _quietly(part: Callable[[Bench], None]) -> Callable[[Bench], None]:
    """The tables count what the warnings would say."""

    def run(bench: Bench) -> None:
        with warnings.catch_warnings(action="ignore"):
            part(bench)

    return run


def each_word(bench: Bench) -> Iterator[tuple[dict[str, str], dj.Snippets, int]]:
    found = words.sets(bench)
    for word, data in found.get("DWUG", {}).items():  # whose own periods are only names
        found["DWUG"][word] = data.regroup(period=DWUG_PERIODS)
    for source, own in found.items():
        for seed, (word, data) in enumerate(own.items()):
            if len(words.scored_senses(data)) > 1:
                yield {"words": source, "word": word}, data, seed


def taught(bench: Bench, data: dj.Snippets, how: str = "chosen", seed: int = 0) -> dj.Fit:
    groups = bench.fit(data, dj.ContextDiSC(GROUPS), **_FIT)
    truth = asking.true_answers(data, words.scored_senses(data))
    return asking.learned(groups, asking.asked(groups, truth, asking.USUAL, how, seed))


def with_all_labels(fit: dj.Fit) -> dj.Fit:
    truth = asking.true_answers(fit.data, words.scored_senses(fit.data))
    return asking.learned(fit.unmerged(), [*enumerate(truth)])


def trend_of(fit: dj.Fit, **columns: str) -> dj.Trend:
    unit = "author" if "author" in fit.data.metadata else None
    return fit.trend(unit=unit, progress=False, **columns)


def claims_unanswered(fit: dj.Fit, *dates: int) -> bool:
    """Whether there is a change once the groups are merged perfectly, with no answer."""
    merged = asking.merged(fit.unmerged(), words.scored_senses(fit.data))
    # The groups' short chains make such a claim provisional.
    return len(merged.senses) > 1 and any(trend_of(merged).change(*dates).verdict.isin(STANDS_OUT))


def counts_differ(fit: dj.Fit, sides: Any) -> bool:
    table = pd.crosstab(np.array(sides), fit.sense_probabilities().idxmax(axis=1).to_numpy())
    return bool(chi2_contingency(table).pvalue < 0.05)


def _largest_labelled_change(data: dj.Snippets) -> tuple[float, str, list[int]]:
    """Its size, its sense, and the mean dates of its two periods, from the lower share."""
    senses = words.scored_senses(data)
    counts = words.by_period(data, words.truth(data, senses))
    kept = np.flatnonzero(counts.sum(1) >= words.FEWEST_SCORED)
    shares = counts[kept] / counts[kept].sum(1, keepdims=True)
    k = np.ptp(shares, axis=0).argmax()
    ends = kept[shares[:, k].argmin()], kept[shares[:, k].argmax()]
    dates = [round(np.mean(np.array(data.times)[data.period_index == t])) for t in ends]
    return float(np.ptp(shares[:, k])), senses[k], dates


def _held(table: pd.DataFrame, full: pd.DataFrame, keys: list[str], value: str) -> pd.Series:
    """A sense that no answer named has no band, and so holds nothing."""
    both = full[[*keys, value]].merge(table.drop(columns=value), "left", keys)
    return (both["lower"] <= both[value]) & (both[value] <= both["upper"])


@_quietly
def changes(bench: Bench) -> None:
    rows = []
    for place, data, seed in each_word(bench):
        size, _, dates = _largest_labelled_change(data)
        times = np.unique(np.quantile(data.times, np.linspace(0, 1, 21), method="lower"))
        full: Any = None
        for how in "chosen", "wrong":
            fit = taught(bench, data, how, seed)
            full = full or trend_of(with_all_labels(fit))
            moved = "0.3 or more" if size >= LARGE else "under 0.15" if size < SLIGHT else "between"
            row: dict[str, Any] = {"answers": how, "moved": moved, "of": 1, "size": size}
            if len(fit.senses) < 2:  # the answers missed a sense, so nothing is found or held
                rows.append(place | row | {"held": 0})
                continue
            trend = trend_of(fit)
            bands = trend.shares(times)
            row |= {
                "largest_changes": fit.largest_changes()["changed"].any(),
                "trend": trend.change(*dates)["changed"].any(),
                "trend, all labels": full.change(*dates)["changed"].any(),
                "trend, merged": how == "chosen" and claims_unanswered(fit, *dates),
                "counts": counts_differ(fit, data.period_index),
                "converged": trend.diagnostics.converged,
                "diverged": trend.diagnostics.divergences > 0,
                "held": _held(bands, full.shares(times), ["time", "sense"], "mean").mean(),
                "width": (bands["upper"] - bands["lower"]).mean(),
            }
            rows.append(place | row)
    table = bench.save("trend_changes_by_word", rows).drop(columns=["word", "size"])
    found = table.drop(columns=["held", "width"]).groupby(["answers", "moved", "words"]).sum()
    bench.show("trend_changes", found.reset_index())
    bands = table.groupby(["answers", "words"])[["held", "width"]].mean()
    bench.show("trend_bands", bands.reset_index())


def _authors(data: dj.Snippets) -> np.ndarray:
    texts = [name or f"#{row}" for row, name in enumerate(data.documents)]
    return pd.factorize(pd.Series(data.metadata.get("author", texts)))[0]


def dealt_to_other_years(data: dj.Snippets, seed: int) -> dj.Snippets:
    """Each author moves to where another began, and keeps the gaps between their own texts."""
    author, times = _authors(data), np.array(data.times)
    began = pd.Series(times).groupby(author).min().to_numpy()
    moved = times + (np.random.default_rng(seed).permutation(began) - began)[author]
    dealt = dataclasses.replace(data, times=tuple(moved.clip(times.min(), times.max()).tolist()))
    return dealt.regroup(period=data.timeline)


def dealt_to_groups(data: dj.Snippets, seed: int) -> dj.Snippets:
    author = _authors(data)
    side = np.array(["A", "B"])[np.random.default_rng(seed).permutation(author.max() + 1) % 2]
    return dataclasses.replace(
        data, _columns=(*data._columns, ("side", tuple(side[author].tolist())))
    )


def weakened(data: dj.Snippets, seed: int) -> dj.Snippets:
    """Most uses take the embedding of another of their period: the era shows, and not the sense."""
    random, rows = np.random.default_rng(seed), pd.Series(range(len(data)))
    others = rows.groupby(data.period_index).transform(random.permutation)
    taken = np.where(random.random(len(data)) < REPLACED, others, rows)
    return dataclasses.replace(data, embeddings=data.embeddings[taken])


def planted(data: dj.Snippets, seed: int) -> dj.Snippets:
    """Its two commonest senses, each thinned in one of two groups of authors."""
    data, (first, second) = dealt_to_groups(data, seed), words.scored_senses(data)[:2]
    label, is_a = np.array(data.labels, object), data.metadata["side"] == "A"
    is_kept = np.random.default_rng(seed).random(len(data)) < KEPT
    return data.filter(np.isin(label, [first, second]) & (((label == first) == is_a) | is_kept))


@_quietly
def false_claims(bench: Bench) -> None:
    rows = []
    for place, data, seed in each_word(bench):
        even, dealt = asking.evened(data), dealt_to_other_years(data, seed)
        cases = {
            "other years": dealt,
            "other years, weak evidence": weakened(dealt, seed),
            "equal shares": even,
            "equal shares, weak evidence": even and weakened(even, seed),
        }
        for case, own in ((case, own) for case, own in cases.items() if own is not None):
            if len((fit := taught(bench, own, seed=seed)).senses) < 2:
                continue
            moves, said = trend_of(fit).change(), " ".join(trend_of(fit).summary().split())
            row = {
                "trend": moves["changed"].any(),
                "its summary": "rose from" in said or "fell from" in said,
                "largest_changes": fit.largest_changes()["changed"].any(),
                "trend, merged": case == "equal shares" and claims_unanswered(fit),
                "counts": counts_differ(fit, own.period_index),
                "needs answers": (moves["verdict"] == "needs answers").any(),
            }
            rows.append(place | {"case": case, "of": 1} | row)
    table = bench.save("trend_false_claims_by_word", rows).drop(columns=["word", "words"])
    bench.show("trend_false_claims", table.groupby("case").sum().reset_index())


@_quietly
def groups(bench: Bench) -> None:
    rows = []
    for place, data, seed in each_word(bench):
        for case, own in (
            ("at random", dealt_to_groups(data, seed)),
            ("planted", planted(data, seed)),
        ):
            fit = taught(bench, own, seed=seed)
            if len(fit.senses) < 2:
                continue
            found, full = (
                trend_of(f, by="side").contrast("A", "B") for f in (fit, with_all_labels(fit))
            )
            row = {
                "differs": found["differs"].any(),
                "all labels": full["differs"].any(),
                "counts": counts_differ(fit, own.metadata["side"]),
                "held": _held(found, full, ["sense"], "difference").all(),
                "size": full["difference"].abs().max(),
            }
            rows.append(place | {"case": case, "of": 1} | row)
    table = bench.save("trend_groups_by_word", rows).drop(columns="word")
    totals = table.groupby(["case", "words"]).sum()
    bench.show("trend_groups", totals.assign(size=totals["size"] / totals["of"]).reset_index())


@_quietly
def train(bench: Bench) -> None:
    """Every use of "train" in 99 novels, with the 40 answers that came with them."""
    if bench.quick:
        return
    data = words.novel("train-all.tsv").with_text_lengths(words.NOVELS / "novels.tsv")
    answers = data.metadata["answer"].dropna().to_dict()
    fit = bench.fit(data, dj.ContextDiSC(GROUPS)).learn_senses(answers)
    trend = trend_of(fit)
    print(trend.summary())
    bench.show("train_shares", trend.shares(trend.times))
    bench.show("train_change", trend.change())
    long = fit.trend(unit="author", draws=5000, progress=False)
    bench.show("train_change_in_a_long_run", long.change())
    bench.show("train_frequency", trend.frequency(trend.times))
    bench.show("train_influence", trend.influence().groupby("sense").head(1))
    bench.show("train_contrast", trend_of(fit, by="gender").contrast("F", "M"))
