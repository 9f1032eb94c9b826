"""Formulas: runs of context words that recur far more often than their words would explain.

A title or a stock phrase is one piece of evidence however often it is copied. Its uses are the
surest of their sense, and its words the most distinctive, so they would otherwise stand for it.
"""

from typing import NamedTuple

import numpy as np
import scipy.stats

from disc_jax.analysis.record import Record, once_per_record

_RUN = 3
_FEWEST_COPIES = 3
_BY_CHANCE = 0.01  # the formulas that would be found in a corpus with none


class Formulas(NamedTuple):
    copies: np.ndarray  # [token]: of the commonest formula that it is part of, or 1
    of_snippet: np.ndarray  # [snippet]: the number of its commonest formula, or -1


@once_per_record
def formulas(record: Record) -> Formulas:
    data, sense = record.data, record.choice_probability.argmax(1)
    snippet, words = np.repeat(np.arange(len(data)), data.lengths), data.word_ids.astype(int)
    copies, of_snippet = np.ones(len(words)), np.full(len(data), -1)
    starts = np.flatnonzero(snippet[: 1 - _RUN] == snippet[_RUN - 1 :])
    runs = starts[:, None] + np.arange(_RUN)
    keys = words[runs] @ len(data.vocabulary) ** np.arange(_RUN)
    _, first, kind, seen = np.unique(
        keys, return_index=True, return_inverse=True, return_counts=True
    )

    tokens = np.zeros((len(record.choices), len(data.vocabulary)))
    np.add.at(tokens, (sense[snippet], words), 1)
    rates = tokens / tokens.sum(1, keepdims=True).clip(1)
    places = np.bincount(sense[snippet[starts]], minlength=len(rates))
    recurring = np.flatnonzero(seen >= _FEWEST_COPIES)
    expected = places @ rates[:, words[runs[first[recurring]]]].prod(-1)
    # Every run has itself, so the question is how surprising its other copies are.
    chance = scipy.stats.poisson.sf(seen[recurring] - 2, expected) * len(starts)
    found = np.flatnonzero(np.isin(kind, recurring[chance < _BY_CHANCE]))
    found = found[np.lexsort((kind[found], seen[kind[found]]))]  # so the commonest is written last
    np.maximum.at(copies, runs[found], seen[kind[found], None])
    of_snippet[snippet[starts[found]]] = kind[found]
    return Formulas(copies, of_snippet)


@once_per_record
def outside_formulas(record: Record) -> np.ndarray:
    """[sense, word]: the share of its tokens that is left when each formula counts once."""
    data = record.data
    by_token = np.repeat(record.sense_probability.astype(float), data.lengths, axis=0).T
    left, whole = (
        np.array([np.bincount(data.word_ids, row, len(data.vocabulary)) for row in weights])
        for weights in (by_token / formulas(record).copies, by_token)
    )
    return (left + 1e-12) / (whole + 1e-12)
