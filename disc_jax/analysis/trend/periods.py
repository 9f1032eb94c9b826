"""A fit's own trend, read at its periods: the claims of a fit with answers."""

from typing import Any

import numpy as np
import pandas as pd

from disc_jax.analysis.record import Record, once_per_record
from disc_jax.analysis.trend import claims, comparison
from disc_jax.analysis.trend.comparison import Side
from disc_jax.analysis.trend.sampled import own_trend
from disc_jax.analysis.verdict import Bar


@once_per_record
def shares(record: Record) -> np.ndarray:
    """[draw, genre, period, sense]: each genre's curve, averaged over the dates of its uses."""
    trend, weights = own_trend(record), _weights(record)
    return np.stack([trend.shares(genre, own) for genre, own in enumerate(weights)], 1)


def compared(record: Record, genre: int, pair: Any, bar: Bar, has_few: bool) -> pd.DataFrame:
    before, after = sides(record, genre, pair)
    table = comparison.compared(record, own_trend(record), before, after, bar, few_uses=has_few)
    return table.drop(columns="sense")


def sides(record: Record, genre: int, pair: Any) -> tuple[Side, Side]:
    layout, weights = own_trend(record).layout, _weights(record)[genre, [*pair]]
    # The curve at a short period leans on the texts about it.
    near = claims.ends(layout, genre, *(weights @ layout.axis.knots))
    before, after = (
        Side(genre, own, side.uses | ((record.data.period_index == t) & (layout.group == genre)))
        for own, side, t in zip(weights, near, pair, strict=True)
    )
    return before, after


@once_per_record
def _weights(record: Record) -> np.ndarray:
    """[genre, period, knot]"""
    data, layout = record.data, own_trend(record).layout
    weights = np.empty((*record.uses.shape, len(layout.axis.knots)))
    for genre, period in np.ndindex(*record.uses.shape):
        uses = (data.genre_index == genre) & (data.period_index == period)
        weights[genre, period] = (
            comparison.mean_over(layout, uses)
            if uses.any()
            else layout.axis.weights(np.array([layout.axis.middle(period)]))[0]
        )
    return weights
