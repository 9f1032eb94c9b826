"""A transformer that asks, at any place in a passage, what word would fit there.

A place attends to the plain vectors of the words around it, and never to its own word or another
form of it. So one pass reads every place with its word hidden, as in Shin and others (2020),
"Fast and accurate deep bidirectional language representations for unsupervised learning".
"""

from collections.abc import Mapping
from typing import NamedTuple

import jax
import jax.numpy as jnp

from disc_jax.encoders.cloze.vocabulary import ABSENT

REACH = 24  # words on each side
HEADS = 8

Weights = Mapping[str, jax.Array]


class Guess(NamedTuple):
    """Each is [passage, place, dimension]."""

    lemma: jax.Array  # its product with a lemma's vector is how well that lemma fits
    sense: jax.Array  # likewise with the goal of a WordNet sense
    topic: jax.Array  # the mean of the vectors of the lemmas around, the nearer counting more


def guesses(weights: Weights, words: jax.Array, lemmas: jax.Array, places: jax.Array) -> Guess:
    """`words` is [passage, word, (lemma, ending, mark)], and `lemmas` has their lemmas' vectors."""
    lemma, ending, mark = jnp.moveaxis(words, -1, 0)
    ahead = jnp.arange(words.shape[1]) - places[..., None]  # [passage, place, word]
    is_other = lemma[:, None] != jnp.take_along_axis(lemma, places, 1)[..., None]
    is_seen = is_other & (lemma != ABSENT)[:, None] & (jnp.abs(ahead) <= REACH)
    unseen = jnp.where(is_seen, 0.0, -jnp.inf)

    marks = jax.nn.one_hot(mark, len(weights["marks"])) @ weights["marks"]
    context = _normed(lemmas + weights["endings"][ending] + marks)
    pull = (
        _by_distance(weights["nearness"], places, words.shape[1])
        + (context @ weights["salience"])[:, None]
    )
    topic = _attention(pull + unseen) @ lemmas
    state = _normed(topic + jnp.take_along_axis(marks, places[..., None], 1))
    key, value = (_by_head(context @ weights[name]) for name in ("key", "value"))  # of all layers
    for layer in range(len(weights["query"])):
        bias = _by_distance(weights["distance"][layer].T, places, words.shape[1])
        bias = bias.swapaxes(1, 2) + unseen[:, None]
        query = _by_head(_normed(state) @ weights["query"][layer])
        scores = query @ key.swapaxes(-1, -2) * query.shape[-1] ** -0.5
        heard = (_attention(scores + bias) @ value).swapaxes(1, 2).reshape(state.shape)
        state += heard @ weights["out"][layer]
        state += jax.nn.relu(_normed(state) @ weights["up"][layer]) @ weights["down"][layer]
    state = _normed(state)
    return Guess(state @ weights["to_lemma"], state @ weights["to_sense"], topic)


def vectors_at_the_middle(weights: Weights, words: jax.Array) -> jax.Array:
    """[window, part, dimension]: the three of a `Guess`, and the mean of the rarer words around."""
    lemma = words[..., 0]
    around = weights["lemmas"][lemma]
    guess = guesses(weights, words, around, jnp.full((len(words), 1), REACH))
    nearness = (2.0 + jnp.abs(jnp.arange(-REACH, REACH + 1))) ** -0.5
    counted = weights["rarity"][lemma] * nearness * (lemma != lemma[:, REACH, None])
    return jnp.concatenate([*guess, counted[:, None] @ _normed(around)], 1)


def _by_distance(values: jax.Array, places: jax.Array, length: int) -> jax.Array:
    """From [..., distance] to [passage, place, ..., word], by products, whose slopes are quick."""
    ahead = jnp.arange(length) - jnp.arange(length)[:, None]
    table = jnp.einsum("...d,qwd->q...w", values, jax.nn.one_hot(ahead + REACH, 2 * REACH + 1))
    return jnp.tensordot(jax.nn.one_hot(places, length), table, 1)


def _normed(vectors: jax.Array) -> jax.Array:
    return vectors * jax.lax.rsqrt((vectors**2).mean(-1, keepdims=True) + 1e-8)


def _by_head(vectors: jax.Array) -> jax.Array:
    return vectors.reshape(*vectors.shape[:2], HEADS, -1).swapaxes(1, 2)


def _attention(scores: jax.Array) -> jax.Array:
    """A softmax with one more score, of 0, so that a place may attend to nothing."""
    top = jax.lax.stop_gradient(jnp.maximum(scores.max(-1, keepdims=True), 0))
    raised = jnp.exp(scores - top)
    return raised / (raised.sum(-1, keepdims=True) + jnp.exp(-top))
