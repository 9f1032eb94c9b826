"""The files of a scan: its page and its two tables."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.corpus.sheets.safe_csv import write_csv
from disc_jax.corpus.survey.census import Census
from disc_jax.corpus.survey.value import Survey
from disc_jax.ranking.scanning import comparisons, table
from disc_jax.ranking.scanning.table import Results
from disc_jax.report import rendering

PAGE, TABLE, NEW_AND_GONE = "scan.html", "scan.csv", "new_and_gone.csv"
_BAR_HEIGHT = 20
_MOST_BARS = 60


def write(
    folder: Path, survey: Survey, results: Results, apart: pd.DataFrame, level: float, **more: Any
) -> None:
    """Write the page and the tables. `apart` has the words that are new or gone."""
    stages, of_apart = survey.stages, survey.vocabulary.only(apart["row"])
    write_csv(results.table, folder / TABLE)
    write_csv(apart.drop(columns="row").join(table.frequencies(of_apart)), folder / NEW_AND_GONE)

    rows, kinds = results.table.to_dict("records"), dict(apart[["word", "kind"]].to_numpy())
    frequency = dict(zip(survey.listed.words, _frequencies(survey.listed), strict=True))
    words = [
        row
        | frequency[row["word"]]
        | {"quotations": results.quotations[row["word"]], "kind": kinds.get(row["word"])}
        | {"forms": results.forms[row["word"]], "shares": _shares(row)}
        for row in rows
        if not row["problem"]
    ]
    others = [a | b for a, b in zip(apart.to_dict("records"), _frequencies(of_apart), strict=True)]
    page = rendering.render(
        "scan.html",
        scripts=["scan"],
        words=words,
        failed=[row for row in rows if row["problem"]],
        apart={kind: [row for row in others if row["kind"] == kind] for kind in ("new", "gone")},
        lists_apart=bool(survey.vocabulary.words),
        verdicts=[table.CHANGED, table.DRIFT, table.NOT_CLEAR, table.FEW_TEXTS],
        periods=stages.timeline.names,
        periods_by_name={stages.name(n, n + 1): n for n in range(len(stages))},
        extent=f"from {stages.name(0, 1)} to {stages.name(len(stages) - 1, len(stages))}",
        has_rates=survey.listed.size is not None,
        allows_for_drift=results.allows_for_drift,
        level=f"{100 * level:g}%",
        false_share=round(1 / comparisons.FALSE_DISCOVERIES),
        fewest_texts=comparisons.FEWEST_TEXTS,
        unit=survey.unit,
        account=survey.log.lines,
        warnings=survey.log.warnings,
        **more,
    )
    rendering.write(page, folder / PAGE)


def _shares(row: dict[Any, Any]) -> list[str]:
    return [
        ""
        if pd.isna(row[f"{way}_to"])
        else f"{way} from {row[f'{way}_from']:.0%} to {row[f'{way}_to']:.0%}"
        for way in ("fell", "rose")
    ]


def _frequencies(census: Census) -> list[dict[str, Any]]:
    """Each word's counts and rates, and the heights of its bars. Many periods share a bar."""
    periods = len(census.timeline.labels)
    size = np.ones(periods) if census.size is None else census.size
    starts = np.arange(0, periods, -(-periods // _MOST_BARS))
    bars = np.add.reduceat(census.uses, starts, 1) / np.add.reduceat(size, starts).clip(1)
    heights = np.ceil(_BAR_HEIGHT * bars / bars.max(1, keepdims=True).clip(1e-12)).astype(int)
    rates = np.where(np.isnan(census.per_million), "–", census.per_million.astype(str))
    return [
        {"counts": counts.tolist(), "rates": rate.tolist(), "bars": height.tolist()}
        for counts, rate, height in zip(census.uses, rates, heights, strict=True)
    ]
