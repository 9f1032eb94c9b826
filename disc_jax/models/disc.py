"""DiSC: sense and time have additive effects on the context words."""

import dataclasses
from typing import Any, ClassVar, Self

import numpy as np
import numpyro
import scipy.linalg
from numpyro.distributions import Normal

from disc_jax.models.base import Model
from disc_jax.models.coordinates import AnyBlock, additive_block, prevalence_block
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.priors import phi_prior, sd_for_ratio, theta_prior
from disc_jax.models.word_coordinates import period_tokens, word_levels


@dataclasses.dataclass(frozen=True)
class DiSC(Model):
    """Diachronic Sense Change (Zafar and Nicholls 2022), with the paper's defaults.

    φ[g,·,k] ~ AR(1)(alpha_phi, kappa_phi)        prevalence = softmax(φ[g,t])
    θ[·,v]   ~ AR(1)(alpha_theta, kappa_theta)    word probability = softmax(χ[k] + θ[t])
    χ[k,v]   ~ N(0, kappa_chi)
    """

    _: dataclasses.KW_ONLY
    kappa_phi: float = 0.25
    kappa_theta: float = 0.25
    kappa_chi: float = 1.25
    alpha_phi: float = 0.9
    alpha_theta: float = 0.9

    own_axes: ClassVar[dict[str, tuple[str, ...]]] = {
        "phi": ("genre", "period", "sense"),
        "theta": ("period", "word"),
        "chi": ("sense", "word"),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        # Beyond this, the factorised normaliser could underflow in float32.
        self._require("kappa_phi", "kappa_theta", "kappa_chi", high=100)
        self._require("alpha_phi", "alpha_theta", low=-1, high=1)

    @classmethod
    def from_ratios(
        cls, senses: int, *, prevalence_ratio: float = 100, word_ratio: float = 1000, **others: Any
    ) -> Self:
        """Set the κ values so that these ratios of two senses, or two words, are extreme.

        This is the paper's rule before rounding: each ratio is a three-sigma event, and χ and
        θ share the words' variance equally.

        Args:
            senses: How many there are.
            prevalence_ratio: The extreme ratio of two senses' shares.
            word_ratio: That of two words' probabilities.
            others: The model's other settings.
        """
        model = cls(senses, **others)
        word_variance = sd_for_ratio(word_ratio) ** 2 / 2
        return dataclasses.replace(
            model,
            kappa_phi=sd_for_ratio(prevalence_ratio) ** 2 * (1 - model.alpha_phi**2),
            kappa_theta=word_variance * (1 - model.alpha_theta**2),
            kappa_chi=word_variance,
        )

    def prior(self, counts: Counts) -> Sites:
        chi = Normal(0.0, self.kappa_chi**0.5).expand([self.senses, counts.words]).to_event(2)
        return {
            "phi": numpyro.sample("phi", phi_prior(self, counts)),
            "theta": numpyro.sample("theta", theta_prior(self, counts.periods, counts.words)),
            "chi": numpyro.sample("chi", chi),
        }

    def additive_effects(self, sites: Sites, counts: Counts) -> tuple[Any, Any]:
        return sites["chi"], sites["theta"]

    def word_logits(self, sites: Sites, counts: Counts) -> Any:
        return sites["chi"][:, None] + sites["theta"]

    def blocks(self, counts: Counts) -> tuple[AnyBlock, ...]:
        word_precision = scipy.linalg.block_diag(
            np.eye(self.senses) / self.kappa_chi,
            theta_prior(self, counts.periods, counts.words).precision(),
        )
        phi = prevalence_block(phi_prior(self, counts).precision(), self.senses, counts)
        words = additive_block(
            word_precision, self.senses, period_tokens(counts), *word_levels(counts)
        )
        return phi, words
