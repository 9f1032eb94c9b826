"""A use's embedding as evidence: normal about its sense's centre, moved by its period's style.

    x_d | k ~ N(χ[k] + θ[t], noise · I)

x holds the first principal components of the word's embeddings, scaled so that their variances
add up to the model's `dimensions`. Unless the model fixes it, `noise` is over twice the variance
that k-means leaves within as many groups as there are senses. Real senses are not round, and with
the true variance the model would be far too sure of the uses that lie between them.
"""

import dataclasses
from typing import Any, ClassVar, Self, cast

import jax
import jax.numpy as jnp
import numpy as np
import scipy.cluster.vq
import scipy.linalg

from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models.counts import Counts, Sites, extended, product
from disc_jax.models.evidence.base import Basis, Check, Evidence, LogLikelihood, Text

_CAUTION = 2.3
_LEAST_NOISE = 0.05  # of the mean variance, for groups that are nearly points
_MOST_FOR_KMEANS = 2000


def _style_in_documents(text: Text) -> float:
    """The correlation, within a document, of what the sense and period leave unexplained."""
    own = embeddings_of(text.counts)
    period = text.counts.cell % text.counts.periods
    residual = own.values.T - text.probability @ text.sites["chi"] - text.sites["theta"][period]
    return text.correlation_in_documents(residual * own.seen[:, None])


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Embeddings(Evidence):
    values: Any  # [dimension, snippet]
    seen: Any  # [snippet], 0 for one with no embedding
    centre: Any  # of the embeddings
    axes: Any  # [embedding's dimension, dimension], with the scale
    noise: Any

    name: ClassVar[str] = "embeddings"
    noun: ClassVar[str] = "embeddings"
    checks: ClassVar = {
        "texts have a style of their own": Check(
            _style_in_documents,
            "Uses from one text resemble each other beyond their sense, so a sense may be one "
            "long text's topic. Read its examples, and see whether they come from several texts.",
            needs_documents=True,
        )
    }

    @classmethod
    def of(cls, model: Any, data: Snippets, basis: Basis | None) -> Self:
        if data.embeddings is None:
            raise InputError("These snippets have no embeddings. Give them some with embed.")
        seen = data.embeddings.any(1)
        basis = basis or _basis(data.embeddings[seen].astype(float), model)
        values = (data.embeddings - basis["centre"]) @ basis["axes"]
        return cls(values.T * seen, seen * 1.0, basis["centre"], basis["axes"], basis["noise"])

    @property
    def basis(self) -> Basis:
        return {"centre": self.centre, "axes": self.axes, "noise": self.noise}

    @property
    def sizes(self) -> dict[str, int]:
        return {"dimension": len(self.values)}

    @property
    def present(self) -> np.ndarray:
        return self.seen > 0

    def log_likelihood(self, model: Any, sites: Sites, counts: Counts) -> LogLikelihood:
        """The square is multiplied out, so that no array is senses × snippets × dimensions."""
        chi, theta = sites["chi"], sites["theta"]
        in_period = jax.nn.one_hot(counts.cell % counts.periods, counts.periods, axis=0) * self.seen
        centres = theta + chi[:, None]  # [sense, period, dimension]
        constant = len(self.values) * jnp.log(2 * np.pi * self.noise)
        own = -0.5 * ((self.values**2).sum(0) / self.noise + self.seen * constant)
        by_period = product(in_period, self.values.T)
        return LogLikelihood(
            product(chi, self.values) / self.noise,
            own + (product(theta.T, in_period) * self.values).sum(0) / self.noise,
            product(in_period, own) + (by_period * theta).sum(1) / self.noise,
            (centres**2).sum(-1) / (2 * self.noise),
            self.seen,
        )

    def take(self, rows: np.ndarray) -> Self:
        return dataclasses.replace(self, values=self.values[:, rows], seen=self.seen[rows])

    def without(self, held: np.ndarray) -> Self:
        return dataclasses.replace(self, values=self.values * ~held, seen=self.seen * ~held)

    def padded(self, snippets: int) -> Self:
        values, seen = extended(self.values, snippets), extended(self.seen, snippets)
        return dataclasses.replace(self, values=values, seen=seen)

    def simulate(
        self,
        model: Any,
        sites: Sites,
        counts: Counts,
        sense: np.ndarray,
        random: np.random.Generator,
    ) -> Self:
        centres = sites["chi"][sense] + sites["theta"][counts.cell % counts.periods]
        return dataclasses.replace(
            self, values=random.normal(centres, self.noise**0.5).T * self.seen
        )


def embeddings_of(counts: Counts) -> Embeddings:
    return cast(Embeddings, counts.evidence[Embeddings.name])


def _basis(vectors: np.ndarray, model: Any) -> Basis:
    width = vectors.shape[1]
    centre, axes = np.zeros(width), np.eye(width)
    if model.project and len(vectors):
        centre, axes = _principal_axes(vectors, model.dimensions)
    noise = model.noise or _CAUTION * _variance_within((vectors - centre) @ axes, model.senses)
    return {"centre": centre, "axes": axes, "noise": np.array(noise)}


def _variance_within(values: np.ndarray, groups: int) -> float:
    if len(values) <= groups:
        return 1.0  # too few to fit, as the caller will say
    values = values[:: len(values) // _MOST_FOR_KMEANS + 1]
    centres = scipy.cluster.vq.kmeans(values, groups, iter=10, seed=0)[0]
    within = np.mean(scipy.cluster.vq.vq(values, centres)[1] ** 2) / values.shape[1]
    return max(within, _LEAST_NOISE * values.var(0).mean(), 1e-12)


def _principal_axes(vectors: np.ndarray, dimensions: int) -> tuple[np.ndarray, np.ndarray]:
    width = vectors.shape[1]
    centre, kept = vectors.mean(0), min(dimensions, width)
    centred = vectors - centre
    variances, axes = scipy.linalg.eigh(
        centred.T @ centred, subset_by_index=(width - kept, width - 1)
    )
    if not variances.sum() > 1e-12 * np.vdot(vectors, vectors):
        raise InputError(
            "Every snippet has the same embedding, so no sense can be told from another. Check "
            "that the texts differ, and that each vector is of one use and not of the word."
        )
    axes = axes[:, ::-1] * np.sqrt(dimensions * len(vectors) / variances.sum())
    # The sign of an eigenvector is arbitrary, and can differ between machines.
    return centre, axes * np.sign(axes[np.abs(axes).argmax(0), range(kept)])
