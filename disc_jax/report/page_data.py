"""The uses as the page quotes, lists and maps them, as JSON values."""

import math
from typing import Any

import numpy as np

from disc_jax.analysis.labels.suggestions import rows_in_turns
from disc_jax.analysis.learning.traits import traits_of
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses.synonyms import called
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.value import identities_of, text_around, wording_of
from disc_jax.report import direction, style

_MOST_POINTS, _MOST_PANELS = 4000, 12
_CHARACTERS_A_SIDE = 160
RANDOM_QUESTIONS, _MOST_AROUND = 1000, 5000


def concordance(record: Record) -> dict[str, Any]:
    """Plain rows, of which the page draws only those in view."""
    data, probability = record.data, record.choice_probability
    certainty = np.floor(100 * probability.max(1)).clip(max=99).astype(int)
    numbers = np.c_[probability.argmax(1), certainty, data.period_index, data.genre_index].tolist()
    uses, shown = identities_of(data), called(record)
    rows = [[*own, *uses[n][:3], source(data, n)] for n, own in enumerate(numbers)]
    return {
        "senses": len(record.senses),
        "choices": [shown.get(name, name) for name in record.choices],
        "rows": rows,
        "around": _around(record),
    }


def _around(record: Record) -> dict[int, tuple[str, str]]:
    """More of the text, which in a large corpus is only for the uses that may be asked about."""
    data, uses, said = record.data, identities_of(record.data), record.judgements
    asked = [*(a.row for a in (*said.questions, *said.answers)), *traits_of(record.as_found).order]
    rows = [*dict.fromkeys([*rows_in_turns(record)[:RANDOM_QUESTIONS], *asked, *range(len(data))])]
    is_whole = (
        int(row) for row in rows[:_MOST_AROUND] if "".join(uses[row][:3]) == data.texts[row]
    )
    return {row: text_around(data, row) for row in is_whole if any(text_around(data, row))}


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
    points = np.c_[rows, record.data.period_index[rows] // each, flat]
    return {
        "panels": [" to ".join(dict.fromkeys([span[0], span[-1]])) for span in spans],
        "points": points.round().astype(int).tolist(),
        "is_sample": len(rows) < int(record.bound.has_evidence.sum()),
    }


def around_target(data: Snippets, row: int) -> tuple[str, str, str]:
    text, span = wording_of(data, row), data.spans[row]
    if span is None or not data.texts[row]:
        return _first_words(text, 6 * _CHARACTERS_A_SIDE), "", ""
    left, right = text[: span[0]], text[span[1] :]
    return _first_words(left[::-1])[::-1], text[span[0] : span[1]], _first_words(right)


def _first_words(text: str, most: int = _CHARACTERS_A_SIDE) -> str:
    return text if len(text) <= most else (text[:most].rpartition(" ")[0] or text[:most]) + " …"


def source(data: Snippets, row: int) -> str:
    time = data.times[row]
    date = time if isinstance(time, str) else style.year_name(np.floor(time), data.timeline.era)
    genre = data.genres[data.genre_index[row]] if len(data.genres) > 1 else None
    label = data.labels[row] and f"labelled {data.labels[row]}"
    return direction.joined([date, genre, data.documents[row], label], " · ")
