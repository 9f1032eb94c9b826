"""A sense's rate: its mean probability over the units that could have written, and their uses.

The mean is over a fixed set of points. Each has a unit's offsets, values for what is held
constant, and one use's evidence for each reading. What a point adds to a logit is separate from
what a date adds, so the whole table of dates by points is two matrix products.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.stats

from disc_jax.models.counts import Sites, product
from disc_jax.models.trend import predictor
from disc_jax.models.trend.predictor import Design
from disc_jax.models.trend.terms.base import Rows

_LEAST_LOGIT = -40.0  # below the largest, so that a product of two stays above 0 in float32


class Points(NamedTuple):
    normal: Any  # [point, layer, sense]
    held: Any  # [point, column]: what each adds to the predictor's columns
    evidence: Any  # [reading, point, sense]: log L

    def first(self, number: int) -> "Points":
        return Points(self.normal[:number], self.held[:number], self.evidence[:, :number])


class Question(NamedTuple):
    columns: Any  # [place, column], with nothing for what is held constant
    points: Points


def points_of(rows: Rows, probability: np.ndarray, weight: np.ndarray, number: int) -> Points:
    """Quasi-random points, for uses with these [use, sense] q. `weight` is for `held`."""
    senses = probability.shape[1]
    uniform = scipy.stats.qmc.Sobol(2 * senses + 2, seed=0).random(number).clip(1e-9, 1 - 1e-9)
    normal = scipy.stats.norm.ppf(np.delete(uniform, [senses, senses + 1], 1))
    evidence = np.log(probability / probability.mean(0))
    typical = [quantiles(np.argsort(own), own, uniform[:, senses]) for own in probability.T]
    in_order = np.lexsort([np.zeros(len(weight)), *rows.held.T])
    held = held_columns(rows.take(quantiles(in_order, weight, uniform[:, senses + 1])))
    return Points(normal.reshape(number, 2, senses), held, evidence[typical,])


def quantiles(order: np.ndarray, weight: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The rows at which these shares of the `weight` are reached, going through them in `order`."""
    so_far = weight[order].cumsum()
    return order[np.searchsorted(so_far / so_far[-1], levels).clip(0, len(order) - 1)]


def held_columns(rows: Rows) -> np.ndarray:
    """What the values that are held constant add to each row's columns."""
    return predictor.columns_of(rows) - predictor.columns_of(rows._replace(held=0 * rows.held))


def in_new_units(design: Design, log_overall: Any, sites: Sites, asked: Question, xp: Any) -> Any:
    """[..., place, sense], for one draw or for many."""
    spread = xp.sqrt((sites["spread"][..., len(design.learned) :, :] ** 2).sum(-2))
    offsets = spread[..., None, :, None] * asked.points.normal
    return with_offsets(design, log_overall, sites, asked, offsets, xp)


def with_offsets(
    design: Design, log_overall: Any, sites: Sites, asked: Question, offsets: Any, xp: Any
) -> Any:
    """[..., place, sense], where the points have these [..., point, layer, sense] `offsets`."""
    values = predictor.coefficients(design, sites, xp)
    at_places, held = (predictor.summed(c, values) for c in (asked.columns, asked.points.held))
    slope, style = (sites[name][..., None, None] for name in ("slope", "style"))

    def odds(logits: Any) -> Any:
        return xp.exp(xp.maximum(logits - logits.max(-1, keepdims=True), _LEAST_LOGIT))

    def believed(terms: Any) -> Any:
        return terms.sum(-2) - style * terms[..., 0, :]

    place, point = odds(log_overall + at_places[..., 0, :]), odds((held + offsets)[..., 0, :])
    true_place, total = odds(log_overall + believed(at_places)), _totals(place, point)
    without_evidence, found = believed(held) + offsets.sum(-2), 0
    for k in range(place.shape[-1]):
        is_read_so = place[..., k, None] * point[..., None, :, k] / total
        true_point = odds(slope * asked.points.evidence[k] + without_evidence)
        found += product(is_read_so / _totals(true_place, true_point), true_point)
    return true_place * found / point.shape[-2]


def _totals(place: Any, point: Any) -> Any:
    return product(place, point.swapaxes(-1, -2))
