"""What the report's scripts work from, as JSON values."""

import base64
import math
from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis.labels import suggestions
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses import examples, sense_words, tree
from disc_jax.files import safe_name
from disc_jax.models.evidence.groups import embeddings_of
from disc_jax.report import quotations

_DRAWS, _FEWEST_DRAWS, _MOST_VALUES = 1000, 200, 600_000
_TO_LABEL = 10  # in each period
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
    return {"senses": record.senses, "rows": rows}


def map_of_uses(record: Record) -> dict[str, Any] | None:
    """Each use on the first two principal axes, from 0 to 1000, with a panel for each period."""
    if not record.model.reads_embeddings:
        return None
    rows = np.flatnonzero(record.bound.has_evidence)
    rows = np.random.default_rng(0).permutation(rows)[:_MOST_POINTS]
    values = embeddings_of(record.bound.unguided_counts).values.T[rows]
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


def workbench(record: Record, level: float) -> dict[str, Any]:
    groups, data, choice = record.groups, record.data, record.choice_of_group
    members = [np.flatnonzero(choice == k).tolist() for k in range(len(record.senses))]
    senses = [(name, own, False) for name, own in zip(record.senses, members, strict=True)]
    senses += [(groups.senses[g], [int(g)], True) for g in np.flatnonzero(choice == len(members))]
    labels = np.full(len(data), -1) if record.correction is None else record.correction.labels
    words = sense_words.top_words_table(groups, 8, "distinctiveness", None)
    typical = examples.examples_table(groups, 3, False)
    uses = np.zeros((*record.uses.shape, len(choice)))
    np.add.at(uses, (data.genre_index, data.period_index), groups.sense_probability)
    edges = data.timeline.edges
    return {
        "fit": record.fingerprint,
        "word": data.target,
        "file": f"{safe_name(data.target or '')}-senses.json",
        "level": level,
        "periods": data.timeline.names,
        "positions": _positions(record)
        if edges is None
        else np.convolve(edges, [0.5] * 2, "valid").tolist(),
        "genres": data.genres,
        "uses": uses.round(2).tolist(),
        "draws": _packed(groups.pooled_prevalence),
        "groups": [
            {
                "name": name,
                "words": list(words["word"][words["sense"] == name]),
                "examples": typical["snippet"][typical["sense"] == name].tolist(),
            }
            for name in groups.senses
        ],
        "joins": [join._asdict() for join in tree.joins_of(groups)],
        "sample": _sample(record),
        "start": {
            "senses": [
                {"name": name, "groups": own, "aside": aside, "look": look}
                for look, (name, own, aside) in enumerate(senses)
            ],
            "labels": {
                int(row): [*members, "aside"][labels[row]] for row in np.flatnonzero(labels >= 0)
            },
        },
    }


def _positions(record: Record) -> list[float]:
    timeline = record.data.timeline
    return list(range(len(timeline.labels)) if timeline.is_named else timeline.labels)


def _packed(shares: np.ndarray) -> str:
    """Evenly spaced draws, as square roots in 16 bits, which keeps small shares exact enough."""
    draws = min(len(shares), _DRAWS, max(_MOST_VALUES // shares[0].size, _FEWEST_DRAWS))
    spaced = shares[np.linspace(0, len(shares) - 1, draws).astype(int)]
    roots = (65535 * np.sqrt(spaced)).round().clip(1, 65535).astype("<u2", order="C")
    return base64.b64encode(roots.tobytes()).decode()


def _sample(record: Record) -> list[int]:
    """The periods take turns, so that a reader who stops early still has a random sample."""
    order = suggestions.shuffled_rows(record, 0)
    period = record.data.period_index[order]
    turn = pd.Series(period).groupby(period).cumcount().to_numpy()
    return order[np.argsort(turn, kind="stable")[: np.sum(turn < _TO_LABEL)]].tolist()
