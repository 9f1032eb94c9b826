"""The table of a scan: a row for each word, from the largest change down."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from disc_jax import hardware
from disc_jax.corpus.survey.census import Census
from disc_jax.corpus.survey.value import Survey, Use
from disc_jax.progress import Progress
from disc_jax.ranking.scanning import comparisons, evidence
from disc_jax.ranking.scanning.comparisons import Finding, Sample
from disc_jax.ranking.scanning.score import score_of
from disc_jax.ranking.scanning.vectors import Embedded
from disc_jax.ranking.table import with_problems
from disc_jax.report import style

CHANGED, DRIFT, NOT_CLEAR, FEW_TEXTS = "changed", "may be drift", "not clear", "too few texts"
_ONLY_REPRINTS = "On one side, all its sampled uses reprint earlier ones."


class Quotation(NamedTuple):
    parts: tuple[str, str, str]
    source: str

    def __str__(self) -> str:
        return "{}[{}]{}".format(*self.parts) + f" ({self.source})"


class Results(NamedTuple):
    table: pd.DataFrame
    quotations: dict[str, list[Quotation]]  # each word's early and late use
    allows_for_drift: bool


def results_of(
    survey: Survey, embedded: Embedded, min_uses: int, level: float, bar: Progress
) -> Results:
    stages, listed = survey.stages, survey.listed
    bar.stage("Comparing", 2 * len(listed.words) + len(survey.beside.words))
    with hardware.one_blas_thread():
        compared = _compared(listed, survey, embedded, min_uses, bar)
        others = _compared(survey.beside, survey, embedded, min_uses, bar)
        for_drift = others if len(others) >= comparisons.FEWEST_FOR_DRIFT else compared | others
        drift = comparisons.drift_of(list(for_drift.values()))
        found = {w: comparisons.finding(each, drift, len(stages)) for w, each in compared.items()}
        rows, quotations, directions = {}, {}, []
        for word, finding in bar.counting(found.items()):
            rows[word], quotations[word], sides = _measured(word, finding, survey, embedded, level)
            directions.append(sides)
    twice = [word for word in found for _ in range(2)]
    near = evidence.near_words(embedded, survey.nameable, twice, np.concatenate(directions))
    verdicts, q_values = _verdicts([*found.values()])
    by_period = dict(zip(listed.words, frequencies(listed).to_dict("records"), strict=True))
    table = [
        {
            "word": word,
            "changed": verdicts[number] == CHANGED,
            "verdict": verdicts[number],
            "q_value": q_values[number],
            **row,
            **({} if verdicts[number] == CHANGED else {"when": "", "earliest": "", "latest": ""}),
            "near_before": ", ".join(near[2 * number]),
            "near_after": ", ".join(near[2 * number + 1]),
            "example_before": str(quotations[word][0]),
            "example_after": str(quotations[word][1]),
            "problem": "",
            **by_period[word],
        }
        for number, (word, row) in enumerate(rows.items())
    ]
    problems = survey.problems | {w: _ONLY_REPRINTS for w in listed.words if w not in found}
    return Results(_ranked(table, problems), quotations, drift is not None)


def frequencies(census: Census) -> pd.DataFrame:
    """A column for each period's uses and, if the whole corpus was read, for their rate."""
    names = census.timeline.names
    table = pd.DataFrame(census.uses, columns=[f"uses {name}" for name in names])
    if census.size is None:
        return table
    return table.join(pd.DataFrame(census.per_million, columns=[f"per million {n}" for n in names]))


def _sample(word: str, embedded: Embedded) -> Sample:
    rows, texts = embedded.rows[word], dict[Any, int]()
    origins = [embedded.uses[row].passage.origin for row in rows]
    vectors = embedded.vectors(rows).astype(float)
    text = [texts.setdefault((origin.stage, origin.text), len(texts)) for origin in origins]
    return Sample(
        vectors @ vectors.T, np.array([origin.stage for origin in origins]), np.array(text)
    )


def _compared(
    census: Census, survey: Survey, embedded: Embedded, min_uses: int, bar: Progress
) -> dict[str, comparisons.Comparisons]:
    uses = zip(census.words, survey.stages.totals(census.uses), strict=True)
    found = {
        word: comparisons.compared(_sample(word, embedded), by_stage, min_uses)
        for word, by_stage in bar.counting(uses)
        if len(embedded.rows.get(word, ())) > 1
    }
    return {word: each for word, each in found.items() if each.weight.any()}


def _measured(
    word: str, found: Finding, survey: Survey, embedded: Embedded, level: float
) -> tuple[dict[str, Any], list[Quotation], np.ndarray]:
    """A word's cells, its two quotations, and the directions in which to seek its near words."""
    sample, stages, rows = _sample(word, embedded), survey.stages, np.array(embedded.rows[word])
    early = sample.stage < found.cut
    late = (found.cut <= sample.stage) & (sample.stage < found.stop)
    score = score_of(sample, (early, late), found.has_enough_texts, level)
    uses = stages.totals(survey.listed.uses[survey.listed.words.index(word)])
    # The change may have come in any stage before the cut that has no use of the word.
    earliest = sample.stage[sample.stage < found.cuts[0]].max() + 1
    cells: dict[str, Any] = {"score": score.value, "lower": score.lower, "upper": score.upper}
    for name, stage in ("when", found.cut), ("earliest", earliest), ("latest", found.cuts[1]):
        cells[name] = stages.name(stage, stage + 1)
    for name, side in ("before", early), ("after", late):
        start, stop = sample.stage[side].min(), sample.stage[side].max() + 1
        cells |= {
            name: stages.name(start, stop),
            f"uses_{name}": int(uses[start:stop].sum()),
            f"sampled_{name}": int(side.sum()),
            f"texts_{name}": len(set(sample.text[side])),
        }
    telling = [
        rows[evidence.telling_uses(sample, *sides)] for sides in ((early, late), (late, early))
    ]
    quotations = [
        _quoted(embedded.uses[best_first[0]], stages.timeline.era) for best_first in telling
    ]
    return cells, quotations, evidence.directions(*map(embedded.vectors, telling))


def _quoted(use: Use, era: str) -> Quotation:
    origin = use.passage.origin
    date = origin.time if isinstance(origin.time, str) else style.year_name(origin.time // 1, era)
    return Quotation(use.passage.quotation(use.mark), " · ".join(filter(None, [date, origin.name])))


def _verdicts(found: list[Finding]) -> tuple[list[str], np.ndarray]:
    beyond_drift = comparisons.discoveries([each.p_drift for each in found])
    beyond_chance = comparisons.discoveries([each.p_chance for each in found])
    verdicts = np.select(
        [
            [not each.has_enough_texts for each in found],
            beyond_drift <= comparisons.FALSE_DISCOVERIES,
            beyond_chance <= comparisons.FALSE_DISCOVERIES,
        ],
        [FEW_TEXTS, CHANGED, DRIFT],
        NOT_CLEAR,
    )
    return verdicts.tolist(), beyond_drift


def _ranked(rows: list[dict[str, Any]], problems: dict[str, str]) -> pd.DataFrame:
    """The table in order of score. A score below 0 sets the order, and is then shown as 0."""
    rows.sort(key=lambda row: (-row["score"], row["word"]))
    table = with_problems([{"rank": n, **row} for n, row in enumerate(rows, 1)], problems)
    table[["score", "lower", "upper"]] = table[["score", "lower", "upper"]].clip(lower=0)
    first = ["rank", "word", "score", "lower", "upper"]
    return table[[*first, *table.columns.drop(first)]]
