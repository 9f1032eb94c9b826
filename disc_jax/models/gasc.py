"""GASC and SCAN: each sense's context words follow a random walk of their own."""

import dataclasses
import math
from typing import Any, ClassVar

import numpy as np
import numpyro
from numpyro.distributions import InverseGamma

from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models.base import Model
from disc_jax.models.coordinates import AnyBlock, Block, prevalence_block
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.disc import DiSC
from disc_jax.models.priors import TimeSeries, sd_for_ratio
from disc_jax.models.word_coordinates import free_block
from disc_jax.validation import position_of


@dataclasses.dataclass(frozen=True)
class GASC(Model):
    """Genre-Aware Semantic Change (Perrone and others 2019), with SCAN's hyperparameters.

    κ_φ      ~ InverseGamma(a, b)
    φ[g,t,k] ~ N(φ[g,t−1,k], 2 κ_φ),          φ[g,0,k] ~ N(0, level_sd_phi²)
    ψ[k,t,v] ~ N(ψ[k,t−1,v], 2 kappa_psi),    ψ[k,0,v] ~ N(0, level_sd_psi²)

    `level="flat"` gives the first period the published flat prior, whose posterior is improper.
    """

    _: dataclasses.KW_ONLY
    kappa_psi: float = 0.1
    a: float = 7.0
    b: float = 3.0
    level: str = "normal"
    level_sd_phi: float = sd_for_ratio(100)
    level_sd_psi: float = sd_for_ratio(1000)

    own_axes: ClassVar[dict[str, tuple[str, ...]]] = {
        "kappa_phi": (),
        "phi": ("genre", "period", "sense"),
        "psi": ("sense", "period", "word"),
    }

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require("kappa_psi", "a", "b", "level_sd_phi", "level_sd_psi")
        position_of("level", self.level, ("normal", "flat"))

    def prior(self, counts: Counts) -> Sites:
        if self.level == "flat" and counts.periods == 1:
            raise InputError('With one period, level="flat" leaves no prior. Use level="normal".')
        kappa_phi = numpyro.sample("kappa_phi", InverseGamma(self.a, self.b))
        return {
            "kappa_phi": kappa_phi,
            "phi": numpyro.sample("phi", self._phi_prior(kappa_phi, counts)),
            "psi": numpyro.sample("psi", self._psi_prior(counts)),
        }

    def word_logits(self, sites: Sites, counts: Counts) -> Any:
        return sites["psi"]

    def blocks(self, counts: Counts) -> tuple[AnyBlock, ...]:
        # A flat prior has no scale to offer, so its coordinates borrow the normal one's.
        proper = dataclasses.replace(self, level="normal")
        typical = self.b / self.a
        spread = np.array((self.a + 1) ** -0.5)
        kappa = Block(("kappa_phi",), np.array(math.log(typical)), spread, positive=True)
        phi = prevalence_block(proper._phi_prior(typical, counts).precision(), self.senses, counts)
        psi = free_block(proper._psi_prior(counts).precision(), self.senses, counts)
        return kappa, phi, psi

    def kappa_phi_given(self, phi: Any) -> InverseGamma:
        steps = phi[:, 1:] - phi[:, :-1]
        return InverseGamma(self.a + steps.size / 2, self.b + (steps**2).sum() / 4)

    def precursor(self) -> Model:
        """DiSC, whose senses cannot swap between periods as those of a random start often do."""
        return DiSC(
            self.senses, document_effect=self.document_effect, max_document_sd=self.max_document_sd
        )

    def from_precursor(self, sites: Sites, counts: Counts) -> Sites:
        shared = {name: value for name, value in sites.items() if name in self.axes}
        psi = DiSC(self.senses).word_logits(sites, counts)
        return shared | {"kappa_phi": self.b / self.a, "psi": psi}

    def caveats(self, data: Snippets) -> tuple[str, ...]:
        if self.level != "flat":
            return super().caveats(data)
        return (
            *super().caveats(data),
            'With level="flat" the posterior is improper: the chains drift for ever, and the '
            'answer depends on how long they ran. Use level="normal" for an answer to report.',
        )

    def _phi_prior(self, kappa_phi: Any, counts: Counts) -> TimeSeries:
        shape = (counts.genres, counts.periods, self.senses)
        return self._walk(kappa_phi, self.level_sd_phi, shape)

    def _psi_prior(self, counts: Counts) -> TimeSeries:
        shape = (self.senses, counts.periods, counts.words)
        return self._walk(self.kappa_psi, self.level_sd_psi, shape)

    def _walk(self, kappa: Any, level_sd: float, shape: tuple[int, ...]) -> TimeSeries:
        return TimeSeries(1.0, 2 * kappa, None if self.level == "flat" else level_sd**2, shape)


@dataclasses.dataclass(frozen=True)
class SCAN(GASC):
    """Sense ChANge (Frermann and Lapata 2016): GASC with all genres pooled."""

    by_genre: ClassVar[bool] = False
