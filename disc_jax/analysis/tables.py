"""Tidy tables of prevalence, snippets and modes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpyro.diagnostics import hpdi

from disc_jax.analysis.record import Record
from disc_jax.validation import number_between


def interval_table(
    draws: np.ndarray, axes: Mapping[str, Sequence[Any]], level: float
) -> pd.DataFrame:
    """Means and highest-density intervals of [chain, draw, *axes] values, a row for each."""
    pooled = draws.reshape(draws.shape[0] * draws.shape[1], -1).astype(float)
    lower, upper = hpdi(pooled, number_between("level", level, 0, 1))
    table = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    return table.assign(mean=pooled.mean(0), lower=lower, upper=upper)


def prevalence_table(record: Record, level: float) -> pd.DataFrame:
    axes = {"genre": record.data.genres, "period": record.data.periods, "sense": record.senses}
    return interval_table(record.prevalence, axes, level)


def probability_table(probability: np.ndarray, senses: Sequence[str]) -> pd.DataFrame:
    rows = probability.astype(float)
    return pd.DataFrame(rows / rows.sum(1, keepdims=True), columns=list(senses))


def snippet_rows(record: Record) -> pd.DataFrame:
    """A row for each snippet, with some text to show and the probability of its likeliest sense."""
    data = record.data
    return data.to_frame().assign(
        snippet=np.arange(len(data)),
        probability=record.sense_probability.max(1).astype(float),
        text=[data._wording(row) for row in range(len(data))],
    )


def examples_table(record: Record, n: int, by_period: bool) -> pd.DataFrame:
    """The surest snippets of each sense, among those that it is the likeliest sense of."""
    data, likeliest = record.data, record.sense_probability.argmax(1)
    rows = snippet_rows(record).assign(sense_index=likeliest, period_index=data.period_index)
    groups = ["sense_index", "period_index"] if by_period else ["sense_index"]
    ranked = rows[record.bound.has_evidence].sort_values(
        "probability", ascending=False, kind="stable"
    )
    best = ranked.drop_duplicates([*groups, "text"]).groupby(groups).head(n)
    best = best.sort_values(groups, kind="stable").reset_index(drop=True)
    best["sense"] = [record.senses[k] for k in best["sense_index"]]
    best["rank"] = best.groupby(groups).cumcount() + 1
    columns = ["sense", "period", "rank", "probability", "text", "time", "genre", "document"]
    return best[[*columns, "snippet"]]


def modes_table(record: Record) -> pd.DataFrame:
    words = record.data.vocabulary
    rows = [
        {
            "mode": index + 1,
            "sampled": index == record.mode,
            "starts": mode.starts,
            "log_likelihood": mode.log_likelihood,
            "predictive_fit": mode.predictive_fit,
            "standard_error": mode.standard_error,
            "top_words": " | ".join(" ".join(words[v] for v in ids) for ids in mode.top_words),
        }
        for index, mode in enumerate(record.modes)
    ]
    return pd.DataFrame(rows)
