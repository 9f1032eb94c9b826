"""Which snippets to label next."""

from collections import Counter

import numpy as np
import pandas as pd
import scipy.special

from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import SNIPPET_COLUMNS, snippet_rows
from disc_jax.corpus.snippets.numbering import with_own_index
from disc_jax.models.counts import document_index

_ANCHORS = 3


def most_informative(record: Record, n: int) -> pd.DataFrame:
    """Snippets on whose sense the draws disagree most, from different documents where possible.

    A snippet that every draw finds ambiguous teaches nothing, so plain doubt is not the measure.
    It is the mutual information between the label and the parameters, in bits.
    """
    total, doubt, draws = np.zeros(()), np.zeros(()), 0
    counts = record.bound.counts(pad=False)
    for outcome in record.each_outcome(counts):
        probability = np.asarray(outcome.sense_probability, float) @ record.membership
        total, doubt, draws = total + probability, doubt + entropy(probability), draws + 1
    rows = snippet_rows(record).assign(
        likeliest=[record.choices[k] for k in record.choice_probability.argmax(1)],
        information=(entropy(total / draws) - doubt / draws).clip(0),
    )
    rows = rows[record.bound.has_evidence & ~rows["snippet"].isin([*record.guiding_labels])]
    rows = rows.sort_values("information", ascending=False, kind="stable").drop_duplicates("text")
    # Each label from a document halves the worth of the next.
    earlier = rows.groupby(document_index(record.data)[rows["snippet"]]).cumcount()
    typical = _anchors(record, rows, n)
    doubtful = (rows["information"] * 0.5**earlier).drop(typical).nlargest(n - len(typical)).index
    rows["reason"] = np.where(rows.index.isin(typical), "typical", "doubtful")
    columns = ["snippet", "reason", "information", "likeliest", "probability", *SNIPPET_COLUMNS]
    return with_own_index(rows.loc[[*typical, *doubtful], columns])


def _anchors(record: Record, rows: pd.DataFrame, n: int) -> pd.Index:
    """The surest snippets of each sense that lacks labels, within half of `n`.

    Doubtful snippets alone fit either sense, so their labels could name the senses the wrong
    way round.
    """
    labelled = Counter(record.guiding_labels.values())
    surest = rows.sort_values("probability", ascending=False, kind="stable")
    place = surest.groupby("likeliest").cumcount()
    wanted = place + surest["likeliest"].map(labelled.__getitem__) < _ANCHORS
    return place[wanted].sort_values(kind="stable").index[: n // 2]


def random_sample(record: Record, n: int, seed: int) -> pd.DataFrame:
    """`n` from each period. The fit's guess is left out, so that it cannot sway the labeller."""
    shuffled = snippet_rows(record).loc[shuffled_rows(record, seed)]
    chosen = shuffled.groupby("period", sort=False).head(n).sort_index()
    return with_own_index(chosen[["snippet", *SNIPPET_COLUMNS]])


def shuffled_rows(record: Record, seed: int) -> np.ndarray:
    """The snippets that guided nothing, in a random order."""
    known = record.bound.known
    rows = np.arange(len(record.data)) if known is None else np.flatnonzero(known < 0)
    return np.random.default_rng(seed).choice(rows, len(rows), replace=False)


def rows_in_turns(record: Record) -> pd.Series:
    """The same for seed 0 with the periods taking turns, and with each row's turn as its index."""
    rows = pd.Series(shuffled_rows(record, 0))
    return rows.set_axis(rows.groupby(record.data.period_index[rows]).cumcount()).sort_index(
        kind="stable"
    )


def entropy(probability: np.ndarray) -> np.ndarray:
    return scipy.special.entr(probability).sum(1) / np.log(2)
