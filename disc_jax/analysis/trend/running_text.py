"""The corpus's texts, with their lengths and their uses, in the places of a trend."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from disc_jax.analysis.trend import layout as layouts
from disc_jax.analysis.trend.axis import Axis
from disc_jax.analysis.trend.layout import DOCUMENT, WORD, Layout
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models.trend.predictor import Places
from disc_jax.phrasing import count, listing
from disc_jax.plain_values import name_key

NO_LENGTHS = (
    "Frequencies need the length of every text, which a concordance does not show, and which a "
    "choice among a text's uses makes untrue. Read the whole texts, or give `text_lengths` a "
    "table with the columns document and words, and with the texts that have no use."
)
_GAPS_TO_EXPECT = 5


class RunningText(NamedTuple):
    """A row is a text, or one of the compared words in a text."""

    axis: Axis  # of the texts, which may begin before the first use
    places: Places
    uses: np.ndarray
    words: np.ndarray
    notes: tuple[str, ...]

    @classmethod
    def of(cls, data: Snippets, layout: Layout) -> "RunningText":
        if problem := why_unknown(data, layout):
            raise InputError(problem)
        texts, asked, notes = data.text_lengths, layout.asked, list[str]()
        assert texts is not None
        if layout.axis.kind == "names" and (outside := texts["period"].isna()).any():
            notes.append(f"Left out {count(int(outside.sum()), 'text')} in none of the periods.")
            texts = texts[~outside].reset_index(drop=True)
        axis, row = layout.axis.over(texts["time"]), _row_of_each_use(data, texts)
        periods = data.timeline.place(texts["period"].tolist()) if axis.kind == "names" else ()
        time = axis.positions(texts["time"].tolist(), periods)
        held = layouts.held_values({n: texts[n].tolist() for n in asked.adjust}, len(texts), [])
        words = (texts["words"] * texts["sampled"]).to_numpy(float)
        unit, groups = _units(texts, asked.unit), len(layout.groups)
        if _compares_words(texts, layout):  # every text could have used each of them
            text = np.tile(np.arange(len(texts)), groups + 1)
            group = np.repeat(np.arange(groups + 1), len(texts))
            uses = np.bincount(layout.group * len(texts) + row, minlength=len(text))
            text, group, uses = (each[group < groups] for each in (text, group, uses))
        else:
            text, uses = np.arange(len(texts)), np.bincount(row, minlength=len(texts))
            group = _groups(texts, layout, row)
        unit = np.unique(unit[text] * (groups + 1) + group, return_inverse=True)[1]
        # Even a text that is its own unit has an offset, since its uses come in bursts.
        owners = {"unit": unit} if unit.max() + 1 < len(unit) else {}
        places = Places(
            layouts.rows_of(time[text], group, held[text]), owners | {"text": np.arange(len(text))}
        )
        return cls(axis, places, uses, words[text], (*notes, *_doubts(texts, row, words)))


def why_unknown(data: Snippets, layout: Layout) -> str:
    """Why there can be no frequencies, or "" if there can."""
    texts, asked = data.text_lengths, layout.asked
    if texts is None:
        return NO_LENGTHS
    by = None if _compares_words(texts, layout) else asked.by
    lacking = [name for name in (by, *asked.adjust, asked.unit) if name and name not in texts]
    if not lacking:
        return ""
    return (
        f"The lengths of the texts are not known by {listing(lacking)}, so this trend has no "
        "frequencies. Give `text_lengths` a table that has such a column, or ask without it."
    )


def _compares_words(texts: pd.DataFrame, layout: Layout) -> bool:
    return layout.asked.by == WORD and WORD not in texts


def _row_of_each_use(data: Snippets, texts: pd.DataFrame) -> np.ndarray:
    uses = data.to_frame()[["time", "genre", DOCUMENT]]
    uses = pd.concat([uses, data.metadata.drop(columns=[*uses], errors="ignore")], axis=1)
    names = ["time", "genre", *(name for name in data.metadata if name in texts)]
    names += [DOCUMENT] if texts[DOCUMENT].notna().any() else []
    rows = {key: row for row, key in enumerate(_keys(texts, names))}
    found = np.array([rows.get(key, -1) for key in _keys(uses, names)])
    if (found < 0).any():
        raise InputError(
            f"{count(int((found < 0).sum()), 'use')} belong to no text of known length, the first "
            f"being snippet {found.argmin()}. Give `text_lengths` a table with a row for each text."
        )
    return found


def _keys(table: pd.DataFrame, names: list[str]) -> list[tuple[str, ...]]:
    def keys(values: list[Any]) -> list[str]:
        spelt = {value: name_key(value) for value in set(values)}
        return [spelt.get(value, "") for value in values]

    return list(zip(*(keys(table[name].tolist()) for name in dict.fromkeys(names)), strict=True))


def _groups(texts: pd.DataFrame, layout: Layout, row: np.ndarray) -> np.ndarray:
    """Each text's group. One with no use is placed by its own value."""
    if layout.asked.by is None:
        return np.zeros(len(texts), int)
    group = layout.group_of(texts[layout.asked.by].tolist())
    group[row] = layout.group
    return group


def _units(texts: pd.DataFrame, name: str | None) -> np.ndarray:
    keys = _keys(texts, [name or DOCUMENT])
    return pd.factorize(pd.Series([key or row for row, (key,) in enumerate(keys)]))[0]


def _doubts(texts: pd.DataFrame, row: np.ndarray, words: np.ndarray) -> list[str]:
    """Warn if texts with no use seem to be missing, as they would be by Poisson's law alone."""
    expected_gaps = np.exp(-words * len(row) / words.sum()).sum()
    has_no_gap = len(np.unique(row)) == len(texts) and texts[DOCUMENT].notna().all()
    if not (has_no_gap and expected_gaps >= _GAPS_TO_EXPECT):
        return []
    return [
        "Every text has a use of the word, which is unlikely at their lengths. If the texts with "
        "no use were left out, the frequencies are too high."
    ]
