"""The word class of each use of an English word, read off its sense vector by a linear head.

adapter.md says how the heads were trained, and how often they are right.
"""

import functools
from pathlib import Path

import numpy as np
import scipy.special
from safetensors.numpy import load_file

from disc_jax.corpus.text.tags import CLASSES

FILE = Path(__file__).with_name("word-classes.safetensors")
_ROUNDS = 10
_STEADYING = 1.0  # uses, shared among the classes

Head = np.ndarray  # [dimension and then the bias, class]


@functools.cache
def head_of(encoder: str) -> Head | None:
    return load_file(FILE).get(encoder)


def classes_of(head: Head, senses: np.ndarray) -> np.ndarray:
    """The place in CLASSES of each of one word's uses.

    The word's own shares are fed back, so that a few doubtful uses make no class.
    """
    alone = probability = scipy.special.softmax(senses @ head[:-1] + head[-1], 1)
    for _ in range(_ROUNDS):
        probability = alone * (probability.sum(0) + _STEADYING / len(CLASSES))
        probability /= probability.sum(1, keepdims=True)
    return probability.argmax(1)
