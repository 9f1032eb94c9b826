"""From a word's embeddings to the few numbers by which its uses are grouped.

Each use is drawn toward its nearest neighbours, which averages away what is peculiar to its
sentence. The first principal components of the result are scaled to a mean variance of 1.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import scipy.linalg

from disc_jax.corpus.snippets.embeddings import in_blocks
from disc_jax.encoders.encoder import SNIPPET_WEIGHT
from disc_jax.errors import InputError

_NEIGHBOURS = 8
_PULL = 1 / 3  # the neighbours' part in a use's vector
_SEARCH_DIMENSIONS = 64
_MOST_LANDMARKS = 2000
# The encoder's own weight on the words around the target would group uses by their topic.
_SNIPPET_WEIGHT = 0.8
_SAME = 1e-6  # as a squared distance, over the mean one


class Space(NamedTuple):
    centre: np.ndarray  # [embedding]
    axes: np.ndarray  # [embedding, dimension], with the scale
    search_axes: np.ndarray  # [embedding, search dimension], in which neighbours are sought
    landmarks: np.ndarray  # [landmark, search dimension]: the uses that can be neighbours
    landmark_values: np.ndarray  # [landmark, dimension]

    def values(self, embeddings: np.ndarray) -> np.ndarray:
        """[use, dimension]. A use gets the same values whichever others come with it."""
        return np.concatenate([self._of(block - self.centre) for block in in_blocks(embeddings)])

    def _of(self, centred: np.ndarray) -> np.ndarray:
        if not len(self.landmarks):
            return centred @ self.axes
        nearest = _nearest(centred @ self.search_axes, self.landmarks)
        return _pulled(centred @ self.axes, self.landmark_values[nearest])


def of(basis: Mapping[str, np.ndarray]) -> Space:
    return Space(*(basis[name] for name in Space._fields))


def as_given(width: int) -> Space:
    return Space(np.zeros(width), np.eye(width), *np.zeros((3, 0, 0)))


def learned(embeddings: np.ndarray, dimensions: int, has_halves: bool) -> Space:
    """Find the space. With `has_halves`, a row is the target's vector and then its snippet's."""
    width = embeddings.shape[1]
    weights = np.ones(width)
    if has_halves:
        weights[width // 2 :] = _SNIPPET_WEIGHT / SNIPPET_WEIGHT
    centre = embeddings.mean(0, dtype=float)
    centred = (embeddings - centre) * weights
    if not np.vdot(centred, centred) > 1e-12 * len(centred) * centre @ centre:
        raise InputError(
            "Every snippet has the same embedding, so no sense can be told from another. Check "
            "that the texts differ, and that each vector is of one use and not of the word."
        )
    search_axes = _principal_axes(centred, max(_SEARCH_DIMENSIONS, dimensions))
    places = centred @ search_axes
    landmarks = places[:_MOST_LANDMARKS]
    smoothed = _pulled(places, landmarks[_nearest(places, landmarks)])
    axes = _principal_axes(smoothed - smoothed.mean(0), dimensions)
    axes /= np.sqrt((smoothed @ axes).var(0).mean())
    search_axes *= weights[:, None]
    return Space(centre, search_axes @ axes, search_axes, landmarks, landmarks @ axes)


def squared_distances(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """[..., point, other]"""
    distances = points @ (-2 * others.swapaxes(-1, -2))
    distances += (points**2).sum(-1)[..., None]
    distances += (others**2).sum(-1)[..., None, :]
    return np.maximum(distances, 0, out=distances)


def _pulled(places: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    return (1 - _PULL) * places + _PULL * neighbours.mean(1)


def _nearest(places: np.ndarray, landmarks: np.ndarray) -> np.ndarray:
    """[use, neighbour]. Copies of a use, itself among them, come last."""
    distances = squared_distances(places, landmarks)
    distances[distances <= _SAME * (landmarks**2).sum(1).mean()] = np.inf
    # Among a few uses, eight neighbours would reach into every group.
    neighbours = int(np.clip(len(landmarks) // _NEIGHBOURS, 1, _NEIGHBOURS))
    return np.argpartition(distances, neighbours - 1, axis=1)[:, :neighbours]


def _principal_axes(centred: np.ndarray, most: int) -> np.ndarray:
    """[column, axis], of unit length, the widest first."""
    rows, columns = centred.shape
    # With fewer rows than columns, their own products give the same axes sooner.
    products = centred @ centred.T if rows < columns else centred.T @ centred
    vectors = scipy.linalg.eigh(products, driver="evd")[1][:, ::-1][:, :most]
    axes = np.linalg.qr(centred.T @ vectors)[0] if rows < columns else vectors
    # The sign of an eigenvector is arbitrary, and can differ between machines.
    return axes * np.sign(axes[np.abs(axes).argmax(0), range(axes.shape[1])])
