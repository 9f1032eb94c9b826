"""Tidy tables of prevalence, snippets, modes and settings."""

import dataclasses
import functools
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
from numpyro.diagnostics import hpdi

from disc_jax.analysis.record import Record, once_per_record
from disc_jax.corpus.snippets.value import wording_of
from disc_jax.validation import number_between

SNIPPET_COLUMNS = ["text", "time", "period", "genre", "document"]
_Work = TypeVar("_Work", bound=Callable[..., Any])


def once_per_question(work: _Work) -> _Work:
    """As `once_per_record`, for a function with more arguments. Callers must not alter a result."""
    results_of = once_per_record(lambda record: dict[Any, Any]())

    @functools.wraps(work)
    def remembered(record: Record, *question: Hashable) -> Any:
        results = results_of(record)
        if question not in results:
            results[question] = work(record, *question)
        return results[question]

    return cast(_Work, remembered)


def evenly_spaced(draws: np.ndarray, n: int) -> np.ndarray:
    return draws[np.linspace(0, len(draws) - 1, n).astype(int)]


def interval_table(
    draws: np.ndarray, axes: Mapping[str, Sequence[Any]], level: float
) -> pd.DataFrame:
    """Means and highest-density intervals of [chain, draw, *axes] values, a row for each."""
    pooled = draws.reshape(draws.shape[0] * draws.shape[1], -1).astype(float)
    lower, upper = hpdi(pooled, number_between("level", level, 0, 1))
    table = pd.MultiIndex.from_product(list(axes.values()), names=list(axes)).to_frame(index=False)
    return table.assign(mean=pooled.mean(0), lower=lower, upper=upper)


def without_empty_counts(record: Record, shares: np.ndarray) -> np.ndarray:
    """[..., genre, period, sense] shares, as NaN where they are counts and no use is left."""
    if record.correction is None:
        return shares
    labels, aside = record.correction.labels, len(record.senses)
    # A correction's `uses` are the model's own guess, which the labels can overrule either way.
    is_guessed = (record.uses > 0) & (_in_cells(record, labels < 0) > 0)
    has_uses = is_guessed | (_in_cells(record, (labels >= 0) & (labels < aside)) > 0)
    return np.where(has_uses[..., None], shares, np.nan)


def _in_cells(record: Record, is_counted: np.ndarray) -> np.ndarray:
    """[genre, period]"""
    counts = np.zeros_like(record.uses)
    np.add.at(counts, (record.data.genre_index, record.data.period_index), is_counted)
    return counts


def prevalence_table(record: Record, level: float) -> pd.DataFrame:
    axes = {"genre": record.data.genres, "period": record.data.periods, "sense": record.senses}
    table = interval_table(without_empty_counts(record, record.shares)[None], axes, level)
    if record.correction is None:
        return table
    counts = {"uses": record.uses, "labelled": _in_cells(record, record.correction.labels >= 0)}
    return table.assign(**{name: np.repeat(n, len(record.senses)) for name, n in counts.items()})


def probability_table(probability: np.ndarray, senses: Sequence[str]) -> pd.DataFrame:
    rows = probability.astype(float)
    return pd.DataFrame(rows / rows.sum(1, keepdims=True), columns=list(senses))


def snippet_rows(record: Record) -> pd.DataFrame:
    """A row for each snippet, with some text to show and the probability of its likeliest sense."""
    return _snippet_rows(record).copy()


@once_per_record
def _snippet_rows(record: Record) -> pd.DataFrame:
    data = record.data
    return data.to_frame().assign(
        snippet=np.arange(len(data)),
        probability=record.choice_probability.max(1).astype(float),
        text=[wording_of(data, row) for row in range(len(data))],
    )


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


def sense_of_each_group(record: Record) -> dict[str, str]:
    places = (record.choices[choice] for choice in record.choice_of_group)
    return dict(zip(record.groups.senses, places, strict=True))


def settings_of(record: Record) -> dict[str, Any]:
    """The arguments of `fit` that would find these groups again."""
    record = record.groups
    chosen: dict[str, Any] = {"sampler": record.sampler, "mode": record.mode + 1}
    if record.guiding_labels:
        chosen["labels"] = record.guiding_labels
    if record.bound.seeds:
        seeds = ([record.data.vocabulary[v] for v in ids] for ids in record.bound.seeds)
        chosen["seed_words"] = dict(zip(record.senses, seeds, strict=False))
    if record.bound.definitions:
        pairs = zip(record.senses, record.bound.definitions, strict=False)
        chosen["definitions"] = {name: list(texts) for name, texts in pairs if texts}
    return dataclasses.asdict(record.settings) | chosen
