"""The base encoder in torch, with low-rank adapters and a head to train."""

import torch
from safetensors.torch import load
from torch import Tensor, nn
from torch.nn import functional

from disc_jax.encoders.pieces import Window

LAYERS, HEADS, WIDTH = 6, 12, 384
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
    # Few shapes, because the matrix library prepares a kernel for each.
    length = -(-max(map(len, rows)) // 8) * 8
    return torch.tensor([row + [0] * (length - len(row)) for row in rows])


def mean_over(states: Tensor, mask: Tensor) -> Tensor:
    return unit((mask.to(states.dtype)[:, None] @ states)[:, 0])


class Network(nn.Module):
    """Untrained, it is the plain encoder."""

    def __init__(self, weights: bytes, rank: int, dtype: torch.dtype) -> None:
        super().__init__()
        self.base = {name: value.to(dtype) for name, value in load(weights).items()}
        self.kind = dtype
        self.names = [f"encoder.layer.{n}.{name}" for n in range(LAYERS) for name in _MAPS]
        shapes = [self.base[f"{name}.weight"].shape for name in self.names]
        self.up = nn.ParameterList(torch.zeros(rows, rank) for rows, _ in shapes)
        self.down = nn.ParameterList(torch.randn(rank, n) / (3 * n) ** 0.5 for _, n in shapes)
        self.head = nn.Linear(WIDTH, WIDTH)
        nn.init.eye_(self.head.weight)
        nn.init.zeros_(self.head.bias)

    def forward(self, pieces: Tensor) -> Tensor:
        base = self.base
        merged = {
            name: torch.addmm(base[f"{name}.weight"], up.to(self.kind), down.to(self.kind))
            for name, up, down in zip(self.names, self.up, self.down, strict=True)
        }

        def linear(x: Tensor, name: str) -> Tensor:
            return functional.linear(x, merged[name], base[f"{name}.bias"])

        def norm(x: Tensor, name: str) -> Tensor:
            scale, shift = base[f"{name}.LayerNorm.weight"], base[f"{name}.LayerNorm.bias"]
            return functional.layer_norm(x, (WIDTH,), scale, shift, 1e-12)

        size, length = pieces.shape
        x = base["embeddings.word_embeddings.weight"][pieces]
        x = x + base["embeddings.position_embeddings.weight"][:length]
        x = norm(x + base["embeddings.token_type_embeddings.weight"][0], "embeddings")
        hidden = torch.where(pieces > 0, 0, -1e9).to(self.kind)[:, None, None]
        for layer in range(LAYERS):
            at = f"encoder.layer.{layer}"
            query, key, value = (
                linear(x, f"{at}.{name}").view(size, length, HEADS, -1).transpose(1, 2)
                for name in _MAPS[:3]
            )
            # Spelt out, because the gradient of torch's own attention is slow in bfloat16.
            scores = torch.add(hidden, query @ key.mT, alpha=(WIDTH / HEADS) ** -0.5)
            heard = (scores.softmax(-1) @ value).transpose(1, 2).reshape(x.shape)
            x = norm(x + linear(heard, f"{at}.attention.output.dense"), f"{at}.attention.output")
            inner = functional.gelu(linear(x, f"{at}.intermediate.dense"))
            x = norm(x + linear(inner, f"{at}.output.dense"), f"{at}.output")
        return x

    @torch.no_grad()
    def embed(self, windows: list[Window]) -> tuple[Tensor, Tensor]:
        """The unit sense vector and the unit mean of each window."""
        senses, means = torch.empty(2, len(windows), WIDTH)
        order = torch.tensor([len(window.pieces) for window in windows]).argsort(stable=True)
        for rows in order.split(96):
            batch = [windows[row] for row in rows.tolist()]
            pieces = pad([window.pieces for window in batch])
            first, last = torch.tensor([window[1:] for window in batch]).T[..., None]
            place = torch.arange(pieces.shape[1])
            states = self(pieces)
            senses[rows] = unit(self.head(mean_over(states, (first <= place) & (place < last))))
            means[rows] = mean_over(states, pieces > 0)
        return senses, means

    def adapter(self, centre: Tensor) -> dict[str, Tensor]:
        """What the package's encoder loads."""
        tensors = {"head.weight": self.head.weight, "head.bias": self.head.bias, "centre": centre}
        for name, up, down in zip(self.names, self.up, self.down, strict=True):
            tensors |= {f"{name}.up": up, f"{name}.down": down}
        return {name: value.detach().half().contiguous() for name, value in tensors.items()}
