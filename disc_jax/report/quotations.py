"""A use as the page quotes it."""

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.value import wording_of
from disc_jax.report import direction, style

_CHARACTERS_A_SIDE = 160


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
