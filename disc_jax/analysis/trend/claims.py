"""The tables of a trend: its shares, their change, and the contrast between two groups."""

import itertools
from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from disc_jax.analysis import verdict
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import evenly_spaced
from disc_jax.analysis.trend import comparison
from disc_jax.analysis.trend.axis import Axis
from disc_jax.analysis.trend.comparison import Side
from disc_jax.analysis.trend.layout import Layout
from disc_jax.analysis.trend.sampled import Sampled
from disc_jax.errors import InputError
from disc_jax.models.trend.terms.base import Rows
from disc_jax.phrasing import quote
from disc_jax.plain_values import as_list
from disc_jax.validation import number_between, position_of_name

_MOST_TRIMMED = 0.1  # of the uses, at each end
_LEAST_SHARED = 0.5  # of the dates, for groups to be compared over just those that they share
_DATES_TRIED = 13
_NEAR, _LEAST_NEAR = 1 / 3, 0.1  # of the stretch that is compared, and of the whole axis


class Curves(NamedTuple):
    draws: np.ndarray  # [draw, group, knot, sense]
    axis: Axis
    rows: Rows  # that they were fitted to

    @classmethod
    def of_shares(cls, trend: Sampled) -> "Curves":
        return cls(trend.curves, trend.layout.axis, trend.layout.places.rows)


def curve_table(
    record: Record, layout: Layout, curves: Curves, times: Any, level: float
) -> pd.DataFrame:
    """At the user's `times`, or along the whole axis."""
    draws, axis, _ = curves
    if times is None:
        positions = axis.shown()
        labels = [axis.time_at(position) for position in positions]
    elif labels := as_list(times):
        positions = np.array([axis.position(time) for time in labels])
    else:
        raise InputError("`times` is empty. Give some dates, or leave it out for the whole curve.")
    weights = axis.weights(positions).astype(draws.dtype)
    axes = {"time": labels, "sense": record.senses}
    return by_group(layout, [_bands(weights @ draws[:, g], axes, level) for g in layout.curves])


def where_seen(record: Record, layout: Layout, curves: Curves, level: float) -> pd.DataFrame:
    """The whole curves, each cut to its own group's dates, since beyond them it is a guess."""
    positions, is_seen = curves.axis.shown(), []
    for group in layout.curves:
        times = curves.rows.time[curves.rows.group[:, group] > 0]
        first, last = (np.abs(positions - end).argmin() for end in (times.min(), times.max()))
        is_seen += [first <= place <= last for place in range(len(positions))]
    table = curve_table(record, layout, curves, None, level)
    return table[np.repeat(is_seen, len(record.senses))]


def _bands(draws: np.ndarray, axes: dict[str, Any], level: float) -> pd.DataFrame:
    """With equal tails, because the ends of highest-density intervals would make a ragged band."""
    tail, flat = verdict.Bar.of(0, level).tail, draws.reshape(len(draws), -1).astype(float)
    lower, upper = np.quantile(flat, [tail, 1 - tail], axis=0)
    table = pd.DataFrame(itertools.product(*axes.values()), columns=[*axes])
    return table.assign(mean=flat.mean(0), lower=lower, upper=upper)


def by_group(layout: Layout, tables: list[pd.DataFrame]) -> pd.DataFrame:
    for name, table in zip(layout.groups, tables, strict=False):
        table.insert(0, "group", name)
    return pd.concat(tables, ignore_index=True)


def two_times(layout: Layout, before: Any, after: Any) -> tuple[float, float]:
    """The positions that the user named, or else near the ends: only the dates choose them."""
    axis, times = layout.axis, layout.time
    if not np.ptp(times):
        raise InputError(
            f"Every use is from {axis.name_at(times[0])}, so nothing can change. Compare groups "
            "with `by`, or add texts of other dates."
        )
    first, last = _trimmed(times)[[0, -1]]
    own = np.array([_trimmed(layout.time[layout.group == g])[[0, -1]] for g in layout.curves])
    if own[:, 1].min() - own[:, 0].max() >= _LEAST_SHARED * (last - first):
        first, last = own[:, 0].max(), own[:, 1].min()
    first = first if before is None else axis.position(before)
    last = last if after is None else axis.position(after)
    if first == last:
        raise InputError(f"Both times are {axis.name_at(first)}. Name two different ones.")
    return float(first), float(last)


def _trimmed(times: np.ndarray) -> np.ndarray:
    """In order. A stray early use would put a comparison where the curve is least known."""
    times, cut = np.sort(times), min(verdict.FEWEST_USES - 1, int(_MOST_TRIMMED * len(times)))
    return times[cut : len(times) - cut] if times[cut] < times[-1 - cut] else times


def ends(layout: Layout, group: int, first: float, last: float) -> tuple[Side, Side]:
    """One group at two dates, each with its uses near that date and nearer than to the other."""
    reach = 0 if layout.axis.kind == "names" else max(_NEAR * abs(last - first), _LEAST_NEAR)

    def side(at: float, other: float) -> Side:
        away = np.abs(layout.time - at)
        is_near = (away <= reach + 1e-9) & (away < np.abs(layout.time - other))
        return Side(
            group, layout.axis.weights(np.array([at]))[0], is_near & (layout.group == group)
        )

    return side(first, last), side(last, first)


def change_table(
    record: Record, trend: Sampled, before: Any, after: Any, bar: verdict.Bar
) -> pd.DataFrame:
    layout, times = trend.layout, two_times(trend.layout, before, after)
    sides = (ends(layout, group, *times) for group in layout.curves)
    return by_group(layout, [comparison.compared(record, trend, *pair, bar) for pair in sides])


def swings(record: Record, trend: Sampled, group: int, bar: verdict.Bar) -> pd.DataFrame:
    """Each sense's largest rise and fall along a group's curve, which its ends may hide."""
    layout, rows = trend.layout, []
    own = _trimmed(layout.time[layout.group == group])
    times = np.unique(evenly_spaced(own, min(len(own), _DATES_TRIED)))
    mean = trend.shares(group, layout.axis.weights(times)).mean(0)
    first, last = np.triu_indices(len(times), 1)
    for k, sign in itertools.product(range(trend.senses) if len(first) else (), (1, -1)):
        best = (sign * (mean[last, k] - mean[first, k])).argmax()
        pair = [first[best], last[best]]
        move = comparison.compared(record, trend, *ends(layout, group, *times[pair]), bar).iloc[k]
        if sign * move["change"] > 0 and move["verdict"] in verdict.STANDS_OUT:
            rows.append(
                [*move[["sense", "change", "lower", "upper"]], *times[pair], *mean[pair, k]]
            )
    columns = "sense", "change", "lower", "upper", "first", "last", "share_before", "share_after"
    return pd.DataFrame(rows, columns=columns)


def why_no_change(layout: Layout, before: Any, after: Any) -> str:
    """Why the change between these times cannot be told, or "" if it can."""
    times = two_times(layout, before, after)
    found = (comparison.confounders(layout, *ends(layout, g, *times)) for g in layout.curves)
    names = next(filter(None, found), [])
    return comparison.why_confounded(names, "early and the late uses") if names else ""


def two_groups(layout: Layout, first: Any, second: Any) -> tuple[int, int]:
    if not layout.groups:
        raise InputError('This trend has no groups. Name a column, as in fit.trend(by="gender").')
    one, other = (position_of_name("group", name, layout.groups) for name in (first, second))
    if one == other:
        raise InputError(f"Both groups are {quote(layout.groups[one])}. Name two different ones.")
    return one, other


def shared_dates(layout: Layout, groups: tuple[int, int]) -> np.ndarray | None:
    """[use]: the two groups' uses from the dates that both cover, if each has enough there."""
    times = [layout.time[layout.group == group] for group in groups]
    start, end = max(own.min() for own in times), min(own.max() for own in times)
    within = (start <= layout.time) & (layout.time <= end) & np.isin(layout.group, groups)
    fewest = min(min(verdict.FEWEST_USES, len(own)) for own in times)
    is_enough = all((layout.group[within] == group).sum() >= fewest for group in groups)
    return within if is_enough else None


def contrast_table(
    record: Record, trend: Sampled, groups: tuple[int, int], bar: verdict.Bar
) -> pd.DataFrame:
    """The first group's shares less the second's, averaged over the dates that both cover."""
    first, second = _contrasted(trend.layout, groups)
    known = {"confounded": True} if shared_dates(trend.layout, groups) is None else {}
    table = comparison.compared(record, trend, second, first, bar, **known)
    return table.rename(columns={"change": "difference", "changed": "differs"})


def why_no_contrast(layout: Layout, groups: tuple[int, int]) -> str:
    if shared_dates(layout, groups) is None:
        return comparison.why_confounded(["date"], "two groups")
    names = comparison.confounders(layout, *_contrasted(layout, groups))
    return comparison.why_confounded(names, "two groups") if names else ""


def _contrasted(layout: Layout, groups: tuple[int, int]) -> tuple[Side, Side]:
    uses = shared_dates(layout, groups)
    uses = np.isin(layout.group, groups) if uses is None else uses
    weights = comparison.mean_over(layout, uses)
    first, second = (Side(group, weights, uses & (layout.group == group)) for group in groups)
    return first, second


def error_rates_table(record: Record, trend: Sampled, level: float) -> pd.DataFrame:
    readers, tail = record.judgements.readers, (1 - number_between("level", level, 0, 1)) / 2
    draws = trend.sites["wrong"].reshape(len(trend.sites["wrong"]), -1)[:, : len(readers)]
    lower, upper = np.quantile(draws.astype(float), [tail, 1 - tail], axis=0)
    answers = Counter(a.reader for a in record.judgements.answers if a.sense is not None)
    columns = {"reader": readers, "answers": [answers[reader] for reader in readers]}
    return pd.DataFrame(columns).assign(mean=draws.mean(0, dtype=float), lower=lower, upper=upper)
