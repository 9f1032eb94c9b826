"""What every model gives the samplers and the driver."""

import abc
import dataclasses
import functools
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

import jax
import numpy as np
import numpyro
import scipy.special

from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models import document_effect as texts
from disc_jax.models.coordinates import AnyBlock, Coordinates
from disc_jax.models.counts import Counts, Sites, document_index, tabulate
from disc_jax.models.density import Outcome, joint_terms, log_likelihoods, outcome
from disc_jax.models.evidence.base import Basis, Evidence
from disc_jax.models.evidence.words import Words
from disc_jax.models.guidance import Hints
from disc_jax.validation import number_between, whole_number

MAX_SENSES = 50
AUTO = "auto"


@dataclasses.dataclass(frozen=True)
class Model(abc.ABC):
    """A prior and its kinds of evidence. Called on `Counts`, it is a NumPyro model.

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
    evidence: ClassVar[tuple[type[Evidence], ...]] = (Words,)
    by_genre: ClassVar[bool] = True
    reads_embeddings: ClassVar[bool] = False
    # Whether `find_bases` settles what the senses are, which leaves no modes and no relabelling.
    fixes_groups: ClassVar[bool] = False
    is_superseded: ClassVar[bool] = False  # kept only so that saved work opens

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
        """Run the `numpyro.sample` statements, at the sizes of the data's `counts`.

        One site is `phi` [genre, period, sense].
        """

    @abc.abstractmethod
    def blocks(self, counts: Counts) -> tuple[AnyBlock, ...]:
        """Coordinates for the sites of `prior`."""

    def word_logits(self, sites: Sites, counts: Counts) -> Any:
        """ψ[sense, period, word] for one draw, if the words are among its evidence."""
        raise NotImplementedError

    def additive_effects(self, sites: Sites, counts: Counts) -> tuple[Any, Any] | None:
        """χ and θ by word, if ψ[k,t] = χ[k] + θ[t]. The likelihood is then much faster."""
        return None

    def word_vectors(self, data: Snippets) -> np.ndarray | None:
        """[dimension, word], if the effects act on the words through vectors."""
        return None

    def word_probability(self, sites: Sites, counts: Counts) -> np.ndarray:
        """ψ̃[sense, period, word] for one draw."""
        return scipy.special.softmax(np.asarray(self.word_logits(sites, counts)), axis=-1)

    def shares(self, sites: Sites, counts: Counts) -> Any:
        """The prevalence [genre, period, sense] that one draw stands for."""
        if counts.documents is None:
            return jax.nn.softmax(sites["phi"])
        return texts.share_of_uses(sites, counts)

    def joint_terms(self, counts: Counts, sites: Sites) -> list[jax.Array]:
        """What the samplers move by."""
        return joint_terms(self, counts, sites)

    def outcome(self, counts: Counts, sites: Sites) -> Outcome:
        """What the driver keeps of a draw."""
        return outcome(self, counts, sites)

    def __call__(self, counts: Counts) -> None:
        sites = self.full_prior(counts)
        result = outcome(self, counts, sites)
        numpyro.deterministic("prevalence", result.prevalence)
        numpyro.deterministic("sense_probability", result.sense_probability)
        numpyro.factor(" and ".join(counts.evidence), result.snippet_log_likelihood)
        for part in log_likelihoods(self, counts, sites):
            if part.description is not None:
                numpyro.factor("description", part.description)

    def numpyro_model(self, data: Snippets) -> Callable[[], None]:
        """A function of no arguments for NumPyro's `MCMC`, `SVI` and `Predictive`.

        Args:
            data: The snippets that it is conditioned on.
        """
        return functools.partial(self, jax.device_put(self.encode(self.embedded(self.view(data)))))

    @property
    def name(self) -> str:
        """What tables and reports call the model."""
        return type(self).__name__ + (" with the document effect" if self.document_effect else "")

    @property
    def evidence_noun(self) -> str:
        return " and ".join(kind.noun for kind in self.evidence)

    @property
    def axes(self) -> dict[str, tuple[str, ...]]:
        return self.own_axes | (texts.AXES if self.document_effect else {})

    def full_prior(self, counts: Counts) -> Sites:
        sites = self.prior(counts)
        if counts.documents is None:
            return sites
        return sites | texts.prior(counts.documents, self.senses, self.max_document_sd)

    def coordinates(self, counts: Counts) -> Coordinates:
        blocks = self.blocks(counts)
        if counts.documents is not None:
            blocks += texts.blocks(counts.documents, self.senses, self.max_document_sd)
        return Coordinates(blocks)

    def find_bases(
        self,
        data: Snippets,
        hints: Hints,
        earlier: Mapping[str, Basis] | None = None,
        held: np.ndarray | None = None,
    ) -> Mapping[str, Basis] | None:
        """The bases that depend on the guidance, or must be found again without `held` uses."""
        return earlier

    def observe(self, data: Snippets, bases: Mapping[str, Basis]) -> dict[str, Evidence]:
        return {kind.name: kind.of(self, data, bases.get(kind.name)) for kind in self.evidence}

    def encode(self, data: Snippets, bases: Mapping[str, Basis] | None = None) -> Counts:
        if self.senses == AUTO:
            raise InputError('Only fit can choose senses="auto". Give a number of senses here.')
        if self.document_effect and not any(data.documents):
            raise InputError(
                "`document_effect` needs to know which text each snippet is from, and the data "
                "does not say. Give document= to from_tokens, or `document_column` when you read."
            )
        return tabulate(data, self.observe(data, bases or {}), self.document_effect)

    def for_data(self, data: Snippets) -> Self:
        """The model, holding no more than it needs for this data."""
        return self

    def without_data(self) -> Self:
        """The model, less whatever `encode` has put in the counts. Compiled code is keyed by it."""
        return self

    def view(self, data: Snippets) -> Snippets:
        """The data as this model groups it."""
        return data if self.by_genre or len(data.genres) == 1 else data.regroup(genre="all")

    def must_embed(self, data: Snippets) -> bool:
        return False

    def check_language(self, language: str | None) -> None:  # noqa: B027
        """Refuse a language that the model cannot read, before the corpus is read."""

    def weight_bytes(self, data: Snippets) -> int:
        """The memory of the pretrained weights that a fit to this data must load."""
        return 0

    def for_simulation(self, blank: Snippets) -> tuple[Self, Snippets]:
        """The model to draw from, and empty snippets of the shape that it will fill."""
        return self, blank

    def embedded(self, data: Snippets, progress: bool | None = None) -> Snippets:
        """The data with the embeddings that this model needs, which can be long work."""
        return data

    def embedded_like(self, other: Snippets, data: Snippets) -> Snippets:
        """`other` with embeddings that are comparable with those of a fit's `data`."""
        return other

    def decided_by(self, data: Snippets) -> dict[str, Any]:
        """What else decides a fit, beside the data and the hyperparameters."""
        return {}

    @property
    def observed(self) -> tuple[Any, ...]:
        """What the model predicts. Predictive fits can be compared only if it is the same."""
        return self.evidence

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
