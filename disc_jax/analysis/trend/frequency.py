"""Each sense's uses in a million running words: the word's own rate, times the sense's part of it.

Both are means over the corpus's units, by their words and by their uses, because a unit that
uses the word much often leans to one sense. A Bayesian bootstrap stands for the other units that
could have been sampled (Rubin 1981).
"""

from typing import NamedTuple

import numpy as np

from disc_jax import hardware
from disc_jax.analysis.diagnostics import Diagnostics
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import once_per_question
from disc_jax.analysis.trend import sampled
from disc_jax.analysis.trend.claims import Curves
from disc_jax.analysis.trend.running_text import RunningText
from disc_jax.analysis.trend.sampled import Chains, Sampled
from disc_jax.inference.trend_driver import BoundTrend
from disc_jax.models.trend import frequency, predictor, rates
from disc_jax.models.trend.predictor import Design

MILLION = 1e6


class Frequencies(NamedTuple):
    curves: Curves  # in uses a million words
    diagnostics: Diagnostics
    notes: tuple[str, ...]


@once_per_question
def frequencies(record: Record, trend: Sampled) -> Frequencies:
    text, own = RunningText.of(record.data, trend.layout), trend.layout.axis
    overall, design = text.uses.sum() / text.words.sum(), Design.of(text.places, (1.0,))
    watched = sampled.watched_columns(text.places.rows, trend.layout.curves)
    arrays = frequency.Texts(design, text.uses.astype(float), overall * text.words, watched)
    chains = trend.other_chains("frequency", BoundTrend(frequency.Frequency(), arrays))
    random = np.random.default_rng(trend.how.seed)
    with hardware.one_blas_thread():
        ratios = _rate_of_the_word(trend, design, text, chains, random)
        # Beyond the first and the last use, the senses keep their shares at those dates.
        on_these_knots = own.weights(own.scaled(text.axis.numbers(text.axis.knots)))
        parts = on_these_knots @ _parts_of_the_senses(trend, random)
    curves = MILLION * overall * ratios[np.arange(len(parts)) % len(ratios), ..., None] * parts
    return Frequencies(Curves(curves, text.axis, text.places.rows), chains.diagnostics, text.notes)


def _rate_of_the_word(
    trend: Sampled, design: Design, text: RunningText, chains: Chains, random: np.random.Generator
) -> np.ndarray:
    """[draw, group, knot], over its overall rate."""
    knots, (rows, owners) = text.axis.knots, text.places
    columns, held = sampled.columns_at(rows, knots, trend.layout.curves), rates.held_columns(rows)
    unit, found = owners.get("unit", owners["text"]), []
    for sites in chains.each_whole_draw():
        values = predictor.coefficients(design, sites, np)[:, 0, 0]
        offsets = predictor.parts_of_predictor(design, sites, np)[1][:, 0, 0]
        weight = text.words * random.exponential(size=unit.max() + 1)[unit]
        typical = np.average(np.exp(held @ values + offsets), weights=weight)
        found.append(typical * np.exp(columns @ values).reshape(-1, len(knots)))
    return np.array(found)


def _parts_of_the_senses(trend: Sampled, random: np.random.Generator) -> np.ndarray:
    """[draw, group, knot, sense]: their shares of all the uses, with those that are set aside."""
    layout, uses, knots = trend.layout, trend.uses, trend.layout.axis.knots
    first, sizes = np.unique(trend.cell, return_index=True, return_counts=True)[1:]
    unit, held = layout.unit[first], rates.held_columns(layout.places.rows.take(first))
    columns = sampled.columns_at(layout.places.rows, knots, layout.curves)
    levels, found = (np.arange(sampled.POINTS) + 0.5) / sampled.POINTS, []
    for sites in trend.chains.each_whole_draw():
        offsets = predictor.parts_of_predictor(uses.design, sites, np)[1]
        weight = sizes * random.exponential(size=len(layout.units))[unit]
        cells = random.permutation(rates.quantiles(np.arange(len(first)), weight, levels))
        asked = rates.Question(columns, trend.points._replace(held=held[cells]))
        shares = rates.with_offsets(uses.design, uses.log_overall, sites, asked, offsets[cells], np)
        found.append(shares[:, : trend.senses].reshape(-1, len(knots), trend.senses))
    return np.array(found)
