"""A training run: its steps, its checkpoint, and the encoder that it has reached."""

import dataclasses
import functools
import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax
import safetensors
import safetensors.numpy

from disc_jax.encoders.cloze.network import Weights
from training.cloze.corpus import Corpus
from training.cloze.learning import Batch, Batches, Table, losses, optimiser, rate_at
from training.cloze.senses import Senses
from training.cloze.start import first_weights, stems_of

_WATCHED_BATCHES = 20


@dataclass(frozen=True)
class Settings:
    steps: int = 24_000  # the rates fall over the second half, and until then this may be changed
    width: int = 192
    layers: int = 3
    lemmas: int = 20_000
    rate: float = 0.002
    table_rate: float = 0.02


class State(NamedTuple):
    weights: Weights
    moments: optax.OptState
    lemmas: Table
    stems: Table

    def vectors(self, lemmas: jax.Array, stems: jax.Array) -> jax.Array:
        return self.lemmas.vectors[lemmas] + self.stems.vectors[stems[lemmas]].mean(-2)


class Run:
    def __init__(
        self, corpus: Corpus, senses: Senses, settings: Settings, checkpoint: Path
    ) -> None:
        self._settings, self._checkpoint = settings, checkpoint
        self._batches = Batches(corpus, senses)
        self._stems = jnp.asarray(stems_of([*corpus.vocabulary.lemmas]))
        self._senses = jax.tree.map(jnp.asarray, senses._replace(tags=np.zeros(0)))
        digest = hashlib.sha256(corpus.words.tobytes() + senses.tags.tobytes()).hexdigest()
        self._identity = json.dumps(dataclasses.asdict(settings) | {"steps": 0, "corpus": digest})
        is_begun = checkpoint.exists()
        weights = first_weights(corpus, settings.width, settings.layers, by_company=not is_begun)
        tables = [Table(x, np.zeros(len(x))) for x in (weights.pop("lemmas"), weights.pop("stems"))]
        state = State(weights, optimiser(settings.rate).init(weights), *tables)
        self.step, state = self._restored(state) if is_begun else (0, state)
        self._state = jax.tree.map(jnp.array, state)

    def advance(self) -> np.ndarray:
        batch, fixed = self._batches.draw(self.step), (self._stems, self._senses, self._settings)
        self._state, found = _advanced(self._state, self.step, batch, *fixed)
        self.step += 1
        return np.asarray(found)

    def watched_losses(self) -> np.ndarray:
        """On the stretches of the corpus that are never trained on."""
        state, found = self._state, []
        for number in range(_WATCHED_BATCHES):
            batch = self._batches.draw(number, is_watched=True)
            vectors = state.vectors(batch.present, self._stems)
            found.append(jax.jit(losses)(state.weights, vectors, batch, self._senses))
        return np.mean(found, 0)

    def weights(self) -> dict[str, np.ndarray]:
        """As the encoder holds them, with each lemma's stems added to it."""
        lemmas = self._state.vectors(jnp.arange(len(self._stems)), self._stems)
        return jax.tree.map(np.array, {**self._state.weights, "lemmas": lemmas})

    def save(self) -> None:
        arrays = {str(n): np.asarray(x) for n, x in enumerate(jax.tree.leaves(self._state))}
        partial = self._checkpoint.with_suffix(".partial")
        notes = {"identity": self._identity, "step": str(self.step)}
        safetensors.numpy.save_file(arrays, partial, notes)
        partial.replace(self._checkpoint)

    def _restored(self, like: State) -> tuple[int, State]:
        with safetensors.safe_open(self._checkpoint, "numpy") as file:
            notes = file.metadata()
            if notes["identity"] != self._identity:
                raise SystemExit(
                    f"{self._checkpoint} is of another corpus or other settings. Delete it, or "
                    "name another --out."
                )
            tree = jax.tree.structure(like)
            leaves = [file.get_tensor(str(n)) for n in range(tree.num_leaves)]
        return int(notes["step"]), tree.unflatten(leaves)


@functools.partial(jax.jit, static_argnames="settings", donate_argnames="state")
def _advanced(
    state: State,
    step: jax.Array,
    batch: Batch,
    stems: jax.Array,
    senses: Senses,
    settings: Settings,
) -> tuple[State, jax.Array]:
    def total(weights: Weights, vectors: jax.Array) -> tuple[jax.Array, jax.Array]:
        each = losses(weights, vectors, batch, senses)
        return each.sum(), each

    vectors, share = state.vectors(batch.present, stems), rate_at(step, settings.steps)
    (slopes, by_lemma), each = jax.grad(total, (0, 1), has_aux=True)(state.weights, vectors)
    changes, moments = optimiser(settings.rate).update(slopes, state.moments, state.weights)
    weights = jax.tree.map(lambda x, change: x + share * change, state.weights, changes)
    own, rate = stems[batch.present], share * settings.table_rate
    lemmas = state.lemmas.moved(batch.present, by_lemma, rate)
    by_stem = by_lemma[:, None] / own.shape[1]
    return State(weights, moments, lemmas, state.stems.moved(own, by_stem, rate)), each
