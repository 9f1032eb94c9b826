"""A comparison between two sides, such as two dates or two groups, and the doubts about it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from disc_jax.analysis import verdict
from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import once_per_question
from disc_jax.analysis.trend.imputed import imputed_totals
from disc_jax.analysis.trend.layout import GENRE, Layout
from disc_jax.analysis.trend.sampled import Sampled
from disc_jax.inference.relabel import shares_of_the_rest
from disc_jax.phrasing import listing

FEWEST_UNITS = 3  # on each side, for their habits to be told from a difference between the sides
_EXPLAINED = 0.9  # of the variance between the sides, by another column
_OWED_TO_ANSWERS = 1 / 3  # of a move's variance
_STRETCHES, _IMPUTED_DRAWS = 4, 400


class Side(NamedTuple):
    group: int
    weights: np.ndarray  # [knot]
    uses: np.ndarray  # [use]: whether it bears closely on this side

    def shares(self, trend: Sampled) -> np.ndarray:
        """[draw, sense]"""
        return trend.shares(self.group, self.weights)


def mean_over(layout: Layout, uses: np.ndarray) -> np.ndarray:
    """[knot]: the weights that average a curve over the dates of these uses."""
    times, counts = np.unique(layout.time[uses], return_counts=True)
    return counts @ layout.axis.weights(times) / counts.sum()


def compared(
    record: Record, trend: Sampled, before: Side, after: Side, bar: verdict.Bar, **known: bool
) -> pd.DataFrame:
    """A row for each sense. `known` are the doubts that the caller can judge better."""
    layout, sides = trend.layout, (before, after)
    is_kept = record.choice_probability.argmax(1) < trend.senses
    units = [layout.unit[side.uses & is_kept] for side in sides]
    doubts = verdict.Doubts(
        few_uses=min(map(len, units)) < verdict.FEWEST_USES,
        confounded=bool(confounders(layout, before, after)),
        skewed=isinstance(record, Learned) and record.is_skewed,
        may_be_larger=record.doubts_itself,
        chance=min(len(np.unique(own)) for own in units) < FEWEST_UNITS,
        provisional=bool(why_provisional(record, trend)),
        answers_would_help=lambda: owed_to_answers(record, trend, *sides) >= _OWED_TO_ANSWERS,
    )
    move = after.shares(trend) - before.shares(trend)
    table = verdict.judged(move, bar, doubts._replace(**known))  # type: ignore[arg-type]
    table.insert(0, "sense", record.senses)
    return table


def why_provisional(record: Record, trend: Sampled) -> str:
    is_settled = trend.chains.diagnostics.converged
    return record.why_provisional or ("" if is_settled else "the trend's chains have not converged")


def confounders(layout: Layout, before: Side, after: Side) -> list[str]:
    """The columns that all but tell the two sides apart, so that their effect may be the move."""
    rows = np.flatnonzero(before.uses ^ after.uses)
    side, weight = after.uses[rows].astype(float), layout.weight[rows]
    if side.all() or not side.any():
        return []
    # Each side weighs the same, so that a small one is not passed over.
    weight = weight / np.bincount(side.astype(int), weight)[side.astype(int)]
    suspects = dict(_suspects(layout, before.group != after.group))
    found = (names for names, x in suspects.items() if _fit(x[rows], side, weight) > _EXPLAINED)
    return list(next(found, ()))


def why_confounded(names: list[str], sides: str) -> str:
    return (
        f"This cannot be answered: the {sides} differ almost wholly in {listing(names)} too, so "
        "the two effects cannot be told apart. Add texts that have the missing combinations, or "
        "ask only about those that the corpus has."
    )


def _suspects(layout: Layout, of_groups: bool) -> Iterator[tuple[tuple[str, ...], np.ndarray]]:
    if layout.held.size:
        yield layout.asked.adjust, layout.held
    if layout.genre.any() and not of_groups:
        yield (GENRE,), np.eye(layout.genre.max() + 1)[layout.genre]


def _fit(columns: np.ndarray, values: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The share of the variance of [row, ...] values that a weighted regression explains."""
    root = np.sqrt(weight)
    design, scaled = np.c_[root, columns * root[:, None]], (values.T * root).T
    solution, _, rank, _ = np.linalg.lstsq(design, scaled)
    left = ((scaled - design @ solution) ** 2).sum(0) / max(len(root) - rank, 1)
    whole = weight @ (values - np.average(values, 0, weight)) ** 2 / max(len(root) - 1, 1)
    return np.asarray(1 - left / np.maximum(whole, 1e-300))


def owed_to_answers(record: Record, trend: Sampled, before: Side, after: Side) -> np.ndarray:
    """[sense]: the share of the move's variance that would go if every use were answered.

    It is what the uses' own senses explain of the move, from one draw to the next.
    """
    curves, senses = _with_imputed_shares(record, trend)
    move = after.weights @ curves[:, after.group] - before.weights @ curves[:, before.group]
    even = np.ones(len(move))
    return np.array([_fit(senses[..., k], move[:, k], even) for k in range(trend.senses)])


@once_per_question
def _with_imputed_shares(record: Record, trend: Sampled) -> tuple[np.ndarray, np.ndarray]:
    """Some draws' curves, and their [draw, stretch of a group's dates, sense] imputed shares."""
    layout, sites = trend.layout, trend.chains.whole_sites()
    stretch = (layout.time * _STRETCHES).astype(int).clip(0, _STRETCHES - 1)
    place = np.unique(layout.group * _STRETCHES + stretch, return_inverse=True)[1]
    gather = scipy.sparse.csr_array((np.sqrt(layout.weight), (place, np.arange(len(place)))))
    totals = imputed_totals(trend, gather, min(len(sites["spread"]), _IMPUTED_DRAWS))
    first = {name: values[: len(totals)] for name, values in sites.items()}
    return trend.curves_at(first, layout.axis.knots), shares_of_the_rest(totals, trend.senses)
