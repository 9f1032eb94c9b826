"""A use's embedding as evidence: normal about the centre of its group, which is held fixed.

    x_d | k ~ N(centre[k], noise · I)

`grouping` makes x from the embedding, and finds the centres and the noise. The sites χ and θ only
describe the groups, as x ≈ χ[k] + θ[t] with the uses divided as they were without their dates.
Nothing of theirs reaches the shares.
"""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, ClassVar, Self, cast

import jax
import numpy as np
import scipy.special
from numpy.random import Generator

from disc_jax import hardware
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models.counts import Counts, Sites, extended
from disc_jax.models.evidence.base import Basis, Check, Evidence, Grouping, LogLikelihood, Text
from disc_jax.models.grouping import division, space, texts
from disc_jax.models.grouping.mixture import Mixture
from disc_jax.models.guidance import Hints


def _style_in_documents(text: Text) -> float:
    """The correlation, within a document, of what the sense and period leave unexplained."""
    evidence = embeddings_of(text.counts)
    centres = text.probability @ text.sites["chi"] + text.sites["theta"][evidence.period]
    residual = evidence.values.T - centres
    return text.correlation_in_documents(residual * evidence.seen[:, None])


class Embedded(Evidence):
    """What the evidence of both designs of ContextDiSC has."""

    values: Any
    seen: Any
    period: Any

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

    @property
    def sizes(self) -> dict[str, int]:
        return {"dimension": len(self.values)}

    @property
    def present(self) -> np.ndarray:
        return self.seen > 0

    @property
    def points(self) -> np.ndarray:
        return self.values.T

    def as_embeddings(self, points: np.ndarray) -> np.ndarray:
        return self.basis["centre"] + points @ np.linalg.pinv(self.basis["axes"])


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Groups(Embedded):
    values: Any  # [dimension, snippet]
    seen: Any  # [snippet], 0 for one with no embedding
    period: Any  # [snippet]
    by_group: Any  # [group, snippet], the log-likelihood less its largest
    largest: Any  # [snippet]
    weights: Any  # [group, period, 1], the uses over the noise
    means: Any  # [group, period, dimension]
    contact: Any  # [group, group]
    learned: Any  # the basis

    @classmethod
    @hardware.one_blas_thread()
    def of(cls, model: Any, data: Snippets, basis: Basis | None) -> Self:
        if data.embeddings is None:
            raise InputError("These snippets have no embeddings. Give them some with embed.")
        basis = basis or division.basis(model, data, Hints(), None, None)
        values = space.of(basis).values(data.embeddings).T
        seen = np.asarray(data.embeddings.any(1), float)
        return cls._read(values, seen, data.period_index, basis)

    @classmethod
    def _read(cls, values: np.ndarray, seen: np.ndarray, period: np.ndarray, basis: Basis) -> Self:
        groups = Mixture(basis["centres"], basis["noise"], basis["sizes"])
        logs = groups.log_density(values.T - basis["style"][period]) + basis["bias"][:, None]
        logs *= seen
        members = scipy.special.softmax(logs + np.log(groups.weights)[:, None], 0) * seen
        inside = [period == t for t in range(len(basis["style"]))]
        uses = np.stack([members[:, rows].sum(1, keepdims=True) for rows in inside], 1)
        sums = np.stack([members[:, rows] @ values.T[rows] for rows in inside], 1)
        largest, weights, means = logs.max(0), uses / groups.noise, sums / uses.clip(1e-12)
        by_snippet = values * seen, seen, period, logs - largest, largest
        return cls(*by_snippet, weights, means, basis["contact"], basis)

    @property
    def basis(self) -> Basis:
        return self.learned

    def log_likelihood(self, model: Any, sites: Sites, counts: Counts) -> LogLikelihood:
        gaps = sites["chi"][:, None] + sites["theta"] - self.means
        return LogLikelihood(
            self.by_group,
            self.largest,
            (self.largest * counts.is_snippet).sum(keepdims=True),
            description=-0.5 * (self.weights * gaps**2).sum((0, 2)),
        )

    @property
    def grouping(self) -> Grouping:
        return Grouping(self.by_group, self.weights.sum(1))

    @property
    def ignores_style(self) -> bool:
        return bool(self.learned["style"].any())

    def missing_groups(self) -> int:
        return int(np.sum(self.learned["bias"] <= division.EMPTY))

    def rows_alike_in_texts(self, data: Snippets) -> Callable[[Generator], Any]:
        likeness = float(self.learned["likeness_in_texts"])
        return functools.partial(texts.copied_within, *texts.places(data), likeness)

    def take(self, rows: np.ndarray) -> Self:
        return self._with_snippets(lambda each: each[..., rows])

    def without(self, held: np.ndarray) -> Self:
        return self._read(self.values * ~held, self.seen * ~held, self.period, self.learned)

    def padded(self, snippets: int) -> Self:
        """Without the basis, whose size would keep words from sharing compiled code."""
        longer = self._with_snippets(lambda each: extended(each, snippets))
        return dataclasses.replace(longer, learned=None)

    def simulate(
        self, model: Any, sites: Sites, counts: Counts, sense: np.ndarray, random: Generator
    ) -> Self:
        centres = sites["chi"][sense] + sites["theta"][self.period]
        values = random.normal(centres, self.learned["noise"] ** 0.5).T
        return self._read(values, self.seen, self.period, self.learned)

    def _with_snippets(self, change: Callable[[np.ndarray], np.ndarray]) -> Self:
        names = ("values", "seen", "period", "by_group", "largest")
        return dataclasses.replace(self, **{name: change(getattr(self, name)) for name in names})


def embeddings_of(counts: Counts) -> Groups:
    """ContextDiSC's evidence, for that model alone. Other code asks through `Evidence`."""
    return cast(Groups, counts.evidence[Groups.name])
