"""The table of a scan: a row for each word, from the largest change down."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from disc_jax import hardware
from disc_jax.corpus.survey.census import Census
from disc_jax.corpus.survey.value import Survey, Use
from disc_jax.phrasing import count, quote
from disc_jax.progress import Progress
from disc_jax.ranking.scanning import comparisons, evidence, findings, second_look
from disc_jax.ranking.scanning.findings import Found, Trade
from disc_jax.ranking.scanning.measuring import Measure, measured
from disc_jax.ranking.scanning.vectors import Embedded
from disc_jax.ranking.table import with_problems
from disc_jax.report import style

CHANGED, DRIFT, NOT_CLEAR, FEW_TEXTS = "changed", "may be drift", "not clear", "too few texts"
_LEAST_TRADE = 0.25
_DEFINED = 50  # words, from the top
_ONLY_REPRINTS = "On one side, all its sampled uses reprint earlier ones."


class Quotation(NamedTuple):
    parts: tuple[str, str, str]
    source: str

    def __str__(self) -> str:
        return "{}[{}]{}".format(*self.parts) + f" ({self.source})"


class Results(NamedTuple):
    table: pd.DataFrame
    quotations: dict[str, list[Quotation]]  # each word's early and late use
    forms: dict[str, list[str]]  # of each word's sampled uses, in lower case
    allows_for_drift: bool


def results_of(
    survey: Survey,
    embedded: Embedded,
    better: second_look.Reader | None,
    minutes: float,
    min_uses: int,
    level: float,
    bar: Progress,
) -> Results:
    bar.stage("Comparing", 2 * len(survey.listed.words) + len(survey.beside.words))
    with hardware.one_blas_thread():
        found, allows_for_drift = findings.findings_of(survey, embedded, min_uses, bar)
        measures = {
            word: measured(each, embedded, each.rows, embedded.vectors(each.rows))
            for word, each in bar.counting(found.items())
        }
    if better and (again := second_look.looked_again(found, measures, embedded, better, minutes)):
        measures |= again
        survey.log.note(
            f"Read {count(len(again), 'word')} again with {quote(better.encoder)}. For more, raise "
            "`second_look`."
        )
    ranked = dict(sorted(measures.items(), key=lambda each: (-each[1].score.value, each[0])))
    uses = {word: [embedded.uses[row] for row in embedded.rows[word]] for word in ranked}
    forms = {w: sorted({u.passage.form_of(u.mark).lower() for u in own}) for w, own in uses.items()}
    era = survey.stages.timeline.era
    quotations = {
        w: [_quoted(embedded.uses[s.telling[0]], era) for s in m.sides] for w, m in ranked.items()
    }
    verdicts, trades = _verdicts(found, measures), findings.clear_trades(found, _LEAST_TRADE)
    named = _named(ranked, forms, survey, embedded)
    by_period = dict(
        zip(survey.listed.words, frequencies(survey.listed).to_dict("records"), strict=True)
    )
    rows = [
        {"rank": rank, "word": word}
        | _scores(measure, level)
        | verdicts[word]
        | _dates(word, found[word], measure, verdicts[word]["changed"], survey, embedded)
        | named[word]
        | dict(zip(("example_before", "example_after"), map(str, quotations[word]), strict=True))
        | _classes_and_shares(found[word], measure, trades.get(word), survey)
        | {"encoder": measure.encoder, "problem": ""}
        | by_period[word]
        for rank, (word, measure) in enumerate(ranked.items(), 1)
    ]
    problems = survey.problems | {w: _ONLY_REPRINTS for w in survey.listed.words if w not in found}
    return Results(with_problems(rows, problems), quotations, forms, allows_for_drift)


def frequencies(census: Census) -> pd.DataFrame:
    """A column for each period's uses and, if the whole corpus was read, for their rate."""
    names = census.timeline.names
    table = pd.DataFrame(census.uses, columns=[f"uses {name}" for name in names])
    if census.size is None:
        return table
    return table.join(pd.DataFrame(census.per_million, columns=[f"per million {n}" for n in names]))


def _scores(measure: Measure, level: float) -> dict[str, float]:
    """A score below 0 sets the order, and is then shown as 0."""
    values = measure.score.value, *measure.score.interval(level)
    return {
        n: max(value, 0.0) for n, value in zip(("score", "lower", "upper"), values, strict=True)
    }


def _verdicts(found: Mapping[str, Found], measures: Mapping[str, Measure]) -> dict[str, dict]:
    """A change must be beyond chance, among all the words, and clearly larger than drift."""
    beyond_chance = comparisons.discoveries([each.finding.p_chance for each in found.values()])
    cells = {}
    for (word, each), q_chance in zip(found.items(), beyond_chance, strict=True):
        q_value = max(q_chance, measures[word].p_drift)
        verdict = DRIFT if q_chance <= comparisons.FALSE_DISCOVERIES else NOT_CLEAR
        verdict = CHANGED if q_value <= comparisons.FALSE_DISCOVERIES else verdict
        verdict = verdict if each.finding.has_enough_texts else FEW_TEXTS
        cells[word] = {"changed": verdict == CHANGED, "verdict": verdict, "q_value": q_value}
    return cells


def _dates(
    word: str, found: Found, measure: Measure, is_changed: bool, survey: Survey, embedded: Embedded
) -> dict[str, Any]:
    stages, finding = survey.stages, found.finding
    stage = embedded.stages(found.rows)
    uses = stages.totals(survey.listed.uses[survey.listed.words.index(word)])
    # The change may have come in any stage before the cut that has no use of the word.
    earliest = stage[stage < finding.cuts[0]].max() + 1
    dates = {"when": finding.cut, "earliest": earliest, "latest": finding.cuts[1]}
    cells: dict[str, Any] = {n: stages.name(at, at + 1) * is_changed for n, at in dates.items()}
    for name, own, side in zip(
        ("before", "after"), finding.sides(stage), measure.sides, strict=True
    ):
        start, stop = stage[own].min(), stage[own].max() + 1
        origins = (embedded.uses[row].passage.origin for row in side.rows)
        cells |= {
            name: stages.name(start, stop),
            f"uses_{name}": int(uses[start:stop].sum()),
            f"sampled_{name}": len(side.rows),
            f"texts_{name}": len({(origin.stage, origin.text) for origin in origins}),
        }
    return cells


def _classes_and_shares(
    found: Found, measure: Measure, trade: Trade | None, survey: Survey
) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, side in zip(("fell", "rose"), measure.sides, strict=True):
        cells[f"{name}_from"], cells[f"{name}_to"] = side.shares or (np.nan, np.nan)
    said = trade and (
        f"the {trade.word_class} rose from {trade.before:.0%} to {trade.after:.0%} about "
        f"{survey.stages.name(trade.cut, trade.cut + 1)}"
    )
    return cells | {"word_class": found.word_class, "trade": said or ""}


def _named(
    ranked: Mapping[str, Measure],
    forms: Mapping[str, list[str]],
    survey: Survey,
    embedded: Embedded,
) -> dict[str, dict[str, str]]:
    """Each side's near words and, for the leading words, its definition."""
    # First, because the dictionary's encoder takes the place of the last one in memory.
    glosses = {
        word: evidence.definitions(
            m.encoder, word, forms[word], np.array([s.direction for s in m.sides])
        )
        for word, m in [*ranked.items()][:_DEFINED]
        if all(side.shares for side in m.sides)
    }
    toward = [
        evidence.directions(*(embedded.vectors(side.telling) for side in measure.sides))
        for measure in ranked.values()
    ]
    twice = [word for word in ranked for _ in range(2)]
    near = evidence.near_words(embedded, survey.nameable, twice, np.concatenate(toward))
    names = "near_before", "near_after", "gloss_before", "gloss_after"
    texts = (
        [*map(", ".join, near[2 * n : 2 * n + 2]), *glosses.get(w, ["", ""])]
        for n, w in enumerate(ranked)
    )
    return {
        word: dict(zip(names, own, strict=True)) for word, own in zip(ranked, texts, strict=True)
    }


def _quoted(use: Use, era: str) -> Quotation:
    origin = use.passage.origin
    date = origin.time if isinstance(origin.time, str) else style.year_name(origin.time // 1, era)
    return Quotation(use.passage.quotation(use.mark), " · ".join(filter(None, [date, origin.name])))
