"""What every kind of evidence gives the rest of the package."""

import abc
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np
import scipy.special
from jax import Array
from numpy.random import Generator

from disc_jax.corpus import Snippets
from disc_jax.models.counts import Counts, Sites, Values

if TYPE_CHECKING:
    from disc_jax.models.base import Model

Basis = Mapping[str, np.ndarray]


class LogLikelihood(NamedTuple):
    """log p(evidence of d | sense k) = by_sense[k,d] + shared[d] − size[d] · log_normaliser[k,t]

    A kind may put it all in `by_sense`. The other parts only make a gradient faster. Senses come
    first, because XLA reduces a leading axis faster.
    """

    by_sense: Array  # [sense, snippet]
    shared: Array | None = None  # [snippet]
    shared_totals: Array | None = None  # a few terms with the same sum, which cost less
    log_normaliser: Array | None = None  # [sense, period]
    size: Values | None = None  # [snippet]
    description: Array | None = None  # terms of no one snippet, for sites that only describe


class Grouping(NamedTuple):
    """Groups that were settled before any sampling."""

    log_likelihood: np.ndarray  # [group, snippet]
    sizes: np.ndarray  # [group, 1], in any unit

    def undated_probability(self, log_allowed: Values | None) -> np.ndarray:
        """[snippet, group], from the evidence, any label and the groups' overall sizes."""
        logs = self.log_likelihood + np.log(self.sizes.clip(1e-12))
        return scipy.special.softmax(logs if log_allowed is None else logs + log_allowed, 0).T


class Text(NamedTuple):
    """The real snippets, or replicas of them, as one draw of the fit sees them."""

    model: "Model"
    sites: Sites
    counts: Counts
    document: np.ndarray  # [snippet]
    prior: np.ndarray  # [snippet, sense], before its evidence
    probability: np.ndarray  # [snippet, sense], from its evidence and its period alone
    merged_probability: np.ndarray  # the same, with any senses that the user merged added up

    def correlation_in_documents(self, values: np.ndarray) -> float:
        """Between two snippets of one document, of [snippet, ...] values less their cell's mean."""
        cell, sizes = np.asarray(self.counts.cell, int), np.bincount(self.document)
        columns = np.ascontiguousarray(values.T)
        means = _sums(columns, cell) / np.bincount(cell).clip(1)
        residual = columns - means.take(cell, axis=1)
        squares = np.bincount(self.document, (residual**2).sum(0))
        products = (_sums(residual, self.document) ** 2).sum(0) - squares
        paired = (products / (sizes - 1).clip(1)).sum() / sizes[sizes > 1].sum()
        return paired / max(squares.sum() / len(cell), 1e-12)


def _sums(columns: np.ndarray, group: np.ndarray) -> np.ndarray:
    return np.array([np.bincount(group, column) for column in columns])


class Check(NamedTuple):
    """A posterior predictive check."""

    statistic: Callable[[Text], float]
    meaning: str  # of real text that has too much of it
    needs_documents: bool = False
    needs_senses: bool = False
    needs_draw: bool = True  # if not, the real text's value is the same for every draw


class Evidence(abc.ABC):
    """One kind of observation, for every snippet. Given the sense, kinds are independent.

    A kind is a frozen dataclass of arrays, registered with JAX. Compiled code calls only
    `log_likelihood` and `sizes`, so the other methods may use NumPy.
    """

    name: ClassVar[str]
    noun: ClassVar[str]  # plural, for messages
    cure: ClassVar[str] = "Try fewer senses or more text."  # where it says too little
    checks: ClassVar[Mapping[str, Check]] = {}

    @classmethod
    @abc.abstractmethod
    def of(cls, model: "Model", data: Snippets, basis: Basis | None) -> Self:
        """Read it from the snippets, in the `basis` of an earlier reading if there is one."""

    @property
    def basis(self) -> Basis:
        """What `of` learned from the data, such as a scale. It is saved, and used to predict."""
        return {}

    @property
    def sizes(self) -> dict[str, int]:
        """The length of each axis that this kind adds to the sites."""
        return {}

    @property
    def points(self) -> np.ndarray:
        """[snippet, dimension]: each use's place in the space of χ, where a kind has one."""
        raise NotImplementedError

    def as_embeddings(self, points: np.ndarray) -> np.ndarray:
        """Places in that space, taken back among the embeddings."""
        raise NotImplementedError

    @property
    def grouping(self) -> Grouping:
        """Of a kind whose model fixes its groups."""
        raise NotImplementedError

    @property
    def ignores_style(self) -> bool:
        """Whether each period's style was taken out before the groups were found."""
        return False

    def missing_groups(self) -> int:
        """How many groups are empty because too few of the uses differ."""
        return 0

    def rows_alike_in_texts(self, data: Snippets) -> Callable[[Generator], Any]:
        """Draws the rows by which replicas are made as alike within texts as this kind allows."""
        return lambda random: slice(None)

    @property
    @abc.abstractmethod
    def present(self) -> np.ndarray:
        """Whether each snippet has any. One with none has the log-likelihood 0 in every sense."""

    @abc.abstractmethod
    def log_likelihood(self, model: "Model", sites: Sites, counts: Counts) -> LogLikelihood: ...

    @abc.abstractmethod
    def take(self, rows: np.ndarray) -> Self:
        """That of these snippets alone. `rows` rise."""

    @abc.abstractmethod
    def without(self, held: np.ndarray) -> Self:
        """With none left for the snippets where `held` is true. They keep their places."""

    @abc.abstractmethod
    def padded(self, snippets: int) -> Self:
        """With room for that many snippets. The spare ones need only a finite likelihood."""

    @abc.abstractmethod
    def simulate(
        self, model: "Model", sites: Sites, counts: Counts, sense: np.ndarray, random: Generator
    ) -> Self:
        """As much again for each snippet, drawn from the model given the snippet's `sense`."""
