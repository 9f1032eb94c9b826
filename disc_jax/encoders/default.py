"""The default encoder: all-MiniLM-L6-v2 with the sense adapter that adapter.md describes."""

import functools
import hashlib
from pathlib import Path

import numpy as np
from safetensors.numpy import load

from disc_jax import hardware
from disc_jax.encoders.bert import WIDTH, Bert
from disc_jax.encoders.encoder import BATCH, DEFAULT, Encoder, joined, padded, unit, unit_mean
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

    def _embed(self, windows: list[Window]) -> np.ndarray:
        target, snippet = _means(self._adapted, windows)
        # With `@`, the threads of NumPy's BLAS would spin on the cores that XLA needs.
        sense = np.einsum("bd,ed->be", target, self._adapter["head.weight"])
        return joined(unit(sense + self._adapter["head.bias"]), snippet)

    def _definitions(self, texts: list[str], word: str) -> np.ndarray:
        """Training drew each use toward the plain encoder's centred mean of its definition."""

        def embed(windows: list[Window]) -> np.ndarray:
            _, mean = _means(self._plain, windows)
            return joined(unit(mean - self._adapter["centre"]), mean)

        return self._in_batches(embed, [self._splitter.whole(text) for text in texts])


def _means(bert: Bert, windows: list[Window]) -> tuple[np.ndarray, np.ndarray]:
    """The unit means over each target and over each whole window."""
    longest = max(len(window.pieces) for window in windows)
    length = next(length for length in _LENGTHS if length >= longest)
    pieces, present, target = padded(windows, (BATCH, length))
    states, size = bert(pieces, present), len(windows)
    return unit_mean(states, target)[:size], unit_mean(states, present)[:size]
