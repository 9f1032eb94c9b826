"""Which texts or authors carry a change, and whether it stands without the strongest.

A unit's *pull* is how far the change would move back if it were left out. To first order, that is
the posterior covariance of the change with the coefficients, times the unit's score.
"""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from disc_jax.analysis import verdict
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import once_per_question
from disc_jax.analysis.trend import claims, comparison
from disc_jax.analysis.trend.comparison import Side
from disc_jax.analysis.trend.sampled import Sampled, arranged
from disc_jax.inference.trend_driver import BoundTrend
from disc_jax.models.trend import predictor, shares

_DRAWS = 300


def influence_table(
    record: Record, trend: Sampled, before: Any, after: Any, bar: verdict.Bar
) -> pd.DataFrame:
    layout, times = trend.layout, claims.two_times(trend.layout, before, after)
    every = [claims.ends(layout, group, *times) for group in layout.curves]
    tables = [[of_move(record, trend, s, k, bar) for k in range(trend.senses)] for s in every]
    return claims.by_group(layout, [pd.concat(own) for own in tables])


def of_move(
    record: Record, trend: Sampled, sides: tuple[Side, Side], sense: int, bar: verdict.Bar
) -> pd.DataFrame:
    """The units, from the one that pulls hardest in the direction of one sense's move."""
    layout, move = trend.layout, comparison.compared(record, trend, *sides, bar).iloc[sense]
    pulls, stands = _pulls(trend, _scores(record, trend), *sides)[:, sense], None
    order = np.argsort(-np.sign(move["change"]) * pulls, kind="stable")
    if move["verdict"] in verdict.STANDS_OUT:
        again = _without(record, trend, int(order[0]), sides, bar).iloc[sense]
        pulls[order[0]] = move["change"] - again["change"]
        stands = again["change"] * move["change"] > 0 and again["verdict"] in verdict.STANDS_OUT
    columns = {
        "sense": move["sense"],
        "unit": layout.units,
        "time": [layout.axis.time_at(at) for at in _typical_times(trend)],
        "uses": np.bincount(layout.unit),
        "pull": pulls,
        "without": move["change"] - pulls,
    }
    table = pd.DataFrame(columns).iloc[order].reset_index(drop=True)
    return table.assign(stands=pd.Series({0: stands}, dtype="boolean"))


def _typical_times(trend: Sampled) -> np.ndarray:
    by_unit = pd.Series(trend.layout.time).groupby(trend.layout.unit)
    return by_unit.quantile(0.5, interpolation="lower").to_numpy()


@once_per_question
def _scores(record: Record, trend: Sampled) -> np.ndarray:
    """[unit, coefficient]: the slope of its log-likelihood, averaged over the posterior."""
    layout, (probability, answers, *_) = trend.layout, trend.evidence
    of_each = (
        trend.cell,
        np.log(probability) - trend.uses.log_overall,
        trend.evidence.readings.are_given,
    )
    draws = trend.chains.each_whole_draw(_DRAWS)
    total = sum((shares.slopes(trend.uses, sites, *of_each) for sites in draws), np.zeros(()))
    of_uses = total.reshape(len(answers), -1) / len(draws)
    gather = scipy.sparse.csr_array((np.ones(len(answers)), (layout.unit, range(len(answers)))))
    columns = trend.uses.design.columns.T[:, trend.cell]
    return np.concatenate([gather @ (column[:, None] * of_uses) for column in columns], axis=1)


def _pulls(trend: Sampled, scores: np.ndarray, before: Side, after: Side) -> np.ndarray:
    """[unit, sense]"""
    move = after.shares(trend) - before.shares(trend)
    values = predictor.coefficients(trend.uses.design, trend.sites, np).reshape(len(move), -1)
    return scores @ (values.T @ (move - move.mean(0)) / len(move))


def _without(
    record: Record, trend: Sampled, unit: int, sides: tuple[Side, Side], bar: verdict.Bar
) -> pd.DataFrame:
    others = trend.layout.unit != unit
    before, after = (side._replace(uses=side.uses & others) for side in sides)
    return comparison.compared(record, _sampled_without(record, trend, unit), before, after, bar)


@once_per_question
def _sampled_without(record: Record, trend: Sampled, unit: int) -> Sampled:
    """The unit's uses stay in their places, but say nothing, so the compiled code serves again."""
    uses = arranged(trend.layout, trend.evidence, trend.layout.unit == unit)
    chains = trend.other_chains(f"without {unit}", BoundTrend(shares.Shares(), uses))
    return dataclasses.replace(trend, chains=chains, others={})
