"""From the columns that the user named to where each use stands in a trend."""

import dataclasses
import functools
import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from disc_jax.analysis.trend.axis import Axis
from disc_jax.analysis.verdict import FEWEST_USES
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.value import matched_words
from disc_jax.errors import InputError
from disc_jax.models.counts import document_index, document_names
from disc_jax.models.trend.predictor import Places
from disc_jax.models.trend.terms.base import Rows
from disc_jax.phrasing import count, listing, quote
from disc_jax.plain_values import as_list, name_key, unify
from disc_jax.validation import position_of_name

GENRE, DOCUMENT, WORD = "genre", "document", "word"
_MOST_GROUPS, _MOST_LEVELS = 12, 30
_FEW_NUMBERS = 8  # a column with no more distinct numbers than this holds categories
_BINS = 3
_FURTHEST = 4.0  # standard deviations, so that a stray number cannot carry a slope


class Asked(NamedTuple):
    """The columns of a trend, as the data spells them."""

    by: str | None = None
    adjust: tuple[str, ...] = ()
    unit: str | None = None

    @classmethod
    def of(cls, data: Snippets, by: Any, adjust: Any, unit: Any) -> "Asked":
        names = list(dict.fromkeys([*data.metadata, GENRE, DOCUMENT, WORD]))

        def spelt(option: str, name: Any) -> str:
            if not isinstance(name, str):
                raise InputError(
                    f"`{option}` must be the name of a column. Choose from {listing(names, 20)}."
                )
            return name if name in names else names[position_of_name("column", name, names)]

        held = (spelt("adjust", name) for name in as_list(() if adjust is None else adjust))
        by, unit = (v if v is None else spelt(o, v) for o, v in (("by", by), ("unit", unit)))
        asked = cls(by, tuple(dict.fromkeys(held)), None if unit == DOCUMENT else unit)
        if asked.by in asked.adjust:
            raise InputError(
                f"{quote(by)} is named as both `by` and `adjust`, but groups cannot be compared "
                "while they are held constant. Leave it out of one."
            )
        return asked


@dataclasses.dataclass(frozen=True, eq=False)
class Layout:
    asked: Asked
    axis: Axis
    time: np.ndarray  # [use]
    groups: tuple[str, ...]  # none without `by`
    group: np.ndarray  # [use]: one past the last, if it is in none of them
    edges: np.ndarray | None  # of the groups, if they are ranges of numbers
    held: np.ndarray  # [use, value]
    unit: np.ndarray  # [use]
    units: tuple[str, ...]
    text: np.ndarray  # [use]
    genre: np.ndarray  # [use]
    notes: tuple[str, ...]

    @classmethod
    def of(cls, data: Snippets, asked: Asked) -> Self:
        axis, notes = Axis.of(data), list[str]()
        groups, group, edges = _groups(data, asked.by, notes)
        held = held_values({name: column(data, name) for name in asked.adjust}, len(data), notes)
        units, unit = _units(data, asked.unit, notes)
        time, text = axis.positions(data.times, data.period_index), document_index(data)
        found = groups, group, edges, held, unit, units, text, data.genre_index
        return cls(asked, axis, time, *found, tuple(notes))

    @functools.cached_property
    def places(self) -> Places:
        return Places(rows_of(self.time, self.group, self.held), owners_of(self.unit, self.text))

    @functools.cached_property
    def weight(self) -> np.ndarray:
        """[use]: every unit's add up to 1."""
        return 1 / np.bincount(self.unit)[self.unit]

    def group_of(self, values: Sequence[Any]) -> np.ndarray:
        """The groups of other values of `by`, such as those of texts with no use."""
        if self.edges is not None:
            numbers = pd.to_numeric(pd.Series(values), errors="coerce")
            values = _in_ranges(numbers.to_numpy(float), self.edges)
        places = {name_key(name): place for place, name in enumerate(self.groups)}
        return np.array([places.get(name_key(value), len(self.groups)) for value in values])

    @property
    def curves(self) -> range:
        """The groups that have a curve. Without `by`, all the uses are in the first."""
        return range(len(self.groups) or 1)

    @property
    def unit_noun(self) -> str:
        return self.asked.unit or "text"


def column(data: Snippets, name: str) -> Sequence[Any]:
    if name in data.metadata:
        return data.metadata[name].tolist()
    if name == GENRE:
        return [data.genres[genre] for genre in data.genre_index]
    return data.documents if name == DOCUMENT else matched_words(data)


def rows_of(time: np.ndarray, group: np.ndarray, held: np.ndarray) -> Rows:
    return Rows(time, np.eye(group.max() + 1)[group], held)


def at_times(like: Rows, time: np.ndarray, group: int) -> Rows:
    """One group at these times, with nothing for what is held constant."""
    own = np.eye(like.group.shape[1])[np.full(len(time), group)]
    return Rows(time, own, np.zeros((len(time), like.held.shape[1])))


def owners_of(unit: np.ndarray, text: np.ndarray) -> dict[str, np.ndarray]:
    """The offsets that the data can tell from each other, and from single rows."""
    within = np.unique(np.c_[unit, text], axis=0, return_inverse=True)[1].ravel()
    owners = {"unit": unit} if unit.max() + 1 < len(unit) else {}
    return owners | ({"text": within} if unit.max() < within.max() < len(unit) - 1 else {})


def held_values(columns: dict[str, Sequence[Any]], rows: int, notes: list[str]) -> np.ndarray:
    """[row, value], each centred on 0."""
    parts = [np.zeros((rows, 0))]
    for name, values in columns.items():
        numbers = _numbers(values)
        if numbers is None:
            levels, code = _levels(values, _MOST_LEVELS)
            is_missing = np.array([value is None for value in unify(values)])
            part = pd.get_dummies(np.where(is_missing, -1, code)).to_numpy(float)
            notes += _pooled(
                name, values, levels, "share one effect", "have an effect of their own"
            )
        else:
            is_missing = np.isnan(numbers)
            standard = (numbers - np.nanmean(numbers)) / np.nanstd(numbers)
            part = np.c_[np.nan_to_num(standard).clip(-_FURTHEST, _FURTHEST), is_missing]
            notes += _missing(name, int(is_missing.sum()), "have an effect of their own")
        parts.append((part - part.mean(0))[:, np.ptp(part, axis=0) > 0])
        if not parts[-1].size:
            notes.append(f"{quote(name)} does not vary among the uses, so `adjust` leaves it out.")
    return np.concatenate(parts, axis=1)


def _groups(data: Snippets, by: str | None, notes: list[str]) -> tuple[tuple[str, ...], Any, Any]:
    """Their names, each use's group, and their edges if they are ranges."""
    if by is None:
        return (), np.zeros(len(data), int), None
    if by == GENRE and GENRE not in data.metadata and len(data.genres) > 1:
        return data.genres, data.genre_index.astype(int), None
    values, edges = column(data, by), None
    if (numbers := _numbers(values)) is not None:
        edges = np.unique(np.nanquantile(numbers, np.linspace(0, 1, _BINS + 1), method="lower"))
        values = _in_ranges(numbers, edges)
        notes.append(f"{quote(by)} holds numbers, so they were cut into ranges of similar size.")
    levels, code = _levels(values, _MOST_GROUPS)
    if len(levels) < 2:
        raise InputError(
            f"{quote(by)} has {f'only the value {quote(levels[0])}' if levels else 'no value'} "
            f"with {FEWEST_USES} uses or more, so there are no groups to compare. Name another "
            "column as `by`, or leave it out."
        )
    fate = "inform the common curve, but are in no group"
    notes += _pooled(by, values, levels, fate, fate)
    return levels, code, edges


def _units(data: Snippets, name: str | None, notes: list[str]) -> tuple[tuple[str, ...], Any]:
    texts, text = document_names(data), document_index(data)
    if name is None:
        return tuple(texts), text
    values = unify(column(data, name))
    if not any(values):
        raise InputError(f"The column {quote(name)} is empty, so it cannot be the `unit`.")
    notes += _missing(name, values.count(None), "have their own text as the unit")
    code, keys = pd.factorize(
        pd.Series([v or t for v, t in zip(values, text.tolist(), strict=True)])
    )
    return tuple(key if isinstance(key, str) else texts[key] for key in keys), code


def _numbers(values: Sequence[Any]) -> np.ndarray | None:
    """The column as numbers, with NaN for a blank, unless it is better taken as categories."""
    cells = pd.Series(unify(values), dtype=object)
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(float)
    are_all = np.isfinite(numbers).sum() == cells.notna().sum()
    return numbers if are_all and cells.nunique() > _FEW_NUMBERS else None


def _in_ranges(numbers: np.ndarray, edges: np.ndarray) -> list[str | None]:
    names = [f"{low:g} to {high:g}" for low, high in itertools.pairwise(edges)]
    places = np.searchsorted(edges[1:-1], numbers)
    return [None if np.isnan(n) else names[p] for n, p in zip(numbers, places, strict=True)]


def _levels(values: Sequence[Any], most: int) -> tuple[tuple[str, ...], np.ndarray]:
    """The common values in order, and each row's place among them or one past the last."""
    names = unify(values)
    commonest = Counter(filter(None, names)).most_common(most)
    levels = tuple(sorted(name for name, uses in commonest if uses >= FEWEST_USES))
    places = {name: place for place, name in enumerate(levels)}
    return levels, np.array([places.get(name or "", len(levels)) for name in names])


def _pooled(
    name: str, values: Sequence[Any], levels: Sequence[str], if_rare: str, if_missing: str
) -> Iterator[str]:
    names = unify(values)
    rare = Counter(value for value in names if value is not None and value not in levels)
    if rare:
        yield (
            f"{quote(name)} has {count(len(rare), 'rare value')} ({listing(rare, 5)}), in "
            f"{count(rare.total(), 'use')}. Such uses {if_rare}."
        )
    yield from _missing(name, names.count(None), if_missing)


def _missing(name: str, uses: int, fate: str) -> Iterator[str]:
    if uses:
        yield f"{quote(name)} is missing for {count(uses, 'use')}. Such uses {fate}."
