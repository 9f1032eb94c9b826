"""Shares corrected by the fit's errors on snippets that the user labelled at random.

    p(label of d = k) = softmax_k( slope · log q[d,k] + shift[g,t,k] + quirk[document, k] )

q is what the fit makes of a snippet without its label. The shift has the paper's prior for φ,
so that the few labels of one period are read together with those of its neighbours.
"""

import functools
import warnings
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import pandas as pd
from numpyro.distributions import Normal
from numpyro.infer import MCMC, NUTS

from disc_jax.analysis.labels import scoring
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import interval_table
from disc_jax.errors import FitWarning, InputError
from disc_jax.inference.convergence import assess
from disc_jax.models import DiSC
from disc_jax.models.counts import bucket, document_index
from disc_jax.models.priors import TimeSeries

_SLOPE_SD = 0.5
_QUIRK_SD = 1.0
# No fit is surer of a real snippet than this, whatever it says.
_LEAST_PROBABILITY = 1e-3
_WARMUP, _DRAWS = 400, 2000


def corrected_table(
    record: Record, labels: Sequence[str | None], level: float, seed: int
) -> pd.DataFrame:
    data = record.data
    names = _names(record, labels)
    rows = np.flatnonzero([label is not None for label in labels])
    truth = np.array([names.index(label) for label in labels if label is not None])
    probability = _without_own_labels(record)
    required = {k: names.index(s) for k, s in enumerate(record.guided_senses) if s in names}
    matched = scoring.match(probability[rows], np.eye(len(names))[truth], "merge", required)
    log_q = np.log(scoring.by_label(probability, matched, len(names)) + _LEAST_PROBABILITY)

    uses, document = data.counts.to_numpy(), document_index(data)
    cell = data.genre_index * len(data.periods) + data.period_index
    met, position = np.unique(document[rows], return_inverse=True)
    posterior = _sample(uses.shape, (log_q[rows], cell[rows], position, truth), seed)

    random = np.random.default_rng(seed)
    totals = np.empty((_DRAWS, uses.size * len(names)))
    for index in range(_DRAWS):
        quirk = random.normal(0, _QUIRK_SD, (document.max() + 1, len(names)))
        quirk[met] = posterior["quirk"][index, : len(met)]
        logits = (
            posterior["slope"][index] * log_q + posterior["shift"][index][cell] + quirk[document]
        )
        drawn = (logits + random.gumbel(size=logits.shape)).argmax(1)
        drawn[rows] = truth
        totals[index] = np.bincount(cell * len(names) + drawn, minlength=totals.shape[1])
    shares = totals.reshape(1, _DRAWS, *uses.shape, -1) / uses.clip(1)[..., None]
    axes = {"genre": data.genres, "period": data.periods, "sense": names}
    table = interval_table(shares, axes, level).assign(
        uses=np.repeat(uses, len(names)),
        labelled=np.repeat(np.bincount(cell[rows], minlength=uses.size), len(names)),
    )
    table.loc[table["uses"] == 0, ["mean", "lower", "upper"]] = np.nan
    return table


def _names(record: Record, labels: Sequence[str | None]) -> list[Any]:
    """A sense that the user named counts even if the sample missed it."""
    given = {label for label in labels if label is not None}
    named = record.guided_senses if given <= set(record.guided_senses) else ()
    names = list(named) or sorted(given)
    if not 2 <= len(names) <= len(record.senses):
        raise InputError(
            f"The labels name {len(names)} senses, and the fit has {len(record.senses)}. A "
            "correction needs at least two, and no more than the fit has. Label more snippets, "
            "or fit again with more senses."
        )
    return names


def _without_own_labels(record: Record) -> np.ndarray:
    """[snippet, sense]. Importance weights take a label's pull back out of the draws."""
    known = np.full(len(record.data), -1) if record.bound.known is None else record.bound.known
    largest = np.sqrt(len(record.prevalence) * len(record.kept_draws))
    total = np.zeros(record.sense_probability.shape)
    defined = record.bound.leaning_of(record.data, by_labels=False)
    for outcome in record.each_outcome(record.bound.unguided_counts._replace(log_allowed=defined)):
        probability = np.asarray(outcome.sense_probability, float)
        own = np.where(known < 0, 1.0, probability[np.arange(len(known)), known])
        total += probability / own.clip(1 / largest**2)[:, None]
    return total / total.sum(1, keepdims=True)


def _errors(root: Any, genres: int, log_q: Any, cell: Any, document: Any, label: Any) -> None:
    """`root` is the Cholesky factor of the shift's covariance. A label of -1 is padding."""
    room, labels = log_q.shape
    noise = numpyro.sample("noise", Normal().expand([genres, len(root), labels]).to_event(3))
    shift = numpyro.deterministic("shift", (root @ noise).reshape(-1, labels))
    slope = numpyro.sample("slope", Normal(1.0, _SLOPE_SD))
    quirk = numpyro.sample("quirk", Normal(0.0, _QUIRK_SD).expand([room, labels]).to_event(2))
    logits = slope * log_q + shift[cell] + jnp.asarray(quirk)[document]
    numpyro.factor("label", (jax.nn.log_softmax(logits) * jax.nn.one_hot(label, labels)).sum())


@functools.partial(jax.jit, static_argnums=2)
def _run(key: Any, root: Any, genres: int, *arrays: Any) -> dict[str, Any]:
    chain = MCMC(NUTS(_errors), num_warmup=_WARMUP, num_samples=_DRAWS, progress_bar=False)
    chain.run(key, root, genres, *arrays)
    return chain.get_samples()


def _sample(shape: tuple[int, ...], arrays: tuple[np.ndarray, ...], seed: int) -> dict[str, Any]:
    """`arrays` are the last four arguments of `_errors`, not yet padded."""
    genres, periods = shape
    prior = TimeSeries.stationary(DiSC.alpha_phi, DiSC.kappa_phi, (periods, 1))
    root = np.linalg.cholesky(np.linalg.inv(prior.precision()))
    spare = bucket(len(arrays[0])) - len(arrays[0])
    padded = (np.concatenate([a, np.full((spare, *a.shape[1:]), -1, a.dtype)]) for a in arrays)
    posterior = jax.tree.map(np.asarray, _run(jax.random.key(seed), root, genres, *padded))
    if assess(posterior["shift"][None]).shortfall > 3:
        message = "The correction did not converge, so it could change with another seed."
        warnings.warn(message, FitWarning, stacklevel=4)
    return posterior
