"""Typical uses of each sense, and what else a reader needs to judge it."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from disc_jax.analysis.record import Record, once_per_record
from disc_jax.analysis.senses.formulas import formulas
from disc_jax.analysis.tables import snippet_rows
from disc_jax.corpus.snippets.numbering import with_own_index
from disc_jax.encoders.encoder import unit
from disc_jax.models.counts import document_index

_NEARLY_AS_SURE = 0.9  # of the probability of the sense's surest use


class Profile(NamedTuple):
    """Of the uses that have this as their likeliest sense."""

    uses: int
    forms: list[tuple[str, int]]  # the commonest first
    texts: int  # 0 if the data does not name them
    largest_text: int  # its uses
    formula: int  # the uses of its commonest formula
    formula_snippet: int  # one of them, or -1


def examples_table(record: Record, n: int, by_period: bool) -> pd.DataFrame:
    keys = ["choice", "period_index"] if by_period else ["choice"]
    parts = [
        _chosen(rows, n, not by_period).assign(sense=record.senses[key[0]])
        for key, rows in _candidates(record).groupby(keys)
    ]
    columns = ["sense", "period", "rank", "probability", "text", "time", "genre", "document"]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()
    return with_own_index(table.reindex(columns=[*columns, "snippet"]))


@once_per_record
def _candidates(record: Record) -> pd.DataFrame:
    """The uses of the senses, the most typical first: sure, and with embeddings near the centre."""
    data, likeliest = record.data, record.choice_probability.argmax(1)
    rows = snippet_rows(record).assign(
        choice=likeliest,
        period_index=data.period_index,
        source=document_index(data),
        formula=formulas(record).of_snippet,
        unmarked=[span is None for span in data.spans],
    )
    rows["typicality"] = rows["probability"]
    if record.model.reads_embeddings and data.embeddings is not None:
        vectors = unit(data.embeddings)
        centres = unit(record.choice_probability.T @ vectors)
        rows["typicality"] *= 1 + (vectors @ centres.T)[np.arange(len(data)), likeliest]
    rows = rows[record.bound.has_evidence & (likeliest < len(record.senses))]
    rows = rows.sort_values("typicality", ascending=False, kind="stable")
    return rows.drop_duplicates(["choice", "period_index", "text"])


def _chosen(rows: pd.DataFrame, n: int, varied: bool) -> pd.DataFrame:
    """One from each of `n` stretches of its history, and if `varied` from different texts."""
    rows = rows.drop_duplicates("text")
    period, source, formula = (rows[c].to_numpy() for c in ("period_index", "source", "formula"))
    probability, free = rows["probability"].to_numpy(), np.ones(len(rows), bool)
    plain = formula < 0
    sure = probability >= _NEARLY_AS_SURE * probability[plain].max(initial=0)
    # The square root gives a thin period a turn, though not an equal one.
    reach = np.sqrt(np.bincount(period[sure & plain if plain.any() else sure])).cumsum()
    turns = min(n, len(rows))
    for wanted in np.searchsorted(reach, (np.arange(turns) + 0.5) / turns * reach[-1]):
        faults = (  # the worst last
            np.abs(period - wanted),
            np.isin(source, source[~free]) & varied,
            rows["unmarked"].to_numpy(),
            ~sure,
            ~plain,
            ~plain & np.isin(formula, formula[~free]),
            ~free,
        )
        free[np.lexsort(faults)[0]] = False
    best = rows[~free].sort_values("probability", ascending=False, kind="stable")
    return best.assign(rank=np.arange(turns) + 1)


def profiles(record: Record) -> list[Profile]:
    data, likeliest = record.data, record.choice_probability.argmax(1)
    source, formula = document_index(data), formulas(record).of_snippet
    spans = zip(data.texts, data.spans, strict=True)
    forms = [text[slice(*span)] if text and span else "" for text, span in spans]
    found = []
    for k in range(len(record.senses)):
        rows = np.flatnonzero((likeliest == k) & record.bound.has_evidence)
        by_text, in_formula = np.bincount(source[rows], minlength=1), rows[formula[rows] >= 0]
        commonest = np.bincount(formula[in_formula], minlength=1).argmax()
        copies = in_formula[formula[in_formula] == commonest]
        found.append(
            Profile(
                len(rows),
                Counter(forms[row] for row in rows if forms[row]).most_common(),
                int(np.count_nonzero(by_text)) if all(data.documents) else 0,
                int(by_text.max()),
                len(copies),
                int(copies[0]) if len(copies) else -1,
            )
        )
    return found
