"""ContextDiSC: DiSC's prevalence, with the meaning of each use as the evidence."""

import dataclasses
import os
from typing import Any, ClassVar, Self

import numpy as np
import numpyro
import scipy.linalg
from numpyro.distributions import Normal

from disc_jax.corpus import Snippets
from disc_jax.encoders import embedding, load_encoder
from disc_jax.errors import InputError
from disc_jax.models.base import Model
from disc_jax.models.coordinates import AnyBlock, additive_block, prevalence_block
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.evidence.base import Evidence
from disc_jax.models.evidence.embeddings import Embeddings, embeddings_of
from disc_jax.models.priors import phi_prior, theta_prior
from disc_jax.phrasing import count
from disc_jax.validation import whole_number


@dataclasses.dataclass(frozen=True)
class ContextDiSC(Model):
    """Senses from contextual embeddings. Snippets that have none are embedded by `encoder`.

    φ[g,·,k] ~ AR(1)(alpha_phi, kappa_phi)        prevalence = softmax(φ[g,t])
    θ[·,m]   ~ AR(1)(alpha_theta, kappa_theta)    embedding ~ N(χ[k] + θ[t], noise)
    χ[k,m]   ~ N(0, kappa_chi)

    θ is the style of a period, which moves every sense alike. The embeddings are reduced to
    `dimensions` principal components with a mean variance of 1, unless `project` is false.
    `noise` is learned from them unless it is given.
    """

    _: dataclasses.KW_ONLY
    encoder: str | os.PathLike[str] | None = None
    dimensions: int = 12
    noise: float | None = None
    project: bool = True
    kappa_phi: float = 0.5
    kappa_theta: float = 0.05
    kappa_chi: float = 1.0
    alpha_phi: float = 0.9
    alpha_theta: float = 0.9

    own_axes: ClassVar[dict[str, tuple[str, ...]]] = {
        "phi": ("genre", "period", "sense"),
        "theta": ("period", "dimension"),
        "chi": ("sense", "dimension"),
    }
    evidence: ClassVar[tuple[type[Evidence], ...]] = (Embeddings,)

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require(
            *["noise"] * (self.noise is not None), "kappa_phi", "kappa_theta", "kappa_chi", high=100
        )
        self._require("alpha_phi", "alpha_theta", low=-1, high=1)
        object.__setattr__(self, "dimensions", whole_number("dimensions", self.dimensions, 1, 1000))
        if not isinstance(self.project, bool):
            raise InputError(f"project must be True or False, not {self.project!r}.")
        if not isinstance(self.encoder, str | os.PathLike | None):
            raise InputError(f"`encoder` needs a model's name or folder, not {self.encoder!r}.")
        object.__setattr__(self, "encoder", self.encoder and os.fspath(self.encoder))

    def prior(self, counts: Counts) -> Sites:
        chi = Normal(0.0, self.kappa_chi**0.5).expand([self.senses, counts.dimensions])
        return {
            "phi": numpyro.sample("phi", phi_prior(self, counts)),
            "theta": numpyro.sample("theta", theta_prior(self, counts.periods, counts.dimensions)),
            "chi": numpyro.sample("chi", chi.to_event(2)),
        }

    def blocks(self, counts: Counts) -> tuple[AnyBlock, ...]:
        over_time = theta_prior(self, counts.periods, counts.dimensions).precision()
        precision = scipy.linalg.block_diag(np.eye(self.senses) / self.kappa_chi, over_time)
        own = embeddings_of(counts)
        uses = np.bincount(own.period, own.seen, counts.periods)
        worth = np.full(counts.dimensions, uses.sum() / own.noise)
        return (
            prevalence_block(phi_prior(self, counts).precision(), self.senses, counts),
            additive_block(precision, self.senses, uses, 0 * worth, worth),
        )

    def for_data(self, data: Snippets) -> Self:
        if self.must_embed(data):
            embedding.encoder_for(data, self.encoder)
        return self

    def without_data(self) -> Self:
        return dataclasses.replace(self, encoder=None)

    def must_embed(self, data: Snippets) -> bool:
        if data.embeddings is None or self.encoder is None:
            return data.embeddings is None
        made_by = data._encoder
        return made_by is None or made_by.fingerprint != load_encoder(self.encoder).fingerprint

    def embedded(self, data: Snippets, progress: bool | None = None) -> Snippets:
        if not self.must_embed(data):
            return data
        return embedding.embed(data, self.encoder, progress=progress)

    def embedded_like(self, other: Snippets, data: Snippets) -> Snippets:
        assert data.embeddings is not None
        theirs, ours = other._encoder, data._encoder
        if ours and (other.embeddings is None or (theirs and theirs[1] != ours.fingerprint)):
            return embedding.embed(other, embedding.maker_of(data, "to predict").name)
        width = data.embeddings.shape[1]
        if other.embeddings is None or other.embeddings.shape[1] != width:
            raise InputError(
                f"The fit's embeddings have {count(width, 'number')} each, and these snippets "
                "need the same. Embed them in the same way, and pass that to with_embeddings."
            )
        return other

    def decided_by(self, data: Snippets) -> dict[str, Any]:
        needed = self.must_embed(data)
        return {"the encoder": load_encoder(self.encoder).fingerprint} if needed else {}

    @property
    def observed(self) -> tuple[Any, ...]:
        return *super().observed, self.encoder, self.dimensions, self.project

    def notes(self, data: Snippets) -> tuple[str, ...]:
        assert data.embeddings is not None
        if not (lacking := int(np.sum(~data.embeddings.any(1)))):
            return ()
        why = "the target is not located in the text" if data._encoder else "the row is all zeros"
        return (
            f"No embedding for {count(lacking, 'snippet')} of {len(data):,}, where {why}. Each "
            "gets the prevalence of its period.",
        )
