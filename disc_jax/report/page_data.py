"""What the report's concordance and map work from, as JSON values."""

import math
from typing import Any

import numpy as np

from disc_jax.analysis.record import Record
from disc_jax.analysis.senses.synonyms import called
from disc_jax.report import quotations

_MOST_POINTS, _MOST_PANELS = 4000, 12


def concordance(record: Record) -> dict[str, Any]:
    """Plain rows, of which the page draws only those in view."""
    data, probability = record.data, record.choice_probability
    certainty = np.floor(100 * probability.max(1)).clip(max=99).astype(int)
    numbers = np.c_[probability.argmax(1), certainty, data.period_index, data.genre_index].tolist()
    rows = [
        [*own, *quotations.around_target(data, n), quotations.source(data, n)]
        for n, own in enumerate(numbers)
    ]
    return {"senses": [*called(record).values()], "rows": rows}


def map_of_uses(record: Record) -> dict[str, Any] | None:
    """Each use on the first two principal axes, from 0 to 1000, with a panel for each period."""
    if not record.model.reads_embeddings:
        return None
    rows = np.flatnonzero(record.bound.has_evidence)
    rows = np.random.default_rng(0).permutation(rows)[:_MOST_POINTS]
    values = record.bound.evidence.points[rows]
    axes, sizes, _ = np.linalg.svd(values - values.mean(0), full_matrices=False)
    flat = np.pad(axes * sizes, [(0, 0), (0, 1)])[:, :2]
    flat = 1000 * (flat - flat.min(0)) / np.ptp(flat, axis=0).clip(1e-12)
    names = record.data.timeline.names
    each = math.ceil(len(names) / _MOST_PANELS)
    spans = [names[start : start + each] for start in range(0, len(names), each)]
    return {
        "panels": [" to ".join(dict.fromkeys([span[0], span[-1]])) for span in spans],
        "points": np.c_[rows, record.data.period_index[rows] // each, flat]
        .round()
        .astype(int)
        .tolist(),
        "is_sample": len(rows) < int(record.bound.has_evidence.sum()),
    }
