"""A batch of passages, its loss, and the optimisers."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax

from disc_jax.encoders.cloze.network import Weights, guesses
from disc_jax.encoders.cloze.vocabulary import ABSENT, NO_MARK, UNKNOWN
from training.cloze.corpus import Corpus
from training.cloze.senses import Senses
from training.cloze.start import rarity

_PASSAGES, _WORDS, _PLACES = 32, 64, 20
_WATCHED_ONE_IN, _STRETCH = 100, 2048
_DROPPED = 0.1  # of the words around, so that no passage is learned by heart
_UNPUNCTUATED = 0.3  # of the passages, since many texts come so
_MOST_LEMMAS = 896  # in a batch. There are hardly ever so many, and any more count as unknown.
_WARM_STEPS, _COOLING = 100, 0.5


class Batch(NamedTuple):
    words: np.ndarray  # [passage, word, (lemma, ending, mark)]
    places: np.ndarray  # [passage, place]
    lemmas: np.ndarray  # [passage * place]
    senses: np.ndarray  # [passage * place]
    present: np.ndarray  # the lemmas that occur, which those of `words` and `lemmas` point into


class Batches:
    def __init__(self, corpus: Corpus, senses: Senses) -> None:
        self._corpus, self._tags = corpus, senses.tags
        self._appeal = rarity(corpus)[corpus.lemmas] * np.where(senses.tags >= 0, 2, 1) + 1e-12
        starts = np.arange(len(corpus.words) - _WORDS)
        first, last = ((starts + n) // _STRETCH % _WATCHED_ONE_IN == 1 for n in (0, _WORDS - 1))
        self._starts = {True: starts[first & last], False: starts[~first & ~last]}

    def draw(self, step: int, is_watched: bool = False) -> Batch:
        """The same for the same step, so that a run which was stopped goes on as it would have."""
        rng, corpus = np.random.default_rng([step, is_watched]), self._corpus
        rows = rng.choice(self._starts[is_watched], (_PASSAGES, 1)) + np.arange(_WORDS)
        places = np.argsort(rng.exponential(size=rows.shape) / self._appeal[rows])[:, :_PLACES]
        words, asked = corpus.words[rows], np.take_along_axis(rows, places, 1).ravel()
        if not is_watched:
            is_dropped = rng.random(rows.shape) < _DROPPED
            np.put_along_axis(is_dropped, places, False, 1)
            words[is_dropped, 0] = ABSENT
            words[rng.random(_PASSAGES) < _UNPUNCTUATED, :, 2] = NO_MARK
        lemmas = corpus.lemmas[asked]
        present = np.unique([ABSENT, UNKNOWN, *words[..., 0].ravel(), *lemmas])[:_MOST_LEMMAS]
        within = np.full(len(corpus.vocabulary.lemmas), UNKNOWN, np.int32)
        within[present] = np.arange(len(present))
        words[..., 0] = within[words[..., 0]]
        present = np.pad(present, (0, _MOST_LEMMAS - len(present)))
        return Batch(words, places, within[lemmas], self._tags[asked], present)


def losses(weights: Weights, vectors: jax.Array, batch: Batch, senses: Senses) -> jax.Array:
    """Of telling the lemma and the sense among the batch's, and the sense among its lemma's.

    `vectors` are those of the lemmas that are present.
    """
    guess = guesses(weights, batch.words, vectors[batch.words[..., 0]], batch.places)
    of_lemma, of_sense = (each.reshape(len(batch.lemmas), -1) for each in guess[:2])
    fits, lemmas = of_lemma @ vectors[batch.lemmas].T, batch.present[batch.lemmas]
    rivals, uses = senses.rivals[lemmas], senses.rival_uses[lemmas]
    odds = jnp.einsum("pd,prd->pr", of_sense, senses.goals[rivals]) + jnp.log(uses + 1e-9)
    is_right = (rivals == batch.senses[:, None]) & (uses > 0)
    return jnp.stack(
        [
            _among(fits, batch.lemmas, batch.lemmas > UNKNOWN),
            _among(of_sense @ senses.goals[batch.senses].T, batch.senses, batch.senses >= 0),
            -(jax.nn.log_softmax(odds) * is_right).sum() / len(odds),
        ]
    )


def _among(scores: jax.Array, truth: jax.Array, is_known: jax.Array) -> jax.Array:
    is_rival = (truth[:, None] != truth) & is_known | jnp.eye(len(truth), dtype=bool)
    total = jax.nn.logsumexp(jnp.where(is_rival, scores, -jnp.inf), 1)
    return ((total - jnp.diagonal(scores)) * is_known).mean()


def rate_at(step: jax.Array, steps: int) -> jax.Array:
    """As a share of the highest."""
    return jnp.clip(jnp.minimum((step + 1) / _WARM_STEPS, (1 - step / steps) / _COOLING), 0, 1)


def optimiser(rate: float) -> optax.GradientTransformation:
    def is_map(weights: Weights) -> dict[str, bool]:
        return {name: name not in ("distance", "nearness") for name in weights}

    return optax.adamw(rate, b2=0.98, weight_decay=0.05, mask=is_map)


class Table(NamedTuple):
    """Vectors that learn by Adagrad, row by row, so that a step touches only its own rows.

    Adam would throw a rare lemma far at each sight of it.
    """

    vectors: jax.Array
    squares: jax.Array

    def moved(self, rows: jax.Array, slopes: jax.Array, rate: jax.Array) -> "Table":
        squares = self.squares.at[rows].add((slopes**2).mean(-1))
        sizes = rate * jax.lax.rsqrt(squares[rows] + (_PASSAGES * _PLACES) ** -2.0)
        return Table(self.vectors.at[rows].add(-sizes[..., None] * slopes), squares)
