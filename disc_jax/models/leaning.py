"""How much each use leans to each sense, by its likeness to that sense's definition or examples.

Labelled uses are examples too. Without this, a few labels could not move senses that hundreds
of unlabelled uses hold in place. A use's log weight for a sense grows with its cosine to the
sense's direction, in standard deviations over the fit's uses.
"""

from typing import NamedTuple

import numpy as np

from disc_jax.corpus.snippets.embeddings import in_blocks
from disc_jax.encoders.encoder import unit

_STRENGTH = 1.5
# Few uses come this near to the definition of a word that has nothing to do with them.
_UNRELATED = 0.2


class Leaning(NamedTuple):
    slope: np.ndarray  # [sense, dimension]
    offset: np.ndarray  # [sense]

    def log_weights(self, embeddings: np.ndarray) -> np.ndarray:
        """[sense, snippet], at most 0."""
        weights = _along(self.slope, embeddings).T + self.offset[:, None]
        return (weights - weights.max(0)) * embeddings.any(1)


def leaning(
    embeddings: np.ndarray, senses: int, defined: np.ndarray | None, known: np.ndarray | None
) -> Leaning | None:
    """Each sense's direction, from `embed_definitions` and from each snippet's sense or -1."""
    sums = np.zeros((2, senses, embeddings.shape[1]))
    if defined is not None:
        sums[:, : defined.shape[1]] = defined
    if known is not None:
        np.add.at(sums[1], known[known >= 0], unit(embeddings[known >= 0]))
    directions, has, seen = unit(sums), np.abs(sums).sum(-1) > 0, embeddings.any(1)
    if not has.any():
        return None
    # Two uses are far more alike than a use and a definition, so each kind has its own scale.
    slopes, offsets = np.zeros_like(sums), np.zeros(has.shape)
    for kind in np.flatnonzero(has.any(1)):
        cosines = _along(directions[kind, has[kind]], embeddings)[seen]
        scale = _STRENGTH / max(cosines.std(0).mean(), 1e-3)
        slopes[kind] = scale * directions[kind]
        offsets[kind, has[kind]] = -scale * (cosines.mean() if kind else _UNRELATED)
    kinds, given = has.sum(0).clip(1), has.any(0)
    slope, offset = slopes.sum(0) / kinds[:, None], offsets.sum(0) / kinds
    # Any other sense takes the uses that the given ones suit less than usual, or not at all.
    offset[~given] = max((_along(slope, embeddings)[seen] + offset)[:, given].max(1).mean(), 0)
    return Leaning(slope, offset)


def _along(directions: np.ndarray, embeddings: np.ndarray) -> np.ndarray:
    """[snippet, direction]"""
    return np.concatenate([unit(block) @ directions.T for block in in_blocks(embeddings)])
