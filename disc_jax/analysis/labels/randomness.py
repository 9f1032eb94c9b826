"""Whether labelled snippets look like a random sample of their periods."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from disc_jax.analysis.chance import p_values
from disc_jax.analysis.labels.suggestions import rows_in_turns, shuffled_rows
from disc_jax.analysis.record import Record
from disc_jax.models.counts import document_index

_SAMPLES = 1000
_TAIL = 0.01
_FEWEST_SAMPLED = 10  # which other questions would hardly meet by chance
_ODD_IN = {
    "sense": "lean to some senses more than the rest do",
    "certainty": "are surer, or more doubtful, than the rest",
    "place": "are bunched in the order of the corpus",
    "genre": "favour some genres",
    "texts": "come from too few texts",
}


def warnings_about(record: Record, rows: np.ndarray, probability: np.ndarray) -> Iterator[str]:
    """Warn of `rows` that do not look random. `probability` must owe nothing to their labels."""
    if not is_our_sample(record, rows) and (odd := _oddity(record, rows, probability)):
        yield (
            f"The labelled uses do not look like a random sample: they {_ODD_IN[odd]}. The "
            "corrected shares may therefore be biased. Label a random sample, such as "
            "sample_to_label.csv, or learn the senses from these labels, which allows any choice."
        )


def is_our_sample(record: Record, rows: np.ndarray) -> bool:
    """Whether in each period they are the first few in the order that `sample_to_label` takes."""
    order = shuffled_rows(record, 0)
    taken = pd.Series(np.isin(order, rows)).groupby(record.data.period_index[order])
    return int(taken.cummin().sum()) == len(rows)


def sampled_rows(record: Record, answered: set[int]) -> set[int]:
    """Those of the answered that are, between them, all of some `sample_to_label(n)`."""
    if len(answered) < _FEWEST_SAMPLED:
        return set()
    rows = rows_in_turns(record)
    missed = rows.index[~rows.isin(answered)]
    whole = rows[rows.index < missed[0]] if len(missed) else rows
    return set(whole.tolist()) if len(whole) >= _FEWEST_SAMPLED else set()


def _oddity(record: Record, rows: np.ndarray, probability: np.ndarray) -> str | None:
    data, random = record.data, np.random.default_rng(0)
    traits = pd.DataFrame({"certainty": probability.max(1), "place": np.arange(len(data))})
    ranks = traits.groupby(data.period_index).rank(pct=True) - 0.5
    genres = np.eye(len(data.genres))[data.genre_index]
    values = np.c_[probability, ranks, ranks.abs(), genres]
    kinds = ["sense"] * probability.shape[1] + [*traits] * 2 + ["genre"] * len(data.genres)

    taken = np.bincount(data.period_index[rows])
    pools = [(np.flatnonzero(data.period_index == t), n) for t, n in enumerate(taken) if n]
    drawn = (
        np.concatenate([random.choice(*pool, False) for pool in pools]) for _ in range(_SAMPLES)
    )
    samples, document = [rows, *drawn], document_index(data)
    sums = np.array([values[sample].sum(0) for sample in samples])
    repeats = [len(sample) - len(np.unique(document[sample])) for sample in samples]
    p = p_values(np.c_[np.abs(sums - sums.mean(0)), repeats])
    return [*kinds, "texts"][p.argmin()] if p.min() <= _TAIL else None
