"""What the user says of the senses, as a log weight for each sense of each snippet."""

from collections.abc import Sequence

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.models.counts import Counts

# Far enough down that its exponential is zero, and finite so that gradients are.
_IMPOSSIBLE = -1e9
# A seed word counts as a label that is wrong about one time in twenty.
SEED_ODDS = 20.0


def from_labels(known: np.ndarray, senses: int) -> np.ndarray:
    """[sense, snippet]. `known` gives each snippet's sense, or -1."""
    ruled_out = (known >= 0) & (known != np.arange(senses)[:, None])
    return np.where(ruled_out, _IMPOSSIBLE, 0.0)


def from_seed_words(seeds: Sequence[Sequence[int]], data: Snippets, senses: int) -> np.ndarray:
    """[sense, snippet]. `seeds` has the ids of the first senses' words."""
    holds = holding(seeds, data, senses)
    return np.where(holds.any(0) & ~holds, -np.log(SEED_ODDS), 0.0)


def holding(seeds: Sequence[Sequence[int]], data: Snippets, senses: int) -> np.ndarray:
    """[sense, snippet]: whether the snippet has a seed word of the sense."""
    snippet = np.repeat(np.arange(len(data)), data.lengths)
    holds = np.zeros((senses, len(data)), bool)
    for sense, words in enumerate(seeds):
        holds[sense, snippet[np.isin(data.word_ids, words)]] = True
    return holds


def guided(counts: Counts, log_weights: np.ndarray) -> Counts:
    padding = len(counts.length) - log_weights.shape[1]
    return counts._replace(log_allowed=np.pad(log_weights, ((0, 0), (0, padding))))
