"""A base encoder in torch, with low-rank adapters and heads to train."""

import warnings
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from disc_jax.encoders.bases import WEIGHTS, Base
from disc_jax.encoders.pieces import Window
from disc_jax.encoders.places import attention_biases, place_embeddings
from disc_jax.encoders.weights import find_files, mapped_tensors

HEADS, SENSE_WIDTH = 12, 384
_PIECES_A_BATCH = 2048
_WORDS = "embeddings.word_embeddings.weight"
_MAPS = [
    "attention.self.query",
    "attention.self.key",
    "attention.self.value",
    "attention.output.dense",
    "intermediate.dense",
    "output.dense",
]


def unit(vectors: Tensor) -> Tensor:
    return functional.normalize(vectors.float(), dim=-1)


def pad(rows: list[list[int]]) -> Tensor:
    """With -1. Few shapes are used, because the matrix library prepares a kernel for each."""
    length = -(-max(map(len, rows)) // 4) * 4
    return torch.tensor([row + [-1] * (length - len(row)) for row in rows])


def mean_over(states: Tensor, mask: Tensor) -> Tensor:
    return unit((mask.float()[:, None] @ states)[:, 0])


class _Product(torch.autograd.Function):
    """x @ weight.T for a frozen weight, by NumPy. On AMD's processors torch takes 60% longer."""

    @staticmethod
    def forward(context: Any, x: Tensor, weight: Tensor) -> Tensor:
        context.weight = weight.numpy()
        product = x.new_empty(len(x), len(weight))
        np.matmul(x.detach().numpy(), context.weight.T, out=product.numpy())
        return product

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor, None]:
        return torch.from_numpy(gradient.contiguous().numpy() @ context.weight), None


class Head(nn.Module):
    """A linear map into the space of the definitions. It begins as the identity."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.eye(SENSE_WIDTH, width))
        self.bias = nn.Parameter(torch.zeros(SENSE_WIDTH))
        self.register_buffer("centre", torch.zeros(width))
        self.register_buffer("scale", torch.ones(width))

    def forward(self, means: Tensor) -> Tensor:
        return unit(functional.linear((means - self.centre) * self.scale, self.weight, self.bias))

    @torch.no_grad()
    def regress(self, means: Tensor, goals: Tensor) -> None:
        """Begin at a ridge regression. A few of XLM-R's dimensions dwarf the rest, until scaled."""
        width = means.shape[1]
        self.centre, self.scale = means.mean(0), 1 / means.std(0) / width**0.5
        x = (means - self.centre) * self.scale
        self.bias[:] = goals.mean(0)
        self.weight[:] = torch.linalg.solve(
            x.T @ x + 2 * torch.eye(width), x.T @ (goals - self.bias)
        ).T

    def folded(self, name: str) -> dict[str, Tensor]:
        weight = self.weight * self.scale
        return {f"{name}.weight": weight, f"{name}.bias": self.bias - weight @ self.centre}


class Network(nn.Module):
    """Untrained, it is the plain encoder. Its lowest `frozen` layers stay so."""

    def __init__(self, base: Base, dtype: torch.dtype, rank: int = 1, frozen: int = 99) -> None:
        super().__init__()
        with warnings.catch_warnings(action="ignore"):  # that the file cannot be written to
            mapped = mapped_tensors(find_files(base)[WEIGHTS])
            self.tensors = {name: torch.from_numpy(value) for name, value in mapped.items()}
        self.words = self.tensors.pop(_WORDS)
        self.places = torch.from_numpy(place_embeddings(base, mapped))
        biases = attention_biases(mapped)
        self.biases = None if biases is None else torch.from_numpy(biases).to(dtype)
        self.layers = {k: v.to(dtype) for k, v in self.tensors.items() if k.startswith("encoder.")}
        self.base, self.kind, self.width = base, dtype, self.words.shape[1]
        self.names = [f"encoder.layer.{n}.{m}" for n in range(frozen, base.layers) for m in _MAPS]
        shapes = [self.layers[f"{name}.weight"].shape for name in self.names]
        self.up = nn.ParameterList(torch.zeros(rows, rank) for rows, _ in shapes)
        self.down = nn.ParameterList(torch.randn(rank, n) / (3 * n) ** 0.5 for _, n in shapes)
        self.head = Head(self.width)
        # A base that is not its own teacher must learn to give a passage's topic too.
        self.topic = Head(self.width) if self.width != SENSE_WIDTH else nn.Identity()

    def forward(self, pieces: Tensor) -> Tensor:
        """The last layer's states, in float32."""
        size, length = pieces.shape
        x = self.words[pieces] + self.places[:length]
        x = self._norm(x, "embeddings", self.tensors).to(self.kind).flatten(0, 1)
        hidden = torch.where(pieces >= 0, 0, -1e9).to(self.kind)[:, None, None]
        if self.biases is not None:
            hidden = hidden + self.biases[:, :length, :length]
        for layer in range(self.base.layers):
            at = f"encoder.layer.{layer}"
            query, key, value = (
                self._linear(x, f"{at}.{name}").view(size, length, HEADS, -1).transpose(1, 2)
                for name in _MAPS[:3]
            )
            # Spelt out, because the gradient of torch's own attention is slow in bfloat16.
            scores = torch.add(hidden, query @ key.mT, alpha=(self.width / HEADS) ** -0.5)
            heard = (scores.softmax(-1) @ value).transpose(1, 2).reshape(x.shape)
            x = x + self._linear(heard, f"{at}.attention.output.dense")
            x = self._norm(x, f"{at}.attention.output", self.layers)
            inner = functional.gelu(self._linear(x, f"{at}.intermediate.dense"))
            x = self._norm(
                x + self._linear(inner, f"{at}.output.dense"), f"{at}.output", self.layers
            )
        return x.view(size, length, -1).float()

    def _linear(self, x: Tensor, name: str) -> Tensor:
        weight, bias = self.layers[f"{name}.weight"], self.layers[f"{name}.bias"]
        if self.kind == torch.float32:
            plain = _Product.apply(x, weight).add_(bias)
        else:
            plain = functional.linear(x, weight, bias)
        if name not in self.names:
            return plain
        up, down = (part[self.names.index(name)].to(self.kind) for part in (self.up, self.down))
        return plain.addmm_(x @ down.T, up.T)

    def _norm(self, x: Tensor, name: str, among: dict[str, Tensor]) -> Tensor:
        scale, shift = among[f"{name}.LayerNorm.weight"], among[f"{name}.LayerNorm.bias"]
        return functional.layer_norm(x, (self.width,), scale, shift, self.base.epsilon)

    @torch.no_grad()
    def embed(self, windows: list[Window]) -> tuple[Tensor, Tensor]:
        """The unit sense vector and the unit topic vector of each window."""
        senses, topics = torch.empty(2, len(windows), SENSE_WIDTH)
        order = sorted(range(len(windows)), key=lambda row: len(windows[row].pieces))
        while order:
            size = _PIECES_A_BATCH // pad([windows[order[-1]].pieces]).shape[1]
            order, rows = order[:-size], order[-size:]
            pieces = pad([windows[row].pieces for row in rows])
            first, last = torch.tensor([windows[row][1:] for row in rows]).T[..., None]
            place = torch.arange(pieces.shape[1])
            states = self(pieces)
            senses[rows] = self.head(mean_over(states, (first <= place) & (place < last)))
            topics[rows] = self.topic(mean_over(states, pieces >= 0))
        return senses, topics

    def adapter(self, centre: Tensor) -> dict[str, Tensor]:
        """What the package's encoder loads. A folded head needs more digits than float16 has."""
        tensors = {"centre": centre} | self.head.folded("head")
        if isinstance(self.topic, Head):
            tensors |= self.topic.folded("topic")
        for name, up, down in zip(self.names, self.up, self.down, strict=True):
            tensors |= {f"{name}.up": up.half(), f"{name}.down": down.half()}
        return {name: value.detach().contiguous() for name, value in tensors.items()}
