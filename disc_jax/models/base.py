"""What every model gives the samplers and the driver."""

import abc
import dataclasses
import functools
from collections.abc import Callable
from typing import Any, ClassVar

import jax
import jax.numpy as jnp
import numpyro

from disc_jax.checks import number_between, whole_number
from disc_jax.corpus import Snippets
from disc_jax.models.coordinates import Coordinates, Sites
from disc_jax.models.counts import Counts, encode
from disc_jax.models.likelihood import WordTerms, sense_logits, snippet_terms

MAX_SENSES = 50


@dataclasses.dataclass(frozen=True)
class Model(abc.ABC):
    """A frozen set of hyperparameters. Called on `Counts`, it is a NumPyro model."""

    senses: int

    # The axes of each sampled site. The driver relabels, crops and thins by these names.
    axes: ClassVar[dict[str, tuple[str, ...]]]
    by_genre: ClassVar[bool] = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "senses", whole_number("senses", self.senses, 1, MAX_SENSES))

    @abc.abstractmethod
    def prior(self, counts: Counts) -> Sites:
        """Run the `numpyro.sample` statements. One site is `phi` [genre, period, sense]."""

    @abc.abstractmethod
    def word_terms(self, sites: Sites, counts: Counts) -> WordTerms: ...

    @abc.abstractmethod
    def word_logits(self, sites: Sites) -> Any:
        """ψ[sense, period, word] for one draw."""

    @abc.abstractmethod
    def coordinates(self, counts: Counts) -> Coordinates: ...

    def __call__(self, counts: Counts) -> None:
        sites = self.prior(counts)
        words = self.word_terms(sites, counts)
        logits = sense_logits(sites["phi"], words, counts)
        numpyro.deterministic("prevalence", jax.nn.softmax(sites["phi"]))
        numpyro.deterministic("sense_probability", jax.nn.softmax(logits, axis=0).T)
        numpyro.factor("words", jnp.concatenate([snippet_terms(logits, counts), words.shared]))

    def numpyro_model(self, data: Snippets) -> Callable[[], None]:
        """A function of no arguments for NumPyro's `MCMC`, `SVI` and `Predictive`."""
        return functools.partial(self, jax.device_put(encode(self.view(data))))

    def view(self, data: Snippets) -> Snippets:
        """The data as this model groups it."""
        return data if self.by_genre or len(data.genres) == 1 else data.regroup(genre="all")

    def precursor(self) -> "Model | None":
        """A simpler model whose draws, through `from_precursor`, make good starts for this one."""
        return None

    def from_precursor(self, sites: Sites) -> Sites:
        return sites

    def caveats(self) -> tuple[str, ...]:
        """What every fit of this model must tell its user."""
        return ()

    def _require(self, *names: str, low: float = 0, high: float = 1e6) -> None:
        for name in names:
            object.__setattr__(self, name, number_between(name, getattr(self, name), low, high))
