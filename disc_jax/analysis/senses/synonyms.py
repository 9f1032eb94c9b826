"""The words of the user's own text that each sense is nearest to, and the names made of them."""

import numpy as np
import pandas as pd

from disc_jax.analysis.record import NUMBERED, Record, once_per_record
from disc_jax.analysis.senses.sense_words import distinctive_words, top_words_table
from disc_jax.encoders.encoder import unit

_CONTRAST = 0.4  # how much of the other uses' mean is taken from the sense's
_TOKENS = 3  # by which a word is judged
_DOUBT = 0.3  # as tokens of no likeness, so that one odd use of a word seldom names a sense
_IN_A_NAME = 2


def synonyms_table(record: Record, n: int) -> pd.DataFrame:
    """Each sense's `n` nearest words, or without an encoder's its distinctive context words."""
    if record.data.near_words is None:
        table = top_words_table(record, n, "distinctiveness", None)
        return table.drop(columns="probability").rename(columns={"distinctiveness": "likeness"})
    rows = [
        (sense, rank, word, value)
        for sense, likeness in zip(record.senses, _likeness(record), strict=True)
        for rank, (word, value) in enumerate(likeness.iloc[:n].items(), start=1)
    ]
    return pd.DataFrame(rows, columns=["sense", "rank", "word", "likeness"])


def words_of(record: Record, n: int) -> dict[str, list[str]]:
    if record.data.near_words is None:
        return distinctive_words(record, n)
    nearest = (list(likeness.index[:n]) for likeness in _likeness(record))
    return dict(zip(record.senses, nearest, strict=True))


@once_per_record
def called(record: Record) -> dict[str, str]:
    """What a sentence calls each sense: its name, with its synonyms if that is only a number."""
    return {
        sense: f"{sense} ({', '.join(words)})" if words and NUMBERED.fullmatch(sense) else sense
        for sense, words in naming_words(record).items()
    }


@once_per_record
def naming_words(record: Record) -> dict[str, list[str]]:
    """Two words for each sense, and no word for two. The senses take turns to choose."""
    offered = words_of(record, _IN_A_NAME * len(record.senses))
    chosen: dict[str, list[str]] = {sense: [] for sense in record.senses}
    taken = set[str]()
    for sense in record.senses * _IN_A_NAME:
        word = [word for word in offered[sense] if word not in taken][:1]
        chosen[sense] += word
        taken.update(word)
    return chosen


def directions(record: Record, uses: np.ndarray, contrast: float) -> np.ndarray:
    """[sense, dimension]: each sense's mean, less so much of the mean of the other uses."""
    sums = record.sense_probability.T.astype(float) @ uses
    contrast = contrast if len(sums) > 1 else 0
    return unit(unit(sums) - contrast * unit(uses.sum(0, dtype=float) - sums))


@once_per_record
def _likeness(record: Record) -> list[pd.Series]:
    """For each sense and word, the mean cosine of the word's nearest tokens, the highest first."""
    near, embeddings = record.data.near_words, record.data.embeddings
    assert near is not None and embeddings is not None
    uses = embeddings[:, : near.axes.shape[1]] @ near.axes.T
    found = []
    for direction in directions(record, uses, _CONTRAST):
        cosines = pd.Series(near.values @ direction, near.words).sort_values(ascending=False)
        nearest = cosines.groupby(level=0).head(_TOKENS).groupby(level=0)
        means = nearest.sum() / (nearest.size() + _DOUBT)
        found.append(means.sort_values(ascending=False, kind="stable"))
    return found
