"""The forward pass of a BERT, an XLM-R or an MPNet, in JAX."""

import functools
import os
from collections.abc import Mapping
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np

from disc_jax import hardware
from disc_jax.encoders.bases import Base
from disc_jax.encoders.places import attention_biases, place_embeddings
from disc_jax.encoders.weights import mapped_tensors

_HEADS = 12
_ROWS = 32  # a few chosen places are padded to a multiple of this, so that few shapes are compiled
_MAPS = {
    "query": "attention.self.query",
    "key": "attention.self.key",
    "value": "attention.self.value",
    "merge": "attention.output.dense",
    "widen": "intermediate.dense",
    "narrow": "output.dense",
}
_NORMS = {"first norm": "attention.output.LayerNorm", "second norm": "output.LayerNorm"}
# An accelerator would otherwise round its products, and give other vectors than a CPU.
_PRECISION = jax.lax.Precision.HIGHEST

Tensors = Mapping[str, np.ndarray]
Affine = tuple[jax.Array, jax.Array]


class Bert:
    @hardware.one_blas_thread()  # or its rounding would depend on the number of cores
    def __init__(self, base: Base, file: Path, adapter: Tensors | None = None) -> None:
        """Load the weights. An adapter adds `up @ down` to its matrices, so costs nothing later."""
        changes, kind = adapter or {}, factor_type()

        def layer(number: int) -> dict[str, Affine]:
            # Mapped afresh, so that the file's pages leave this process once they are copied.
            tensors, at = mapped_tensors(file), f"encoder.layer.{number}"
            maps = {
                role: _linear(tensors, changes, f"{at}.{name}", kind)
                for role, name in _MAPS.items()
            }
            return maps | {role: _norm(tensors, f"{at}.{name}") for role, name in _NORMS.items()}

        tensors = mapped_tensors(file)
        self._words = tensors["embeddings.word_embeddings.weight"]
        self._places = place_embeddings(base, tensors)
        self._biases = attention_biases(tensors)
        self._norm, self._epsilon = _norm(tensors, "embeddings.LayerNorm"), base.epsilon
        self._layers = [layer(number) for number in range(base.layers)]

    def __call__(self, pieces: np.ndarray, present: np.ndarray) -> np.ndarray:
        """The last layer's states, [batch, place, width], for pieces [batch, place]."""
        states = self._through(self._layers, pieces, present)
        return np.asarray(states).reshape(*pieces.shape, -1)

    def at(self, pieces: np.ndarray, present: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """The same states at the `wanted` places alone, which spares most of the last layer."""
        *first, last = self._layers
        states, rows = self._through(first, pieces, present), np.flatnonzero(wanted)
        attended = _attention(states, present, self._bias(pieces), last)
        padded = np.pad(rows, (0, -len(rows) % _ROWS))
        at_rows = (np.asarray(each)[padded] for each in (states, attended))
        return np.asarray(_after_attention(*at_rows, last, self._epsilon))[: len(rows)]

    def _through(
        self, layers: list[dict[str, Affine]], pieces: np.ndarray, present: np.ndarray
    ) -> jax.Array:
        inputs = self._words[pieces] + self._places[: pieces.shape[1]]
        states = _normalise(inputs.reshape(pieces.size, -1), self._norm, self._epsilon)
        bias = self._bias(pieces)
        for weights in layers:
            states = _layer(states, present, bias, weights, self._epsilon)
        return states

    def _bias(self, pieces: np.ndarray) -> jax.Array | None:
        length = pieces.shape[1]
        return None if self._biases is None else jnp.asarray(self._biases[:, :length, :length])


def mapped_rows(rows: np.ndarray, weights: Affine) -> np.ndarray:
    """An affine map of rows, by XLA. NumPy's is slow, and its threads spin on XLA's cores."""
    padded = np.pad(rows.astype(np.float32), [(0, -len(rows) % _ROWS), (0, 0)])
    blocks = [
        np.asarray(_map_block(block, weights)) for block in padded.reshape(-1, _ROWS, rows.shape[1])
    ]
    return np.reshape(blocks, (-1, len(weights[1])))[: len(rows)].astype(np.float32)


def factor_type() -> type:
    """The type of the factors in the linear maps. Their sums, and all else, stay in float32."""
    is_halved = hardware.is_quick_in_bfloat16() and not os.environ.get("DISC_JAX_FLOAT32")
    return jnp.bfloat16 if is_halved else jnp.float32


def _linear(tensors: Tensors, adapter: Tensors, name: str, kind: type) -> Affine:
    matrix = tensors[f"{name}.weight"]
    if f"{name}.up" in adapter:
        matrix = matrix + adapter[f"{name}.up"] @ adapter[f"{name}.down"]
    bias = tensors[f"{name}.bias"].copy()
    return jnp.asarray(matrix.T.astype(kind, order="C")), jnp.asarray(bias)


def _norm(tensors: Tensors, name: str) -> Affine:
    scale, shift = (tensors[f"{name}.{part}"].copy() for part in ("weight", "bias"))
    return jnp.asarray(scale), jnp.asarray(shift)


@functools.partial(jax.jit, static_argnames="epsilon")
def _normalise(x: jax.Array, weights: Affine, epsilon: float) -> jax.Array:
    centred = x - x.mean(-1, keepdims=True)
    variance = jnp.square(centred).mean(-1, keepdims=True)
    return centred * jax.lax.rsqrt(variance + epsilon) * weights[0] + weights[1]


# One layer is compiled, not all, so that a new shape is soon ready.
@functools.partial(jax.jit, static_argnames="epsilon")
def _layer(
    x: jax.Array,
    present: jax.Array,
    bias: jax.Array | None,
    weights: dict[str, Affine],
    epsilon: float,
) -> jax.Array:
    """`x` is [batch × place, width], which makes each linear map one plain matrix product."""
    return _after_attention(x, _attention(x, present, bias, weights), weights, epsilon)


@jax.jit
def _attention(
    x: jax.Array, present: jax.Array, bias: jax.Array | None, weights: dict[str, Affine]
) -> jax.Array:
    query, key, value = (
        _mapped(x, weights[role]).reshape(*present.shape, _HEADS, -1).swapaxes(1, 2)
        for role in ("query", "key", "value")
    )
    scores = jnp.matmul(query, key.swapaxes(2, 3), precision=_PRECISION) * query.shape[3] ** -0.5
    scores = scores if bias is None else scores + bias
    attention = jax.nn.softmax(jnp.where(present[:, None, None], scores, -1e9))
    return jnp.matmul(attention, value, precision=_PRECISION).swapaxes(1, 2).reshape(x.shape)


@functools.partial(jax.jit, static_argnames="epsilon")
def _after_attention(
    x: jax.Array, attended: jax.Array, weights: dict[str, Affine], epsilon: float
) -> jax.Array:
    x = _normalise(x + _mapped(attended, weights["merge"]), weights["first norm"], epsilon)
    wide = _mapped(x, weights["widen"])
    wide = wide * (1 + jax.lax.erf(wide * 0.5**0.5)) / 2
    return _normalise(x + _mapped(wide, weights["narrow"]), weights["second norm"], epsilon)


def _mapped(x: jax.Array, weights: Affine) -> jax.Array:
    matrix, bias = weights
    rounded = x.astype(matrix.dtype)
    return jnp.dot(rounded, matrix, precision=_PRECISION, preferred_element_type=x.dtype) + bias


_map_block = jax.jit(_mapped)
