"""A predictor's sites in coordinates where their posterior is nearly a standard normal.

Each term and offset is standardised by its approximate posterior, given its spread and all that
came before. One that the data fix then stays put as its spread moves, and one that they do not
scales with it, so there is no funnel either way.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from disc_jax.models.counts import UNCHECKED, Sites, product
from disc_jax.models.trend.approximation import Approximation, OffsetStep, TermStep
from disc_jax.models.trend.predictor import Design, summed

_STATIC = {"static": True}
_BEND = 4.0  # a spread's coordinate is its log below about 1 / _BEND, and itself above


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class SpreadBlock:
    centre: Any  # [part, layer]
    scale: Any

    @classmethod
    def of(cls, found: Approximation) -> "SpreadBlock":
        bent = _BEND * found.spread
        return cls(np.log(np.expm1(bent)), found.spread_error * bent / -np.expm1(-bent))

    @property
    def size(self) -> int:
        return math.prod(self.centre.shape)

    def forward(self, x: Array, earlier: Sites) -> tuple[Sites, Array]:
        value = self.centre + self.scale * x.reshape(self.centre.shape)
        bent = jax.nn.softplus(value)
        return {"spread": bent / _BEND}, (value - bent).sum()

    def backward(self, sites: Sites) -> Array:
        bent = _BEND * sites["spread"]
        return jnp.ravel((bent + jnp.log(-jnp.expm1(-bent)) - self.centre) / self.scale)


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class ProbabilityBlock:
    """Probabilities, by their logits."""

    name: str = dataclasses.field(metadata=_STATIC)
    centre: Any

    @property
    def size(self) -> int:
        return math.prod(self.centre.shape)

    def forward(self, x: Array, earlier: Sites) -> tuple[Sites, Array]:
        logit = self.centre + x.reshape(self.centre.shape)
        return {self.name: jax.nn.sigmoid(logit)}, (logit - 2 * jax.nn.softplus(logit)).sum()

    def backward(self, sites: Sites) -> Array:
        return jnp.ravel(jax.scipy.special.logit(sites[self.name]) - self.centre)


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class EffectsBlock:
    """The coefficients and the offsets."""

    terms: list[TermStep]
    offsets: list[OffsetStep]
    layer_sd: Any
    rotation: Any  # [output, rotated output], orthogonal
    names: tuple[str, ...] = dataclasses.field(metadata=_STATIC)  # of the offsets

    @classmethod
    def of(cls, design: Design, found: Approximation, rotation: np.ndarray) -> "EffectsBlock":
        names = tuple(name for name, _ in design.offsets)
        return cls(found.terms, found.offsets, design.layer_sd, rotation, names)

    @property
    def size(self) -> int:
        return int(self._ends[-1]) * math.prod(self.terms[0].pull.shape[1:])

    def forward(self, x: Array, earlier: Sites) -> tuple[Sites, Array]:
        rows = x.reshape(-1, *self.terms[0].pull.shape[1:])
        parts = iter(jnp.split(rows, self._ends[:-1]))
        values, log_scales = [], []

        def place(centre: Array, scale: Array, axes: Any) -> Array:
            values.append(_turned(axes, centre + scale * next(parts)))
            log_scales.append(jnp.log(scale).sum())
            return values[-1]

        self._walk(earlier["spread"], place)
        each = jnp.split(product(jnp.concatenate(values), self.rotation.T), self._site_ends)
        return dict(zip(("coefficient", *self.names), each, strict=True)), jnp.stack(
            log_scales
        ).sum()

    def backward(self, sites: Sites) -> Array:
        rows = jnp.concatenate([sites[name] for name in ("coefficient", *self.names)])
        parts, found = iter(jnp.split(product(rows, self.rotation), self._ends[:-1])), []

        def place(centre: Array, scale: Array, axes: Any) -> Array:
            value = next(parts)
            back = None if axes is None else jnp.swapaxes(axes, 2, 3)
            found.append((_turned(back, value) - centre) / scale)
            return value

        self._walk(sites["spread"], place)
        return jnp.ravel(jnp.concatenate(found))

    @property
    def _ends(self) -> np.ndarray:
        return np.cumsum([len(t.pull) for t in self.terms] + [len(o.pull) for o in self.offsets])

    @property
    def _site_ends(self) -> np.ndarray:
        return self._ends[len(self.terms) - 1 : -1]

    def _walk(self, spread: Array, place: Callable[[Array, Array, Any], Array]) -> None:
        """Give `place` each step's centre, scale and axes. It answers with the step's values."""

        def scaled(information: Any, pull: Any, sd: Any, axes: Any = None) -> Array:
            scale = jax.lax.rsqrt(1 + sd[:, None] ** 2 * information)
            return sd[:, None] * place(sd[:, None] * pull * scale**2, scale, axes)

        learned, values = len(self.terms) - 1, list[Array]()
        for term, sd in zip(self.terms, [*spread[:learned], self.layer_sd], strict=True):
            known = _turned(term.on_earlier, jnp.concatenate(values)) if values else 0
            values.append(scaled(term.information, term.pull - known, sd, term.axes))
        above = None
        for step, sd in zip(self.offsets, spread[learned:], strict=True):
            inherited = 0 if above is None else above.at[step.parent].get(**UNCHECKED)
            known = summed(step.columns, jnp.concatenate(values)) + inherited
            above = inherited + scaled(step.information, step.pull - step.information * known, sd)


def _turned(matrices: Any, values: Array) -> Array:
    """[row, layer, output] values, each output's multiplied by its own matrix, if there are any."""
    if matrices is None:
        return values
    return (jnp.transpose(matrices, (2, 3, 0, 1)) * values).sum(1)
