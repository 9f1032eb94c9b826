"""The default encoder: all-MiniLM-L6-v2 with the sense adapter that adapter.md describes."""

import functools
import hashlib
from pathlib import Path
from typing import NamedTuple

import numpy as np
from safetensors.numpy import load

from disc_jax import hardware
from disc_jax.encoders.bert import WIDTH, Bert
from disc_jax.encoders.encoder import (
    BATCH,
    DEFAULT,
    Encoder,
    OnDone,
    Use,
    joined,
    padded,
    unit,
    unit_mean,
)
from disc_jax.encoders.pieces import LONGEST_DEFINITION, LONGEST_USE, RECIPE, Splitter, Window
from disc_jax.encoders.weights import SHA256, read_base

ADAPTER = Path(__file__).with_name("adapter.safetensors")
_VERSION = 1  # raise it when the code changes the vectors, or the cache will give the old ones
_MOST_THREADS = 8
_LENGTHS = (
    20,
    28,
    32,
    36,
    40,
    44,
    LONGEST_USE,
    LONGEST_DEFINITION,
)  # each is compiled when first met


class Reading(NamedTuple):
    vector: np.ndarray
    words: np.ndarray  # [word, WIDTH], of unit length, in the space of the vector's first half


class DefaultEncoder(Encoder):
    language = "en"
    width = 2 * WIDTH

    def __init__(self, folder: Path | None = None, adapter: Path = ADAPTER) -> None:
        # Weights that were found only by their folder can be found again only by it.
        self.name = DEFAULT if folder is None else str(folder)
        base, content = read_base(folder), adapter.read_bytes()
        self._splitter = Splitter(base.tokenizer)
        self._base = load(base.weights)
        self._adapter = {name: x.astype(np.float32) for name, x in load(content).items()}
        self._adapter_sha256 = hashlib.sha256(content).hexdigest()
        self._adapted = Bert(self._base, self._adapter)

    @functools.cached_property
    def _plain(self) -> Bert:
        return Bert(self._base)

    def _threads(self) -> int:
        """Between its products, one batch leaves cores idle."""
        return min(hardware.usable_cores(), _MOST_THREADS) if hardware.platform() == "cpu" else 1

    def _recipe(self) -> tuple:
        return DEFAULT, _VERSION, SHA256, self._adapter_sha256, RECIPE

    def _window(self, text: str, start: int, end: int) -> Window:
        return self._splitter.around(text, start, end)

    def words_around(self, use: Use) -> list[str]:
        return [word for word, _ in self._splitter.content_words(self._window(*use))]

    def uses_and_words(self, uses: list[Use], on_done: OnDone = None) -> list[Reading]:
        """One pass gives each use's vector, and a vector for each of its `words_around`."""
        return self._in_batches(self._read, [self._window(*use) for use in uses], on_done)

    def _embed(self, windows: list[Window]) -> np.ndarray:
        return self._of_targets(*_states(self._adapted, windows))

    def _read(self, windows: list[Window]) -> list[Reading]:
        states, present, target = _states(self._adapted, windows)
        readings = []
        for row, vector in enumerate(self._of_targets(states, present, target)):
            words = self._splitter.content_words(windows[row])
            means = np.array([states[row, pieces].mean(0) for _, pieces in words], np.float32)
            readings.append(Reading(vector, self._senses(unit(means.reshape(-1, WIDTH)))))
        return readings

    def _of_targets(
        self, states: np.ndarray, present: np.ndarray, target: np.ndarray
    ) -> np.ndarray:
        return joined(self._senses(unit_mean(states, target)), unit_mean(states, present))

    def _senses(self, means: np.ndarray) -> np.ndarray:
        # With `@`, the threads of NumPy's BLAS would spin on the cores that XLA needs.
        senses = np.einsum("bd,ed->be", means, self._adapter["head.weight"])
        return unit(senses + self._adapter["head.bias"])

    def _definitions(self, texts: list[str], word: str) -> np.ndarray:
        """Training drew each use toward the plain encoder's centred mean of its definition."""

        def embed(windows: list[Window]) -> np.ndarray:
            mean = unit_mean(*_states(self._plain, windows)[:2])
            return joined(unit(mean - self._adapter["centre"]), mean)

        windows = [self._splitter.whole(text) for text in texts]
        return self._stacked(self._in_batches(embed, windows))


def _states(bert: Bert, windows: list[Window]) -> tuple[np.ndarray, ...]:
    """The last layer's states, where there are pieces, and where the target's are."""
    longest = max(len(window.pieces) for window in windows)
    length = next(length for length in _LENGTHS if length >= longest)
    pieces, present, target = padded(windows, (BATCH, length))
    return tuple(each[: len(windows)] for each in (bert(pieces, present), present, target))
