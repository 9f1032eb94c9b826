"""The senses of the corpus's own uses, as each draw of a trend would have them."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse

from disc_jax.analysis.trend.sampled import Sampled
from disc_jax.models.trend import predictor, shares


def imputed_totals(trend: Sampled, gather: scipy.sparse.csr_array, draws: int) -> np.ndarray:
    """[draw, total, choice]: the uses of each choice, added up by the [total, use] `gather`.

    Draw i belongs to the kept draw i, or to that of its remainder. An answer stands as given.
    """
    random, answers = np.random.default_rng(trend.how.seed), trend.evidence.answers
    kept, choices = len(trend.chains.each_whole_draw()), trend.evidence.probability.shape[1]
    totals = np.empty((draws, gather.shape[0], choices))
    for index, probability in zip(range(draws), _probabilities(trend), strict=False):
        so_far = probability.cumsum(0)
        for draw in range(index, draws, kept):
            chosen = (random.random(len(answers)) * so_far[-1] > so_far[:-1]).sum(0)
            totals[draw] = gather @ np.eye(choices)[np.where(answers < 0, chosen, answers)]
    return totals


def _probabilities(trend: Sampled) -> Iterator[np.ndarray]:
    """[choice, use] for each kept draw, in proportion."""
    uses = trend.uses
    evidence = (np.log(trend.evidence.probability) - uses.log_overall).T.astype(np.float32, "C")
    for sites in trend.chains.each_whole_draw():
        parts = predictor.parts_of_predictor(uses.design, sites, np)
        of_cells = shares.sense_logits(uses, sites, 0.0, *parts).T.astype(np.float32)
        logits = of_cells.take(trend.cell, 1) + sites["slope"] * evidence
        yield np.exp(logits - logits.max(0))
