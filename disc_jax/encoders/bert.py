"""The forward pass of all-MiniLM-L6-v2, a small BERT, in JAX."""

from collections.abc import Mapping

import jax
import jax.numpy as jnp
import numpy as np

LAYERS, HEADS, WIDTH = 6, 12, 384
_MAPS = {
    "query": "attention.self.query",
    "key": "attention.self.key",
    "value": "attention.self.value",
    "heard": "attention.output.dense",
    "widen": "intermediate.dense",
    "narrow": "output.dense",
}
_NORMS = {"first norm": "attention.output.LayerNorm", "second norm": "output.LayerNorm"}
# An accelerator would otherwise round its products, and give other vectors than a CPU.
_PRECISION = jax.lax.Precision.HIGHEST

Tensors = Mapping[str, np.ndarray]
Affine = tuple[jax.Array, jax.Array]


class Bert:
    def __init__(self, base: Tensors, adapter: Tensors | None = None) -> None:
        """An adapter adds `up @ down` to each matrix here, and so costs nothing later."""

        def linear(name: str) -> Affine:
            matrix = base[f"{name}.weight"]
            if adapter is not None:
                matrix = matrix + adapter[f"{name}.up"] @ adapter[f"{name}.down"]
            return jnp.asarray(np.ascontiguousarray(matrix.T)), jnp.asarray(base[f"{name}.bias"])

        def norm(name: str) -> Affine:
            return jnp.asarray(base[f"{name}.weight"]), jnp.asarray(base[f"{name}.bias"])

        self._words = base["embeddings.word_embeddings.weight"]
        self._places = (
            base["embeddings.position_embeddings.weight"]
            + base["embeddings.token_type_embeddings.weight"][0]
        )
        self._norm = norm("embeddings.LayerNorm")
        self._layers = [
            {role: linear(f"encoder.layer.{layer}.{name}") for role, name in _MAPS.items()}
            | {role: norm(f"encoder.layer.{layer}.{name}") for role, name in _NORMS.items()}
            for layer in range(LAYERS)
        ]

    def __call__(self, pieces: np.ndarray, present: np.ndarray) -> np.ndarray:
        """The last layer's states, [batch, place, WIDTH], for pieces [batch, place]."""
        inputs = self._words[pieces] + self._places[: pieces.shape[1]]
        states = _normalise(inputs.reshape(-1, WIDTH), self._norm)
        for weights in self._layers:
            states = _layer(states, present, weights)
        return np.asarray(states).reshape(inputs.shape)


@jax.jit
def _normalise(x: jax.Array, weights: Affine) -> jax.Array:
    centred = x - x.mean(-1, keepdims=True)
    variance = jnp.square(centred).mean(-1, keepdims=True)
    return centred * jax.lax.rsqrt(variance + 1e-12) * weights[0] + weights[1]


# One layer is compiled, not six, so that a new shape is soon ready.
@jax.jit
def _layer(x: jax.Array, present: jax.Array, weights: dict[str, Affine]) -> jax.Array:
    """`x` is [batch × place, WIDTH], which makes each linear map one plain matrix product."""

    def linear(x: jax.Array, role: str) -> jax.Array:
        matrix, bias = weights[role]
        return jnp.dot(x, matrix, precision=_PRECISION) + bias

    query, key, value = (
        linear(x, role).reshape(*present.shape, HEADS, -1).swapaxes(1, 2)
        for role in ("query", "key", "value")
    )
    scores = jnp.matmul(query, key.swapaxes(2, 3), precision=_PRECISION) * (WIDTH / HEADS) ** -0.5
    attention = jax.nn.softmax(jnp.where(present[:, None, None], scores, -1e9))
    heard = jnp.matmul(attention, value, precision=_PRECISION).swapaxes(1, 2).reshape(x.shape)
    x = _normalise(x + linear(heard, "heard"), weights["first norm"])
    wide = linear(x, "widen")
    wide = wide * (1 + jax.lax.erf(wide * 0.5**0.5)) / 2
    return _normalise(x + linear(wide, "narrow"), weights["second norm"])
