"""The package's own encoders: a published model with a sense adapter that adapter.md describes."""

import functools
import hashlib
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from safetensors.numpy import load

from disc_jax import hardware
from disc_jax.corpus.survey.passages import MarkedText
from disc_jax.encoders.bases import ENGLISH, QUICK, TOKENIZER, WEIGHTS, Base
from disc_jax.encoders.bert import Bert, mapped_rows
from disc_jax.encoders.encoder import BATCH, Encoder, OnDone, Use, joined, padded, unit, unit_mean
from disc_jax.encoders.pieces import LONGEST_SHARED, Shared, Window, splitter_for
from disc_jax.encoders.weights import find_files

SENSE_WIDTH = 384
_VERSION = 1  # raise it when the code changes the vectors, or the cache will give the old ones
_MOST_THREADS = 8
# Each is compiled when first met. They are closest where most passages and most snippets fall.
_LENGTHS = (
    *(16, 18, 20, 24, 28, 32, 36, 40, 42, 44, 46, 48, 52, 56, 60, 64, 72, 80, 96),
    LONGEST_SHARED,
)


class Reading(NamedTuple):
    vector: np.ndarray
    words: np.ndarray  # [word, SENSE_WIDTH], of unit length, like the vector's first half


def adapter_of(base: Base) -> Path:
    suffix = "" if base == QUICK else f"-{base.encoder}"
    return Path(__file__).with_name(f"adapter{suffix}.safetensors")


class TunedEncoder(Encoder):
    width, sense_width = 2 * SENSE_WIDTH, SENSE_WIDTH
    shares_passages = True

    def __init__(
        self, base: Base = QUICK, folder: Path | None = None, adapter: Path | None = None
    ) -> None:
        # Weights that were found only by their folder can be found again only by it.
        self.name = base.encoder if folder is None else str(folder)
        self.base, self.language = base, base.language
        self.reads_lemmas = base.language is None
        files, content = find_files(base, folder), (adapter or adapter_of(base)).read_bytes()
        self._splitter = splitter_for(base, files[TOKENIZER])
        self._weights = files[WEIGHTS]
        self._adapter = {name: x.astype(np.float32) for name, x in load(content).items()}
        self._adapter_sha256 = hashlib.sha256(content).hexdigest()
        self._heads = {
            head: (jnp.asarray(self._adapter[f"{head}.weight"].T), jnp.asarray(bias))
            for head in ("head", "topic")
            if (bias := self._adapter.get(f"{head}.bias")) is not None
        }
        self._loading = threading.Lock()
        self._passes: dict[bool, Bert] = {}

    def _forward(self, is_adapted: bool = True) -> Bert:
        """Loaded when it is first needed, which it never is if every use is in the cache."""
        with self._loading:
            if is_adapted not in self._passes:
                adapter = self._adapter if is_adapted else None
                self._passes[is_adapted] = Bert(self.base, self._weights, adapter)
            return self._passes[is_adapted]

    def _threads(self) -> int:
        """How many batches run at once. Between its products, one alone leaves cores idle."""
        return min(hardware.usable_cores(), _MOST_THREADS) if hardware.platform() == "cpu" else 1

    def _recipe(self) -> tuple:
        base = self.base
        parts = base.encoder, _VERSION, base.sha256, self._adapter_sha256, self._splitter.recipe
        return parts if base.snippet_scale == 1 else (*parts, base.snippet_scale)

    def _window(self, text: str, start: int, end: int) -> Window:
        return self._splitter.around(text, start, end)

    def words_around(self, use: Use, skipped: frozenset[str]) -> list[str]:
        return [word for word, _ in self._splitter.words(self._window(*use), skipped)]

    def uses_and_words(
        self, uses: list[Use], skipped: frozenset[str], on_done: OnDone = None
    ) -> list[Reading]:
        """One pass gives each use's vector, and a vector for each of its `words_around`."""
        read = functools.partial(self._read, skipped)
        return self._in_batches(read, [self._window(*use) for use in uses], on_done)

    def senses_in(self, passages: Sequence[MarkedText]) -> np.ndarray:
        windows = [window for each in passages for window in self._splitter.covering(*each)]
        return np.concatenate(self._in_batches(self._senses, windows))

    def _senses(self, windows: list[Shared]) -> list[np.ndarray]:
        pieces, present, wanted = _batch([Window(window.pieces, 0, 0) for window in windows])
        for row, window in enumerate(windows):
            for target in window.targets:
                wanted[row, target] = True
        found = self._forward().at(pieces, present, wanted)
        states = np.zeros((*wanted.shape, found.shape[1]), found.dtype)
        states[wanted] = found
        return self._of_words(states, [window.targets for window in windows])

    def _of_words(self, states: np.ndarray, words: list[list[slice]]) -> list[np.ndarray]:
        """For each window, the sense of each of these words in it."""
        means = [states[row, word].mean(0) for row, in_row in enumerate(words) for word in in_row]
        senses = self._through("head", unit(np.reshape(means, (-1, states.shape[2]))))
        return np.split(senses, np.cumsum([len(in_row) for in_row in words])[:-1])

    def _embed(self, windows: list[Window]) -> np.ndarray:
        return self._of_targets(*states_of(self._forward(), windows))

    def _read(self, skipped: frozenset[str], windows: list[Window]) -> list[Reading]:
        states, present, target = states_of(self._forward(), windows)
        words = [
            [pieces for _, pieces in self._splitter.words(window, skipped)] for window in windows
        ]
        vectors = self._of_targets(states, present, target)
        return list(map(Reading, vectors, self._of_words(states, words)))

    def _of_targets(
        self, states: np.ndarray, present: np.ndarray, target: np.ndarray
    ) -> np.ndarray:
        sense = self._through("head", unit_mean(states, target))
        topic = self._through("topic", unit_mean(states, present))
        return joined(sense, self.base.snippet_scale * topic)

    def _through(self, head: str, means: np.ndarray) -> np.ndarray:
        if head not in self._heads:
            return means
        return unit(mapped_rows(means, self._heads[head]))

    def _definitions(self, texts: list[str], word: str) -> np.ndarray:
        """The teacher's centred mean of each text, toward which training drew each use."""
        if self.base == ENGLISH:  # whose teacher is the quick one's base
            vectors = TunedEncoder(QUICK)._definitions(texts, word)
            vectors[:, SENSE_WIDTH:] *= self.base.snippet_scale
            return vectors
        # A base that is no sentence encoder was taught to embed definitions as its teacher does.
        teacher = self._forward(is_adapted="topic" in self._heads)

        def embed(windows: list[Window]) -> np.ndarray:
            mean = self._through("topic", unit_mean(*states_of(teacher, windows)[:2]))
            return joined(unit(mean - self._adapter["centre"]), mean)

        windows = [self._splitter.whole(text) for text in texts]
        return self._stacked(self._in_batches(embed, windows))


def states_of(bert: Bert, windows: list[Window]) -> tuple[np.ndarray, ...]:
    """The last layer's states, where there are pieces, and where the target's are."""
    pieces, present, target = _batch(windows)
    return tuple(each[: len(windows)] for each in (bert(pieces, present), present, target))


def _batch(windows: list[Window]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    longest = max(len(window.pieces) for window in windows)
    return padded(windows, (BATCH, next(length for length in _LENGTHS if length >= longest)))
