"""ContextDiSC as it was in saved fits of formats 4 and 5, so that they open and go on unchanged."""

import dataclasses
from typing import Any, ClassVar

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.models.base import Model
from disc_jax.models.context_disc import DESCRIBED_AXES, DESIGN, ContextDiSC
from disc_jax.models.coordinates import AnyBlock, additive_block, prevalence_block
from disc_jax.models.counts import Counts
from disc_jax.models.evidence.base import Evidence
from disc_jax.models.evidence.embeddings import Embeddings

FIT_AGAIN = (
    "This fit is from an earlier design of ContextDiSC, which could take real change for a "
    "change of style, and lose rare senses. Its numbers are as they were. Before you rely on "
    "them, fit the word again with a new ContextDiSC."
)


@dataclasses.dataclass(frozen=True)
class EarlierContextDiSC(ContextDiSC):
    """The centres χ and the style θ are learned together with the shares, from dated uses."""

    _: dataclasses.KW_ONLY
    kappa_phi: float | None = 0.5
    alpha_phi: float | None = 0.9

    known_as: ClassVar[str] = "ContextDiSC"  # to its user, and in a checkpoint
    own_axes: ClassVar[dict[str, tuple[str, ...]]] = DESCRIBED_AXES
    evidence: ClassVar[tuple[type[Evidence], ...]] = (Embeddings,)
    fixes_groups: ClassVar[bool] = False
    is_superseded: ClassVar[bool] = True

    prior = ContextDiSC.described_prior
    shares = Model.shares
    encode = Model.encode
    find_bases = Model.find_bases

    def blocks(self, counts: Counts) -> tuple[AnyBlock, ...]:
        evidence: Any = counts.evidence[Embeddings.name]
        uses = np.bincount(evidence.period, evidence.seen, counts.periods)
        worth = np.full(counts.dimensions, uses.sum() / evidence.noise)
        return (
            prevalence_block(self.phi_prior(counts).precision(), self.senses, counts),
            additive_block(self.described_precision(counts), self.senses, uses, 0 * worth, worth),
        )

    @property
    def name(self) -> str:
        return super().name.replace("EarlierContextDiSC", self.known_as)

    def decided_by(self, data: Snippets) -> dict[str, Any]:
        return {part: value for part, value in super().decided_by(data).items() if part != DESIGN}

    def caveats(self, data: Snippets) -> tuple[str, ...]:
        return FIT_AGAIN, *super().caveats(data)


def model_in_checkpoint(model: Model, identity: dict[str, str]) -> Model:
    """The model that the same call made in the release that wrote a checkpoint."""
    if not identity or DESIGN in identity or type(model) is not ContextDiSC:
        return model
    return EarlierContextDiSC(**{name: v for name, v in vars(model).items() if v is not None})
