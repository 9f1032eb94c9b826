"""A word's main divisions, which stand for its senses. They are found without the dates."""

import numpy as np
import scipy.linalg
from scipy.cluster.hierarchy import fcluster, linkage

from disc_jax.analysis.joining import in_meaning

_GROUPS, _COMPONENTS = 6, 10
_ONE_SENSE = 0.9  # of the cosine within two groups, if that across them is as large
_FEWEST, _LEAST_SHARE = 3, 0.05


def senses_of(vectors: np.ndarray) -> np.ndarray:
    """[use, sense], with a 1 in each row: Ward's groups, with the small and the alike joined."""
    centred = vectors - vectors.mean(0)
    largest = max(len(vectors) - _COMPONENTS, 0), len(vectors) - 1
    sizes, axes = scipy.linalg.eigh(centred @ centred.T, subset_by_index=largest)
    points = axes * np.sqrt(sizes.clip(0))
    group = fcluster(linkage(points, "ward"), _GROUPS, "maxclust") - 1
    in_group = np.eye(group.max() + 1)[group]
    members, nearness = np.eye(group.max() + 1), in_meaning(vectors, in_group)
    while len(members) > 1:
        uses = members @ in_group.sum(0)
        is_small = uses.min() < max(_FEWEST, _LEAST_SHARE * len(vectors))
        near = nearness(members)
        if is_small:  # too few to say how alike they are, so they go to the nearest on average
            centres = members @ in_group.T @ vectors / uses[:, None]
            near = np.where(
                (np.arange(len(uses)) == uses.argmin())[:, None], centres @ centres.T, -1
            )
        np.fill_diagonal(near, -np.inf)
        if not is_small and near.max() < _ONE_SENSE:
            break
        first, second = divmod(int(near.argmax()), len(members))
        members[second] += members[first]
        members = np.delete(members, first, 0)
    return in_group @ members.T
