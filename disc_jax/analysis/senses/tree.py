"""A fit's senses as a tree, from the two that are most alike."""

import numpy as np
import pandas as pd

from disc_jax.analysis.joining import Join, by_embeddings, joins
from disc_jax.analysis.record import Record


def joins_of(record: Record) -> list[Join]:
    if record.model.reads_embeddings:
        return by_embeddings(record.bound, record.sense_probability, record.pinned)
    centres = np.sqrt(record.mean_word_probability.mean(1)) * record.overall_shares[:, None]
    return list(joins(centres, None, record.overall_shares, record.pinned))


def tree_table(record: Record) -> pd.DataFrame:
    rows = [
        (step, *([record.senses[k] for k in side] for side in join[:2]), *join[2:])
        for step, join in enumerate(joins_of(record), start=1)
    ]
    return pd.DataFrame(rows, columns=["step", *Join._fields])
