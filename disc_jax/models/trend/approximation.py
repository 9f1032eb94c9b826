"""A normal approximation to a predictor's posterior, by penalised quasi-likelihood.

It gives the samplers their coordinates. Its outputs are rotated so that each can be solved for
alone (Breslow and Clayton 1993).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse

from disc_jax.models.trend.predictor import Design, summed

_ROUNDS = 24
_DAMPING, _LONGEST_STEP = 0.6, 2.0

# From a predictor to the log-likelihood's slope and information. All are [cell, layer, output].
Bends = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]


class TermStep(NamedTuple):
    """What the data say of some coefficients, given those before them, along their best axes."""

    axes: np.ndarray  # [layer, output, column, axis]
    information: np.ndarray  # [axis, layer, output]
    pull: np.ndarray  # the same: the information times the estimate, if the earlier ones are 0
    on_earlier: np.ndarray  # [layer, output, axis, earlier column]


class OffsetStep(NamedTuple):
    """The same for one kind of offset, given the coefficients and the offsets above it."""

    information: np.ndarray  # [owner, layer, output]
    pull: np.ndarray
    columns: np.ndarray  # [owner, column]: their mean over its cells
    parent: np.ndarray  # [owner]


class Approximation(NamedTuple):
    terms: list[TermStep]
    offsets: list[OffsetStep]
    spread: np.ndarray  # [part, layer]
    spread_error: np.ndarray  # of its log


def approximate(design: Design, outputs: int, bends: Bends) -> Approximation:
    predictor = np.zeros((len(design.columns), len(design.layer_sd), outputs))
    spread = design.spread_sd / 2
    for _ in range(_ROUNDS):
        slope, information = bends(predictor)
        information = information + 1e-9
        estimate = predictor + (slope / information).clip(-_LONGEST_STEP, _LONGEST_STEP)
        terms, offsets = _steps(design, spread, information, estimate)
        peak, sizes, seen = _solved(design, spread, terms, offsets)
        predictor += _DAMPING * (peak - predictor)
        # Where the marginal posterior of each log spread is level (MacKay 1992).
        unseen, prior = 1 - np.array([each.sum((0, 2)) for each in seen]), design.spread_sd**2
        spread = np.sqrt(prior / 2 * (unseen + np.sqrt(unseen**2 + 4 * sizes / prior))).clip(0.05)
    error = np.array([2 + 2 * (each**2).sum((0, 2)) for each in seen]) ** -0.5
    return Approximation(terms, offsets, spread, error)


def _steps(
    design: Design, spread: np.ndarray, information: np.ndarray, estimate: np.ndarray
) -> tuple[list[TermStep], list[OffsetStep]]:
    """Integrate out the offsets from the innermost, and then the terms from the last."""
    columns, offsets = design.columns, []
    matrix, vector = _normal_equations(columns, information, estimate)
    above = [np.zeros(len(columns), int), *design.owners]
    for kind in reversed(range(len(design.offsets))):
        owner, number = above.pop(), design.offsets[kind][1]
        gather = scipy.sparse.csr_array((np.ones(len(owner)), (owner, range(len(owner)))))
        gather.resize(number, len(owner))
        total, pull = (_gathered(gather, v) for v in (information, information * estimate))
        weight = information.sum((1, 2))[:, None]
        columns = gather @ (weight * columns) / (gather @ weight).clip(1e-12)
        first = np.zeros(number, int)
        first[owner] = np.arange(len(owner))
        above = [codes[first] for codes in above]
        offsets.append(OffsetStep(total, pull, columns, above[-1].astype(np.int32)))
        variance = spread[len(design.learned) + kind, :, None] ** 2
        information, estimate = total / (1 + variance * total), pull / total.clip(1e-12)
        lost = _normal_equations(columns, total - information, estimate)
        matrix, vector = matrix - lost[0], vector - lost[1]
    return _term_steps(design, spread, matrix, vector), offsets[::-1]


def _term_steps(
    design: Design, spread: np.ndarray, matrix: np.ndarray, vector: np.ndarray
) -> list[TermStep]:
    starts = np.cumsum([0, *(width for _, width in design.learned)])
    steps = []
    for start, sd in reversed([*zip(starts, _term_sds(design, spread), strict=True)]):
        values, axes = np.linalg.eigh(matrix[..., start:, start:])
        values = values.clip(0)
        pull = np.einsum("loca,loc->loa", axes, vector[..., start:])
        on_earlier = axes.swapaxes(2, 3) @ matrix[..., start:, :start]
        steps.append(TermStep(axes, np.moveaxis(values, 2, 0), np.moveaxis(pull, 2, 0), on_earlier))
        shrunk = (on_earlier / (values + sd[:, None, None] ** -2)[..., None]).swapaxes(2, 3)
        matrix = matrix[..., :start, :start] - shrunk @ on_earlier
        vector = vector[..., :start] - (shrunk @ pull[..., None])[..., 0]
    return steps[::-1]


def _solved(
    design: Design, spread: np.ndarray, terms: list[TermStep], offsets: list[OffsetStep]
) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
    """The predictor's peak; each part's sum of squares; and how much of each value the data fix."""
    values, sizes, seen = np.zeros((0, *terms[0].pull.shape[1:])), [], []

    def shrunk(information: np.ndarray, pull: np.ndarray, sd: np.ndarray) -> np.ndarray:
        precision = information + sd[:, None] ** -2
        sizes.append(((pull / precision) ** 2).sum((0, 2)))
        seen.append(information / precision)
        return pull / precision

    for term, sd in zip(terms, _term_sds(design, spread), strict=True):
        pull = term.pull - np.einsum("loae,elo->alo", term.on_earlier, values)
        own = np.einsum("loca,alo->clo", term.axes, shrunk(term.information, pull, sd))
        values = np.concatenate([values, own])
    del sizes[-1], seen[-1]  # the last terms' spread is not learned
    above = np.zeros((1, *values.shape[1:]))
    for step, sd in zip(offsets, spread[len(design.learned) :], strict=True):
        above = above[step.parent]
        pull = step.pull - step.information * (summed(step.columns, values) + above)
        above = above + shrunk(step.information, pull, sd)
    innermost = above[design.owners[-1]] if offsets else 0
    return summed(design.columns, values) + innermost, np.array(sizes), seen


def _term_sds(design: Design, spread: np.ndarray) -> list[np.ndarray]:
    return [*spread[: len(design.learned)], design.layer_sd]


def _normal_equations(
    columns: np.ndarray, information: np.ndarray, estimate: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """[layer, output, column, column] and [layer, output, column]"""
    each = [columns.T * w @ columns for w in information.reshape(len(columns), -1).T]
    matrix = np.reshape(each, (*information.shape[1:], *each[0].shape))
    return matrix, np.moveaxis(summed(columns.T, information * estimate), 0, -1)


def _gathered(gather: scipy.sparse.csr_array, values: np.ndarray) -> np.ndarray:
    return (gather @ values.reshape(len(values), -1)).reshape(-1, *values.shape[1:])
