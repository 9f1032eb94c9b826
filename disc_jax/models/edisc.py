"""EDiSC: DiSC in the space of word vectors, so that similar words share their evidence."""

import dataclasses
import os
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import jax.numpy as jnp
import numpy as np
import numpyro
import scipy.linalg
import scipy.spatial
from numpyro.distributions import Normal

from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models.base import Model
from disc_jax.models.coordinates import AnyBlock, prevalence_block
from disc_jax.models.counts import Counts, Sites, product
from disc_jax.models.evidence.words import words_of
from disc_jax.models.priors import phi_prior, theta_prior
from disc_jax.models.word_coordinates import embedded_blocks
from disc_jax.phrasing import count, listing
from disc_jax.vectors import Vectors, read_vectors
from disc_jax.vectors.table import looked_up

_WORDS_FOR_THE_MEDIAN = 3000
_TOLERABLE_MISSING = 0.2  # of the tokens


@dataclasses.dataclass(frozen=True)
class EDiSC(Model):
    """Embedded DiSC (Zafar and Nicholls 2024), with that paper's defaults.

    φ[g,·,k] ~ AR(1)(alpha_phi, kappa_phi)        word probability = softmax(ρ(χ[k] + θ[t]) + ς)
    θ[·,m]   ~ AR(1)(alpha_theta, kappa_theta)    ς[v] ~ N(0, kappa_bias)
    χ[k,m]   ~ N(0, kappa_chi)

    ρ is the `vectors`, centred and scaled so that the median squared distance between two words
    is 1. They are a mapping from words to vectors, or a word2vec or GloVe text file.
    """

    _: dataclasses.KW_ONLY
    vectors: Mapping[str, Any] | str | os.PathLike[str] | None = None
    kappa_phi: float = 0.25
    kappa_theta: float = 0.5
    kappa_chi: float = 2.5
    kappa_bias: float = 0.25
    alpha_phi: float = 0.9
    alpha_theta: float = 0.9

    own_axes: ClassVar[dict[str, tuple[str, ...]]] = {
        "phi": ("genre", "period", "sense"),
        "theta": ("period", "dimension"),
        "chi": ("sense", "dimension"),
        "bias": ("word",),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("kappa_phi", "kappa_theta", "kappa_chi", "kappa_bias", high=100)
        self._require("alpha_phi", "alpha_theta", low=-1, high=1)
        if self.vectors is not None and not isinstance(self.vectors, Vectors | str | os.PathLike):
            object.__setattr__(self, "vectors", Vectors(self.vectors))

    def for_data(self, data: Snippets) -> Self:
        """With the vectors of the data's words alone, which is what a fit keeps."""
        if self.vectors is None:
            raise InputError(
                "EDiSC needs `vectors`: a mapping from words to vectors, or a word2vec or GloVe "
                "text file. With none at hand, learn_vectors(corpus) makes them from your text."
            )
        source = self.vectors
        if not isinstance(source, Vectors):
            source = read_vectors(source, words=data.vocabulary)  # type: ignore[arg-type]
        found = looked_up(source, data.vocabulary)
        if len({vector.tobytes() for vector in found.values()}) < 2:
            raise InputError(
                f"The `vectors` tell none of the {len(data.vocabulary):,} context words apart. The "
                f"data has {listing(data.vocabulary[:4])}, and the vectors are for "
                f"{listing(list(source)[:4])}. Use vectors for the same language and spelling, or "
                "learn them from your corpus."
            )
        return dataclasses.replace(self, vectors=Vectors(found))

    def without_data(self) -> Self:
        return dataclasses.replace(self, vectors=None)

    def word_vectors(self, data: Snippets) -> np.ndarray:
        vectors = self.for_data(data).vectors
        assert isinstance(vectors, Vectors)
        # A word with no vector gets the mean, which leaves it only its bias.
        rho = np.zeros((len(data.vocabulary), vectors.dimensions))
        rho[np.flatnonzero([word in vectors for word in data.vocabulary])] = _standardised(vectors)
        return np.ascontiguousarray(rho.T)

    def notes(self, data: Snippets) -> tuple[str, ...]:
        missing, share = self._without_vectors(data)
        if not missing:
            return ()
        return (
            f"No vector for {count(len(missing), 'context word')} of {len(data.vocabulary):,} "
            f"({share:.1%} of the context), which therefore cannot tell the senses apart: "
            f"{listing(missing, 5)}.",
        )

    def caveats(self, data: Snippets) -> tuple[str, ...]:
        share = self._without_vectors(data)[1]
        if share <= _TOLERABLE_MISSING:
            return super().caveats(data)
        return (
            *super().caveats(data),
            f"Words with no vector make up {share:.0%} of the context, and their evidence is lost. "
            "Use `vectors` that match your spelling and lemmas, or learn them from your corpus.",
        )

    def prior(self, counts: Counts) -> Sites:
        shape = [self.senses, counts.dimensions]
        return {
            "phi": numpyro.sample("phi", phi_prior(self, counts)),
            "theta": numpyro.sample("theta", theta_prior(self, counts.periods, counts.dimensions)),
            "chi": numpyro.sample(
                "chi", Normal(0.0, self.kappa_chi**0.5).expand(shape).to_event(2)
            ),
            "bias": numpyro.sample(
                "bias", Normal(0.0, self.kappa_bias**0.5).expand([counts.words]).to_event(1)
            ),
        }

    def additive_effects(self, sites: Sites, counts: Counts) -> tuple[Any, Any]:
        effects = jnp.concatenate([sites["chi"], sites["theta"]])
        by_word = product(effects, words_of(counts).vectors)
        return by_word[: self.senses] + sites["bias"], by_word[self.senses :]

    def word_logits(self, sites: Sites, counts: Counts) -> Any:
        chi, theta = (product(sites[name], words_of(counts).vectors) for name in ("chi", "theta"))
        return (chi + sites["bias"])[:, None] + theta

    def blocks(self, counts: Counts) -> tuple[AnyBlock, ...]:
        precision = scipy.linalg.block_diag(
            np.eye(self.senses) / self.kappa_chi,
            theta_prior(self, counts.periods, counts.dimensions).precision(),
        )
        phi = prevalence_block(phi_prior(self, counts).precision(), self.senses, counts)
        return phi, *embedded_blocks(precision, self.senses, counts, self.kappa_bias)

    def _without_vectors(self, data: Snippets) -> tuple[list[str], float]:
        """The words, commonest first, and their share of the tokens."""
        known = self.for_data(data).vectors
        assert isinstance(known, Vectors)
        tokens = np.bincount(data.word_ids, minlength=len(data.vocabulary))
        missing = [v for v in np.argsort(-tokens, kind="stable") if data.vocabulary[v] not in known]
        return [data.vocabulary[v] for v in missing], tokens[missing].sum() / max(tokens.sum(), 1)


def _standardised(vectors: Vectors) -> np.ndarray:
    matrix = np.array(list(vectors.values()), float)
    distinct = np.unique(matrix, axis=0)
    sample = np.random.default_rng(0).permutation(distinct)[:_WORDS_FOR_THE_MEDIAN]
    median = np.median(scipy.spatial.distance.pdist(sample, "sqeuclidean"))
    return (matrix - matrix.mean(0)) / np.sqrt(median)
