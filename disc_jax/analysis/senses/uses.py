"""Every use with its sense and its answer, and the first uses that may have a sense."""

from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis.judgements import DISPUTED, READERS_DIFFER
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses.shaping import sense_called
from disc_jax.analysis.tables import probability_table
from disc_jax.analysis.undated import period_blind
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.numbering import with_own_index
from disc_jax.corpus.snippets.value import matched_words, wording_of
from disc_jax.corpus.time import days
from disc_jax.corpus.time.timeline import Time
from disc_jax.plain_values import name_key
from disc_jax.validation import whole_number

_UNDECIDED = "cannot tell"  # which `learn_senses` reads back
_WORTH_READING = 0.1  # the least probability of an unanswered use that `earliest` offers
_OWN_COLUMNS = (
    *("snippet", "left", "hit", "right", "word", "time", "period", "genre", "document"),
    *("label", "sense", "probability", "answer", "confirmed"),
)
_METADATA = "metadata "  # before a further column whose name is taken


def uses_table(record: Record) -> pd.DataFrame:
    """A row for each use: its wording, its source, its likeliest sense and the reader's answer."""
    probability = probability_table(record.choice_probability, record.choices).to_numpy()
    return _sources(record.data).assign(
        sense=[record.choices[k] for k in probability.argmax(1)],
        probability=probability.max(1),
        answer=_answers(record),
    )


def earliest_table(record: Record, sense: Any, n: int) -> pd.DataFrame:
    """The first `n` uses that were answered as the sense, or that have no answer and may have it.

    `probability` is that of this sense with no regard to the date. A period's shares would count
    against a first use for the very reason that it is early.
    """
    name, n = sense_called(record, sense), whole_number("n", n, 1)
    k, answers = record.senses.index(name), _answers(record)
    is_confirmed = answers == name
    is_open = pd.isna(answers) | (answers == _UNDECIDED) | (answers == READERS_DIFFER)
    probability = np.where(is_confirmed, 1.0, period_blind(record)[:, k])
    may_have_it = (probability >= _WORTH_READING) | (record.choice_probability.argmax(1) == k)
    order = np.lexsort((-probability, ~is_confirmed, _dates(record.data)))
    rows = order[(is_confirmed | (is_open & may_have_it))[order]][:n]
    table = _sources(record.data)
    table = table.assign(probability=probability, answer=answers, confirmed=is_confirmed)
    return with_own_index(table.iloc[rows])


def _sources(data: Snippets) -> pd.DataFrame:
    """What the corpus says of each use. Where the hit is not marked, all the text is `right`."""
    spans = enumerate(span or (0, 0) for span in data.spans)
    parts = [(wording_of(data, row), start, end) for row, (start, end) in spans]
    columns: dict[str, Any] = {
        "snippet": np.arange(len(data)),
        "left": [text[:start] for text, start, _ in parts],
        "hit": [text[start:end] for text, start, end in parts],
        "right": [text[end:] for text, _, end in parts],
        "word": [*matched_words(data)],
        "time": [*data.times],
        "period": [data.periods[t] for t in data.period_index],
        "genre": [data.genres[g] for g in data.genre_index],
        "document": [*data.documents],
    }
    if any(label is not None for label in data.labels):
        columns["label"] = [*data.labels]
    metadata = data.metadata
    for given in metadata.columns:
        name, taken = given, {*columns, *metadata.columns} - {given}
        while name_key(name) in _OWN_COLUMNS or name in taken:
            name = _METADATA + name
        columns[name] = metadata[given]
    return pd.DataFrame(columns)


def _answers(record: Record) -> np.ndarray:
    """[snippet] names or None: the labels that guided the fit, overruled by any given since."""
    said, answers = record.judgements.but(purpose="learn"), np.full(len(record.data), None, object)
    for row, name in said.agreed.items():
        answers[row] = name or (READERS_DIFFER if said.labels[row] == DISPUTED else _UNDECIDED)
    return answers


def _dates(data: Snippets) -> np.ndarray:
    """[snippet] numbers in the order of time. Where times are names, the periods give it."""
    if any(isinstance(time, str) and not days.is_day(time) for time in data.times):
        return data.period_index
    return np.array([*map(_in_years, data.times)])


def _in_years(time: Time) -> float:
    if not isinstance(time, str):
        return time
    day = days.first_day(time)
    return day.year + (day.timetuple().tm_yday - 1) / 366
