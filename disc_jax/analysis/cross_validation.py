"""How well a fit predicts each snippet that it has not seen."""

import dataclasses
import math
from typing import NamedTuple

import numpy as np
import scipy.special

from disc_jax.analysis.record import Record
from disc_jax.inference import arviz_adapter
from disc_jax.inference.driver import sample_mode
from disc_jax.inference.watchers import Watchers
from disc_jax.models.counts import Counts
from disc_jax.progress import Progress

# Above this Pareto k, importance sampling cannot be trusted (Vehtari and others 2024).
_MAX_PARETO_K = 0.7
_MOST_VALUES = 50_000_000
_FOLD_DRAWS = 400
# By this many, one fit must predict better than another to be preferred.
STANDARD_ERRORS = 2.0


class PredictiveFit(NamedTuple):
    by_snippet: np.ndarray  # the log of each snippet's predictive probability
    unreliable: float  # the share of the snippets for which the estimate is in doubt


def leave_one_out(record: Record) -> PredictiveFit:
    """By Pareto-smoothed importance sampling, from the fit's own draws."""
    log_likelihood = _log_likelihoods(record, record.bound.counts(pad=False))
    informative = record.bound.has_evidence
    by_snippet, doubtful = log_likelihood.mean(1), 0
    varies = informative & (np.ptp(log_likelihood, axis=1) > 0)
    if varies.any():  # not with one group
        log_weights, pareto_k = arviz_adapter.smoothed_weights(-log_likelihood[varies])
        by_snippet[varies] = scipy.special.logsumexp(log_likelihood[varies] + log_weights, 1)
        doubtful = int(np.sum(~(pareto_k <= _MAX_PARETO_K)))
    if record.model.fixes_groups:  # whose centres have seen every use (Akaike 1974)
        centres = record.model.senses * record.bound.sizes["dimension"]
        by_snippet[informative] -= centres / informative.sum()
    return PredictiveFit(by_snippet, float(doubtful / informative.sum()))


def cross_validate(record: Record, folds: int, progress: Progress) -> PredictiveFit:
    fold = np.random.default_rng(record.settings.seed).permutation(len(record.data)) % folds
    by_snippet = np.zeros(len(fold))
    for held in (fold == number for number in np.unique(fold)):
        refitted = refit_without(record, held, progress)
        unseen = dataclasses.replace(refitted.bound, held_out=None).counts(pad=False)
        each = _log_likelihoods(refitted, unseen.take(np.flatnonzero(held)))
        by_snippet[held] = scipy.special.logsumexp(each, 1) - np.log(each.shape[1])
    return PredictiveFit(by_snippet, 0.0)


def refit_without(record: Record, held: np.ndarray, progress: Progress) -> Record:
    """Without these snippets' evidence or guidance. Chains start in the whole fit's mode."""
    draws = max(_FOLD_DRAWS // record.settings.chains, 50)
    settings = dataclasses.replace(record.settings, draws=draws, word_draws=None)
    bound = record.bound.without(held)
    request = dataclasses.replace(record.request, bound=bound, settings=settings)
    run = sample_mode(request, record.modes, Watchers(progress))
    return dataclasses.replace(record, bound=bound, **vars(run.sample))


def _log_likelihoods(record: Record, counts: Counts) -> np.ndarray:
    """[snippet, draw], with each snippet at its full weight."""
    counts = counts._replace(is_snippet=np.ones(len(counts.cell)))
    values = len(record.prevalence) * len(record.kept_draws) * len(counts.cell)
    outcomes = record.each_outcome(counts, stride=math.ceil(values / _MOST_VALUES))
    return np.stack([outcome.snippet_log_likelihood for outcome in outcomes], 1).astype(float)
