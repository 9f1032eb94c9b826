"""The context words of each sense."""

import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis.record import Record
from disc_jax.analysis.senses.formulas import outside_formulas
from disc_jax.analysis.tables import interval_table
from disc_jax.errors import InputError
from disc_jax.validation import position_of

_MAX_VALUES = 100_000_000


def top_words_table(record: Record, n: int, by: str, period: Any) -> pd.DataFrame:
    """Each sense's first `n` words, in one period or averaged over all, as in the paper."""
    position_of("ranking", by, ("probability", "distinctiveness"))
    mean = record.mean_word_probability
    probability = mean.mean(1) if period is None else mean[:, record.data.timeline.position(period)]
    weight = probability
    if by == "distinctiveness":
        weight = distinctiveness(probability * outside_formulas(record))
    rows = [
        (sense, rank, record.data.vocabulary[word], probability[k, word], weight[k, word])
        for k, sense in enumerate(record.senses)
        for rank, word in enumerate(np.argsort(-weight[k], kind="stable")[:n], start=1)
    ]
    table = pd.DataFrame(rows, columns=["sense", "rank", "word", "probability", "distinctiveness"])
    return table.drop(columns="distinctiveness") if by == "probability" else table


def distinctive_words(record: Record, n: int) -> dict[str, list[str]]:
    table = top_words_table(record, n, "distinctiveness", None)
    return {sense: list(table["word"][table["sense"] == sense]) for sense in record.senses}


def one_line(record: Record) -> str:
    """Each sense's most distinctive words, with bars between the senses."""
    return " | ".join(" ".join(words) for words in distinctive_words(record, 8).values())


def distinctiveness(probability: np.ndarray) -> np.ndarray:
    """p · log(p / q), where q is the word's mean probability in the other senses.

    It is the word's part of the divergence between the two, so a word must be both common
    and telling. A lone sense has nothing to differ from, and keeps its probabilities.
    """
    if len(probability) == 1:
        return probability
    others = (probability.sum(0) - probability) / (len(probability) - 1)
    tiny = np.finfo(np.float32).tiny
    return probability * np.log((probability + tiny) / (others + tiny))


def word_ids(record: Record, words: str | Iterable[str] | None) -> list[int]:
    vocabulary = record.data.vocabulary
    if words is None:
        return list(range(len(vocabulary)))
    index = {word: v for v, word in enumerate(vocabulary)}

    def find(word: str) -> int:
        composed = unicodedata.normalize("NFC", str(word))
        known = index.get(word, index.get(composed))
        return position_of("context word", word, vocabulary) if known is None else known

    return [find(word) for word in ([words] if isinstance(words, str) else words)]


def word_draws(record: Record, ids: list[int]) -> np.ndarray:
    """ψ̃ as [chain, kept draw, sense, period, word], for the chosen words alone."""
    chains, kept = len(record.prevalence), len(record.kept_draws)
    shape = (chains * kept, len(record.senses), len(record.data.periods), len(ids))
    if np.prod(shape, dtype=float) > _MAX_VALUES:
        raise InputError(
            f"The draws of {len(ids):,} words would be {np.prod(shape, dtype=float):,.0f} numbers. "
            "Ask for fewer at a time with words=[...]."
        )
    draws = np.empty(shape, record.prevalence.dtype)
    for index, probability in enumerate(record.each_word_probability()):
        draws[index] = probability[..., ids]
    return draws.reshape(chains, kept, *shape[1:])


def word_probability_table(record: Record, words: Any, level: float) -> pd.DataFrame:
    ids, data = word_ids(record, words), record.data
    chosen = [data.vocabulary[v] for v in ids]
    axes = {"word": chosen, "sense": record.senses, "period": data.periods}
    return interval_table(np.moveaxis(word_draws(record, ids), -1, 2), axes, level)
