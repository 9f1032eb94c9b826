"""How a base model is told where each piece stands."""

from collections.abc import Mapping

import numpy as np

from disc_jax.encoders.bases import Base
from disc_jax.encoders.pieces import LONGEST_SHARED

_EXACT, _BUCKETS_A_SIDE, _FARTHEST = 8, 16, 128


def place_embeddings(base: Base, tensors: Mapping[str, np.ndarray]) -> np.ndarray:
    """[place, width]: what is added to each piece's embedding. MPNet has no token types."""
    places = tensors["embeddings.position_embeddings.weight"][base.first_place :]
    types = tensors.get("embeddings.token_type_embeddings.weight")
    return places.copy() if types is None else places + types[0]


def attention_biases(tensors: Mapping[str, np.ndarray]) -> np.ndarray | None:
    """[head, from, to]: what MPNet adds to every layer's attention scores. The others add none.

    A short distance has a bias of its own, and longer ones share theirs on a log scale, as in T5
    (Raffel and others 2020).
    """
    table = tensors.get("encoder.relative_attention_bias.weight")
    if table is None:
        return None
    ahead = np.arange(LONGEST_SHARED) - np.arange(LONGEST_SHARED)[:, None]
    distance = np.abs(ahead)
    reach = np.log2(np.maximum(distance, _EXACT) / _EXACT) / np.log2(_FARTHEST / _EXACT)
    far = _EXACT + (reach * (_BUCKETS_A_SIDE - _EXACT)).astype(int)
    bucket = np.where(distance < _EXACT, distance, far) + _BUCKETS_A_SIDE * (ahead > 0)
    return table[bucket].transpose(2, 0, 1)
