"""The evidence of `EarlierContextDiSC`: normal about a sense's centre, moved by a period's style.

    x_d | k ~ N(χ[k] + θ[t], noise · I)

x holds the first principal components of the word's embeddings. Unless the model fixes it, `noise`
is over twice the variance that k-means leaves. Saved fits and checkpoints go on only while these
arrays stay as they are.
"""

import dataclasses
from collections.abc import Callable
from typing import Any, Self

import jax
import jax.numpy as jnp
import numpy as np
import scipy.cluster.vq
import scipy.linalg
from numpy.random import Generator

from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets.embeddings import in_blocks
from disc_jax.errors import InputError
from disc_jax.models.counts import UNCHECKED, Counts, Sites, extended, product
from disc_jax.models.evidence.base import Basis, LogLikelihood
from disc_jax.models.evidence.groups import Embedded

_CAUTION = 2.3
_LEAST_NOISE = 0.05  # of the mean variance, for groups that are nearly points
_MOST_FOR_KMEANS = 2000


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Embeddings(Embedded):
    values: Any  # [dimension, snippet]
    seen: Any  # [snippet], 0 for one with no embedding
    centre: Any  # of the embeddings
    axes: Any  # [embedding's dimension, dimension], with the scale
    noise: Any
    period: Any  # [snippet]
    period_sums: Any  # [period, dimension], of the values
    constant_part: Any = None  # [snippet], of the log-likelihood: no parameter changes it

    @classmethod
    def of(cls, model: Any, data: Snippets, basis: Basis | None) -> Self:
        if data.embeddings is None:
            raise InputError("These snippets have no embeddings. Give them some with embed.")
        seen = np.asarray(data.embeddings.any(1))
        basis = basis or _basis(data.embeddings, seen, model)
        values = _projected(data.embeddings, basis["centre"], basis["axes"])
        sums = np.zeros((len(data.periods), values.shape[1]))
        scales = basis["centre"], basis["axes"], basis["noise"]
        return cls(values.T * seen, seen.astype(float), *scales, data.period_index, sums)._summed()

    @property
    def basis(self) -> Basis:
        return {"centre": self.centre, "axes": self.axes, "noise": self.noise}

    def log_likelihood(self, model: Any, sites: Sites, counts: Counts) -> LogLikelihood:
        # The square is multiplied out, so that no array is senses × snippets × dimensions.
        chi, theta = sites["chi"], sites["theta"]
        centres = theta + chi[:, None]  # [sense, period, dimension]
        style = jnp.asarray(theta).at[self.period].get(**UNCHECKED)
        by_period = (self.period_sums * theta).sum(1) / self.noise
        return LogLikelihood(
            product(chi / self.noise, self.values),
            self.constant_part + (style.T * self.values).sum(0) / self.noise,
            jnp.append(by_period, self.constant_part.sum()),  # apart, so an accept test cancels it
            (centres**2).sum(-1) / (2 * self.noise),
            self.seen,
        )

    def take(self, rows: np.ndarray) -> Self:
        return self._with_snippets(lambda each: each[..., rows])

    def without(self, held: np.ndarray) -> Self:
        return self._with_snippets(lambda each: each * ~held)

    def padded(self, snippets: int) -> Self:
        return self._with_snippets(lambda each: extended(each, snippets))

    def simulate(
        self, model: Any, sites: Sites, counts: Counts, sense: np.ndarray, random: Generator
    ) -> Self:
        centres = sites["chi"][sense] + sites["theta"][self.period]
        values = random.normal(centres, self.noise**0.5).T * self.seen
        return dataclasses.replace(self, values=values)._summed()

    def _with_snippets(self, change: Callable[[np.ndarray], np.ndarray]) -> Self:
        changed = {name: change(getattr(self, name)) for name in ("values", "seen", "period")}
        return dataclasses.replace(self, **changed)._summed()

    def _summed(self) -> Self:
        """With `period_sums` and `constant_part` worked out here, and not for every gradient."""
        sums = [np.bincount(self.period, row, len(self.period_sums)) for row in self.values]
        constant = len(self.values) * np.log(2 * np.pi * self.noise)
        constant_part = -0.5 * ((self.values**2).sum(0) / self.noise + self.seen * constant)
        return dataclasses.replace(
            self, period_sums=np.stack(sums, axis=1), constant_part=constant_part
        )


def _projected(vectors: np.ndarray, centre: np.ndarray, axes: np.ndarray) -> np.ndarray:
    return np.concatenate([(block - centre) @ axes for block in in_blocks(vectors)])


def _basis(vectors: np.ndarray, seen: np.ndarray, model: Any) -> Basis:
    width = vectors.shape[1]
    centre, axes = np.zeros(width), np.eye(width)
    if model.project and seen.any():
        centre, axes = _principal_axes(vectors, int(seen.sum()), model.dimensions)
    noise = model.noise or _CAUTION * _variance_within(
        _projected(vectors, centre, axes)[seen], model.senses
    )
    return {"centre": centre, "axes": axes, "noise": np.array(noise)}


def _variance_within(values: np.ndarray, groups: int) -> float:
    if len(values) <= groups:
        return 1.0  # too few to fit, as the caller will say
    values = values[:: len(values) // _MOST_FOR_KMEANS + 1]
    centres = scipy.cluster.vq.kmeans(values, groups, iter=10, seed=0)[0]
    within = np.mean(scipy.cluster.vq.vq(values, centres)[1] ** 2) / values.shape[1]
    return max(within, _LEAST_NOISE * values.var(0).mean(), 1e-12)


def _principal_axes(
    vectors: np.ndarray, uses: int, dimensions: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of the `uses` rows that are not all zeros."""
    width = vectors.shape[1]
    centre, kept = vectors.sum(0, dtype=float) / uses, min(dimensions, width)
    centred = (block[block.any(1)] - centre for block in in_blocks(vectors))
    scatter: Any = sum(block.T @ block for block in centred)
    variances, axes = scipy.linalg.eigh(scatter, subset_by_index=(width - kept, width - 1))
    if not variances.sum() > 1e-12 * (scatter.trace() + uses * centre @ centre):
        raise InputError(
            "Every snippet has the same embedding, so no sense can be told from another. Check "
            "that the texts differ, and that each vector is of one use and not of the word."
        )
    axes = axes[:, ::-1] * np.sqrt(dimensions * uses / variances.sum())
    # The sign of an eigenvector is arbitrary, and can differ between machines.
    return centre, axes * np.sign(axes[np.abs(axes).argmax(0), range(kept)])
