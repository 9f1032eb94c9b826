"""What every model gives the samplers and the driver."""

import abc
import dataclasses
import functools
from collections.abc import Callable
from typing import Any, ClassVar, Self

import jax
import jax.numpy as jnp
import numpyro

from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models import documents
from disc_jax.models.coordinates import AnyBlock, Coordinates, Sites
from disc_jax.models.counts import Counts, document_index, encode, with_documents
from disc_jax.models.likelihood import WordTerms, sense_logits, sense_logits_given, snippet_terms
from disc_jax.validation import number_between, whole_number

MAX_SENSES = 50
AUTO = "auto"


@dataclasses.dataclass(frozen=True)
class Model(abc.ABC):
    """A frozen set of hyperparameters. Called on `Counts`, it is a NumPyro model.

    `senses` is a whole number, or "auto" for `fit` to choose one. With `document_effect`,
    snippets from one text tend to share a sense, by offsets whose sd is learned up to
    `max_document_sd`.
    """

    senses: Any
    _: dataclasses.KW_ONLY
    document_effect: bool = False
    # Left free, σ grows until a sense can be a set of texts and not a meaning.
    max_document_sd: float = 1.5

    # The axes of each site of `prior`. The driver relabels, crops and thins by these names.
    own_axes: ClassVar[dict[str, tuple[str, ...]]]
    by_genre: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if not (isinstance(self.senses, str) and self.senses == AUTO):
            senses = whole_number("senses", self.senses, 1, MAX_SENSES)
            object.__setattr__(self, "senses", senses)
        self._require("max_document_sd", high=20)
        if not isinstance(self.document_effect, bool):
            raise InputError(
                f"document_effect must be True or False, not {self.document_effect!r}."
            )

    @abc.abstractmethod
    def prior(self, counts: Counts) -> Sites:
        """Run the `numpyro.sample` statements. One site is `phi` [genre, period, sense]."""

    @abc.abstractmethod
    def word_terms(self, sites: Sites, counts: Counts) -> WordTerms: ...

    @abc.abstractmethod
    def word_logits(self, sites: Sites, counts: Counts) -> Any:
        """ψ[sense, period, word] for one draw."""

    @abc.abstractmethod
    def blocks(self, counts: Counts) -> tuple[AnyBlock, ...]:
        """Coordinates for the sites of `prior`."""

    def __call__(self, counts: Counts) -> None:
        sites = self.full_prior(counts)
        words = self.word_terms(sites, counts)
        if self.document_effect:
            log_prior = documents.log_sense_prior(sites, counts)
            prevalence = documents.share_of_uses(sites, log_prior, counts)
            logits = sense_logits_given(log_prior, words, counts)
        else:
            prevalence = jax.nn.softmax(sites["phi"])
            logits = sense_logits(sites["phi"], words, counts)
        numpyro.deterministic("prevalence", prevalence)
        numpyro.deterministic("sense_probability", jax.nn.softmax(logits, axis=0).T)
        numpyro.factor("words", jnp.concatenate([snippet_terms(logits, counts), words.shared]))

    def numpyro_model(self, data: Snippets) -> Callable[[], None]:
        """A function of no arguments for NumPyro's `MCMC`, `SVI` and `Predictive`."""
        return functools.partial(self, jax.device_put(self.encode(self.view(data))))

    @property
    def name(self) -> str:
        return type(self).__name__ + (" with the document effect" if self.document_effect else "")

    @property
    def axes(self) -> dict[str, tuple[str, ...]]:
        return self.own_axes | (documents.AXES if self.document_effect else {})

    def full_prior(self, counts: Counts) -> Sites:
        sites = self.prior(counts)
        if counts.documents is None:
            return sites
        return sites | documents.prior(counts.documents, self.senses, self.max_document_sd)

    def coordinates(self, counts: Counts) -> Coordinates:
        blocks = self.blocks(counts)
        if counts.documents is not None:
            blocks += documents.blocks(counts.documents, self.senses, self.max_document_sd)
        return Coordinates(blocks)

    def encode(self, data: Snippets, *, pad: bool = False) -> Counts:
        if self.senses == AUTO:
            raise InputError('Only fit can choose senses="auto". Give a number of senses here.')
        counts = encode(data, pad=pad)
        if not self.document_effect:
            return counts
        if not any(data.documents):
            raise InputError(
                "`document_effect` needs to know which text each snippet is from, and the data "
                "does not say. Give document= to from_tokens, or `document_column` when you read."
            )
        return with_documents(counts, document_index(data), pad)

    def bound(self, data: Snippets) -> Self:
        """The model, holding no more than it needs for this data."""
        return self

    def without_data(self) -> Self:
        """The model, less whatever `encode` has put in the counts. Compiled code is keyed by it."""
        return self

    def view(self, data: Snippets) -> Snippets:
        """The data as this model groups it."""
        return data if self.by_genre or len(data.genres) == 1 else data.regroup(genre="all")

    def precursor(self) -> "Model | None":
        """A simpler model whose draws, through `from_precursor`, make good starts for this one."""
        return None

    def from_precursor(self, sites: Sites, counts: Counts) -> Sites:
        return sites

    def notes(self, data: Snippets) -> tuple[str, ...]:
        """What of the data this model cannot use."""
        return ()

    def caveats(self, data: Snippets) -> tuple[str, ...]:
        """What every fit of this model to this data must tell its user."""
        if not self.document_effect or document_index(data).max() + 1 < len(data):
            return ()
        return (
            "No two snippets are from the same document, so `document_effect` has nothing to learn "
            "from. Name the texts with `document_column`, or leave the effect out.",
        )

    def _require(self, *names: str, low: float = 0, high: float = 1e6) -> None:
        for name in names:
            object.__setattr__(self, name, number_between(name, getattr(self, name), low, high))
