"""Shares corrected by the fit's errors on snippets that the user labelled at random.

    p(label of d = k) = softmax_k( slope · log q[d,k] + shift[g,t,k] + offset[document, k] )

q is what the fit makes of a snippet without its label. The shift has the paper's prior for φ,
so that the few labels of one period are read together with those of its neighbours.
"""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import pandas as pd
from numpyro.distributions import Normal
from numpyro.infer import MCMC, NUTS

from disc_jax.analysis.labels import randomness, scoring
from disc_jax.analysis.record import SET_ASIDE, Correction, Record
from disc_jax.analysis.senses import shaping
from disc_jax.analysis.tables import evenly_spaced, prevalence_table
from disc_jax.errors import InputError
from disc_jax.inference import compiling
from disc_jax.inference.convergence import assess
from disc_jax.models import DiSC
from disc_jax.models.counts import bucket, document_index
from disc_jax.models.priors import TimeSeries
from disc_jax.phrasing import count, listing

_SLOPE_SD = 0.5
_OFFSET_SD = 1.0
# No fit is surer of a real snippet than this, whatever it says.
_LEAST_PROBABILITY = 1e-3
_WARMUP, _DRAWS = 400, 2000


def named_by_labels(record: Record, given: Sequence[str | None]) -> tuple[Record, np.ndarray]:
    """The fit with a sense for each label, and the labels as `Correction` holds them.

    Labels that are all names of its senses leave it as it is, so a sense that the sample missed
    still counts. Otherwise the senses are matched to the labels, and spare ones are merged.
    """
    names = {label for label in given if label is not None} - {SET_ASIDE}
    if not names <= set(record.senses):
        record = _matched(record, sorted(names), given)
    places = {name: k for k, name in enumerate((*record.senses, SET_ASIDE))}
    return record, np.array([-1 if label is None else places[label] for label in given], np.int32)


def _matched(record: Record, names: list[str], given: Sequence[str | None]) -> Record:
    if not 2 <= len(names) <= len(record.senses):
        raise InputError(
            f"The labels name {count(len(names), 'sense')} ({listing(names)}), and the fit has "
            f"{len(record.senses)}. A correction needs at least two, and no more than the fit "
            "has. Check their spelling, label more snippets, or fit again with more senses."
        )
    rows = [row for row, label in enumerate(given) if label in names]
    truth = np.array([[given[row] == name for name in names] for row in rows], float)
    probability = _unguided_probability(record)[rows, :-1]
    required = {k: names.index(sense) for k, sense in enumerate(record.senses) if sense in names}
    label_of = scoring.match(probability, truth, "merge", required).tolist()
    order = list(dict.fromkeys(label_of))
    places = np.array([*map(order.index, label_of), len(order)])
    return shaping.regrouped(record, [names[n] for n in order], places[record.choice_of_group])


def corrected(record: Record, labels: np.ndarray, seed: int = 0) -> Record:
    data, senses, rows = record.data, len(record.senses), np.flatnonzero(labels >= 0)
    probability, truth = _unguided_probability(record), labels[rows]
    doubts = list(randomness.warnings_about(record, rows, probability))
    if record.choices == record.senses:  # no group stands for uses labelled as not this word
        probability[:, senses] = np.mean(truth == senses)
    choices = senses + 1 if probability[:, senses].any() else senses
    log_q = np.log(probability[:, :choices] + _LEAST_PROBABILITY)

    cell = data.genre_index * len(data.periods) + data.period_index
    document, shape = document_index(data), (*record.uses.shape, choices)
    labelled_texts, position = np.unique(document[rows], return_inverse=True)
    posterior = _sample(record.uses.shape, (log_q[rows], cell[rows], position, truth), seed)
    if assess(posterior["shift"][None]).shortfall > 3:
        doubts.append("The correction did not converge, so it could change with another seed.")

    random, totals = np.random.default_rng(seed), np.empty((_DRAWS, math.prod(shape)))
    for index in range(_DRAWS):
        offset = random.normal(0, _OFFSET_SD, (document.max() + 1, choices))
        offset[labelled_texts] = posterior["offset"][index, : len(labelled_texts)]
        logits = posterior["slope"][index] * log_q + posterior["shift"][index][cell]
        logits += offset[document]
        drawn = (logits + random.gumbel(size=logits.shape)).argmax(1)
        drawn[rows] = truth
        totals[index] = np.bincount(cell * choices + drawn, minlength=totals.shape[1])
    counted = totals.reshape(_DRAWS, *shape)[..., :senses]
    uses = counted.sum(-1, keepdims=True)
    # Where there is no use to count, the model's guess stands.
    guess = evenly_spaced(record.pooled_prevalence, _DRAWS)
    shares = np.where(uses > 0, counted / uses.clip(1), guess)
    correction = Correction(labels, shares, tuple(doubts))
    return dataclasses.replace(record, correction=correction).with_warnings()


def reshaped(old: Record, new: Record, places: np.ndarray | None = None) -> Record:
    """`new`, corrected by the labels of `old` if it has any. `places` gives each its new sense."""
    if old.correction is None:
        return new
    labels = old.correction.labels
    return corrected(new, labels if places is None else np.where(labels < 0, -1, places[labels]))


def corrected_table(record: Record, level: float) -> pd.DataFrame:
    """The corrected shares, with the senses in alphabetical order unless all were guided."""
    table, senses = prevalence_table(record, level), record.senses
    table.loc[table["uses"] == 0, ["mean", "lower", "upper"]] = np.nan
    order = np.arange(len(senses)) if record.pinned == len(senses) else np.argsort(senses)
    rows = table.index.to_numpy().reshape(-1, len(senses))[:, order]
    return table.iloc[rows.ravel()].reset_index(drop=True)


def _unguided_probability(record: Record) -> np.ndarray:
    """[snippet, sense + 1], with what is set aside last.

    Importance weights take a guiding label's pull back out of the draws.
    """
    known = np.full(len(record.data), -1) if record.bound.known is None else record.bound.known
    largest = np.sqrt(len(record.prevalence) * len(record.kept_draws))
    total = np.zeros(record.groups.sense_probability.shape)
    defined = record.bound.weights_of(record.data, by_labels=False)
    for outcome in record.each_outcome(record.bound.unguided_counts._replace(log_allowed=defined)):
        probability = np.asarray(outcome.sense_probability, float)
        of_label = np.where(known < 0, 1.0, probability[np.arange(len(known)), known])
        total += probability / of_label.clip(1 / largest**2)[:, None]
    members = np.eye(len(record.senses) + 1)[record.choice_of_group]
    return total / total.sum(1, keepdims=True) @ members


def _errors(root: Any, genres: int, log_q: Any, cell: Any, document: Any, label: Any) -> None:
    """The model above. `root` is the Cholesky factor for the shift; a label of -1 is padding."""
    room, labels = log_q.shape
    noise = numpyro.sample("noise", Normal().expand([genres, len(root), labels]).to_event(3))
    shift = numpyro.deterministic("shift", (root @ noise).reshape(-1, labels))
    slope = numpyro.sample("slope", Normal(1.0, _SLOPE_SD))
    offset = numpyro.sample("offset", Normal(0.0, _OFFSET_SD).expand([room, labels]).to_event(2))
    logits = slope * log_q + shift[cell] + jnp.asarray(offset)[document]
    numpyro.factor("label", (jax.nn.log_softmax(logits) * jax.nn.one_hot(label, labels)).sum())


def _run(genres: int, key: Any, root: Any, *arrays: Any) -> dict[str, Any]:
    chain = MCMC(NUTS(_errors), num_warmup=_WARMUP, num_samples=_DRAWS, progress_bar=False)
    chain.run(key, root, genres, *arrays)
    return chain.get_samples()


def _sample(shape: tuple[int, ...], arrays: tuple[np.ndarray, ...], seed: int) -> dict[str, Any]:
    """Draw from `_errors`. `arrays` are its last four arguments, not yet padded."""
    genres, periods = shape
    prior = TimeSeries.stationary(DiSC.alpha_phi, DiSC.kappa_phi, (periods, 1))
    root = np.linalg.cholesky(np.linalg.inv(prior.precision()))
    spare = bucket(len(arrays[0])) - len(arrays[0])
    padded = [np.concatenate([a, np.full((spare, *a.shape[1:]), -1, a.dtype)]) for a in arrays]
    run = compiling.program(_run, genres, like=(root, padded), options=compiling.ONE_THREAD)
    return jax.tree.map(np.asarray, run(jax.random.key(seed), root, *padded))
