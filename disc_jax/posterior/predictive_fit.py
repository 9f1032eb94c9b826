"""How well a fit predicts each snippet that it has not seen."""

import dataclasses
from typing import NamedTuple

import numpy as np
import scipy.special

from disc_jax.inference import arviz_adapter
from disc_jax.inference.driver import sample_mode
from disc_jax.inference.sampling import Watchers
from disc_jax.posterior.outcomes import each_outcome
from disc_jax.posterior.record import Record
from disc_jax.progress import Progress

# Above this Pareto k, importance sampling cannot be trusted (Vehtari and others 2024).
_MAX_PARETO_K = 0.7
_MOST_VALUES = 50_000_000
_FOLD_DRAWS = 400


class PredictiveFit(NamedTuple):
    by_snippet: np.ndarray  # the log of each snippet's predictive probability
    unreliable: float  # the share of the snippets for which the estimate is in doubt


def leave_one_out(record: Record) -> PredictiveFit:
    """By Pareto-smoothed importance sampling, from the fit's own draws."""
    log_likelihood = _log_likelihoods(record)
    informative = record.data.lengths > 0
    log_weights, pareto_k = arviz_adapter.smoothed_weights(-log_likelihood[informative])
    by_snippet = log_likelihood.mean(1)
    by_snippet[informative] = scipy.special.logsumexp(log_likelihood[informative] + log_weights, 1)
    return PredictiveFit(by_snippet, float(np.mean(~(pareto_k <= _MAX_PARETO_K))))


def cross_validate(record: Record, folds: int, progress: Progress) -> PredictiveFit:
    """Refit without each fold's words and labels. Chains start in the whole fit's mode."""
    target, data = record.target, record.data
    fold = np.random.default_rng(record.settings.seed).permutation(len(data)) % folds
    draws = max(_FOLD_DRAWS // record.settings.chains, 50)
    settings = dataclasses.replace(record.settings, draws=draws, word_draws=None)
    by_snippet = np.zeros(len(data))
    for held in (fold == number for number in range(folds)):
        # The snippets stay, empty, so that every parameter keeps its place.
        blanked = dataclasses.replace(
            data,
            word_ids=data.word_ids[~np.repeat(held, data.lengths)],
            lengths=np.where(held, 0, data.lengths),
        )
        known = None if target.known is None else np.where(held, -1, target.known)
        training = dataclasses.replace(target, data=blanked, known=known)
        mode = record.modes[record.mode]
        run = sample_mode(training, record.sampler, settings, mode, Watchers(progress))
        refit = dataclasses.replace(record, **vars(run.sample))
        each = _log_likelihoods(refit)[held]
        by_snippet[held] = scipy.special.logsumexp(each, 1) - np.log(each.shape[1])
    return PredictiveFit(by_snippet, 0.0)


def _log_likelihoods(record: Record) -> np.ndarray:
    """[snippet, draw]"""
    draws = list(record.each_kept_draw())
    stride = -(-len(draws) * len(record.data) // _MOST_VALUES)
    outcomes = each_outcome(record.model, record.target.counts(pad=False), draws[::stride])
    return np.stack([outcome.snippet_log_likelihood for outcome in outcomes], 1).astype(float)
