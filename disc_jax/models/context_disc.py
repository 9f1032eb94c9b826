"""ContextDiSC: DiSC's prevalence, with the meaning of each use as the evidence."""

import dataclasses
import os
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import jax.numpy as jnp
import numpy as np
import numpyro
import scipy.linalg
from numpyro.distributions import Normal

from disc_jax import hardware
from disc_jax.corpus import Snippets
from disc_jax.encoders import choice, embedding, load_encoder
from disc_jax.encoders.bases import BASES, LARGE
from disc_jax.encoders.cloze.encoder import GREEK
from disc_jax.errors import InputError
from disc_jax.models.base import Model
from disc_jax.models.coordinates import AnyBlock, Block, known_shares_block
from disc_jax.models.counts import Counts, Sites, product
from disc_jax.models.evidence.base import Basis, Evidence
from disc_jax.models.evidence.groups import Groups, embeddings_of
from disc_jax.models.grouping import division, texts
from disc_jax.models.guidance import Hints
from disc_jax.models.priors import TimeSeries, theta_prior
from disc_jax.phrasing import count
from disc_jax.validation import whole_number

DESCRIBED_AXES: dict[str, tuple[str, ...]] = {
    "phi": ("genre", "period", "sense"),
    "theta": ("period", "dimension"),
    "chi": ("sense", "dimension"),
}
DESIGN = "the design of the model"
_OPTIONAL = ("noise", "kappa_phi", "alpha_phi")
_LEAK_SD = 0.75
_VARIANCE_A_GROUP = 2.5
_PHI_LASTS, _LEAK_LASTS = 0.5, 0.7  # as correlations between the first period and the last


@dataclasses.dataclass(frozen=True)
class ContextDiSC(Model):
    """Senses from contextual embeddings. Snippets that have none are embedded by `encoder`.

    The groups are found from the embeddings alone, and then held fixed:

    φ[g,·,k] ~ AR(1)(alpha_phi, kappa_phi)        group ~ softmax(φ[g,t])
    leak[g,·,k] ~ AR(1), with a variance of 1     embedding ~ N(centre[group], noise)

    The prevalence is softmax(φ), after `leak` has moved the border between groups that touch. The
    embeddings are reduced to `dimensions` principal components with a mean variance of 1, unless
    `project` is false. `noise` is learned from them unless it is given, and φ's prior follows the
    numbers of periods and groups unless it is given.

    Two more sites describe the groups, and have no say in the shares: each one's centre
    χ[k,m] ~ N(0, kappa_chi), and each period's style θ[·,m] ~ AR(1)(alpha_theta, kappa_theta).
    """

    _: dataclasses.KW_ONLY
    encoder: str | os.PathLike[str] | None = None
    dimensions: int = 12
    noise: float | None = None
    project: bool = True
    kappa_phi: float | None = None
    kappa_theta: float = 0.05
    kappa_chi: float = 1.0
    alpha_phi: float | None = None
    alpha_theta: float = 0.9

    own_axes: ClassVar[dict[str, tuple[str, ...]]] = DESCRIBED_AXES | {
        "leak": ("genre", "period", "sense")
    }
    evidence: ClassVar[tuple[type[Evidence], ...]] = (Groups,)
    reads_embeddings: ClassVar[bool] = True
    fixes_groups: ClassVar[bool] = True

    def __post_init__(self) -> None:
        super().__post_init__()
        for names, low, high in (
            (("noise", "kappa_phi", "kappa_theta", "kappa_chi"), 0, 100),
            (("alpha_phi", "alpha_theta"), -1, 1),
        ):
            given = (n for n in names if n not in _OPTIONAL or getattr(self, n) is not None)
            self._require(*given, low=low, high=high)
        object.__setattr__(self, "dimensions", whole_number("dimensions", self.dimensions, 1, 1000))
        if not isinstance(self.project, bool):
            raise InputError(f"project must be True or False, not {self.project!r}.")
        if not isinstance(self.encoder, str | os.PathLike | None):
            raise InputError(f"`encoder` needs a model's name or folder, not {self.encoder!r}.")
        object.__setattr__(self, "encoder", self.encoder and os.fspath(self.encoder))

    def prior(self, counts: Counts) -> Sites:
        sites = self.described_prior(counts)
        return sites | {"leak": numpyro.sample("leak", self._leak_prior(counts))}

    def described_prior(self, counts: Counts) -> Sites:
        chi = Normal(0.0, self.kappa_chi**0.5).expand([self.senses, counts.dimensions])
        return {
            "phi": numpyro.sample("phi", self.phi_prior(counts)),
            "theta": numpyro.sample("theta", theta_prior(self, counts.periods, counts.dimensions)),
            "chi": numpyro.sample("chi", chi.to_event(2)),
        }

    def phi_prior(self, counts: Counts) -> TimeSeries:
        """φ's prior, which by default hardly depends on the periods' width or the groups' number.

        Of many groups, some are absent from a period. A narrow prior would lend each of those a
        few points, and their sum would pull a merged sense toward the middle.
        """
        alpha = self.alpha_phi
        if alpha is None:
            alpha = _by_period(_PHI_LASTS, counts)
        kappa = self.kappa_phi or _VARIANCE_A_GROUP * self.senses * (1 - alpha**2)
        return TimeSeries.stationary(alpha, kappa, (counts.genres, counts.periods, self.senses))

    def _leak_prior(self, counts: Counts) -> TimeSeries:
        """The leak's prior. Impurity mostly lasts, so it blurs a change less than a share."""
        alpha, shape = _by_period(_LEAK_LASTS, counts), (counts.genres, counts.periods, self.senses)
        return TimeSeries.stationary(alpha, 1 - alpha**2, shape)

    def shares(self, sites: Sites, counts: Counts) -> Any:
        """The prevalence after the leak, which keeps its prior: no use shows a group's impurity.

        Each group's uses are dealt among the groups that it touches, with odds that `leak`
        tilts. A share grows or shrinks with what its group receives. Merging two groups cancels
        what passes between them, and a group that touches none keeps its share.
        """
        unleaked, contact = super().shares(sites, counts), embeddings_of(counts).contact
        odds = jnp.exp(_LEAK_SD * sites["leak"])
        received = odds * product(unleaked / product(odds, contact.T), contact)
        moved = unleaked * received / product(unleaked, contact).clip(1e-30)
        return moved / moved.sum(-1, keepdims=True)

    @hardware.one_blas_thread()
    def blocks(self, counts: Counts) -> tuple[AnyBlock, ...]:
        shape = (counts.genres, counts.periods, self.senses)
        groups, sums = embeddings_of(counts), np.full(shape, 1e-9)
        members = groups.grouping.undated_probability(counts.log_allowed) * groups.seen[:, None]
        np.add.at(sums.reshape(-1, self.senses), counts.cell, members)
        shares = sums / sums.sum(-1, keepdims=True)
        over_time = np.linalg.inv(self._leak_prior(counts).precision())
        return (
            known_shares_block(self.phi_prior(counts).precision(), shares, counts),
            self._described_block(counts),
            Block(("leak",), np.zeros(()), np.ones(shape), np.linalg.cholesky(over_time)),
        )

    def described_precision(self, counts: Counts) -> np.ndarray:
        """The prior precision of χ above θ, in one dimension."""
        over_time = theta_prior(self, counts.periods, counts.dimensions).precision()
        return scipy.linalg.block_diag(np.eye(self.senses) / self.kappa_chi, over_time)

    def _described_block(self, counts: Counts) -> Block:
        """Coordinates in which the normal posterior of χ and θ is exactly a standard one."""
        groups = embeddings_of(counts)
        weights, sums = groups.weights[..., 0], groups.weights * groups.means
        seen = np.block([[np.diag(weights.sum(1)), weights], [weights.T, np.diag(weights.sum(0))]])
        covariance = np.linalg.inv(self.described_precision(counts) + seen)
        centre = covariance @ np.r_[sums.sum(1), sums.sum(0)]
        root = np.linalg.cholesky(covariance)
        return Block(("chi", "theta"), centre, np.ones(centre.shape), root, cuts=(self.senses,))

    def find_bases(
        self,
        data: Snippets,
        hints: Hints,
        earlier: Mapping[str, Basis] | None = None,
        held: np.ndarray | None = None,
    ) -> Mapping[str, Basis] | None:
        kept = earlier[Groups.name] if earlier else None
        return {Groups.name: division.basis(self, data, hints, kept, held)}

    def encode(self, data: Snippets, bases: Mapping[str, Basis] | None = None) -> Counts:
        """The counts, with each use weighed down by how far its period's uses cluster in texts."""
        counts = super().encode(data, bases)
        groups = embeddings_of(counts)
        worth = texts.worth(data, groups.seen, float(groups.basis["likeness_in_texts"]))
        totals = np.bincount(counts.cell, worth, counts.snippet_counts.size)
        return counts._replace(
            is_snippet=worth, snippet_counts=totals.reshape(counts.snippet_counts.shape)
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
        made_by = data.encoder
        return made_by is None or not load_encoder(self.encoder).answers_to(made_by.fingerprint)

    def check_language(self, language: str | None) -> None:
        embedding.check_before_reading(self.encoder, language)

    def weight_bytes(self, data: Snippets) -> int:
        if not self.must_embed(data):
            return 0
        name = str(self.encoder or choice.default_for(str(choice.language_of(data))))
        return 0 if name == GREEK else 2**20 * BASES.get(name, LARGE).megabytes

    def for_simulation(self, blank: Snippets) -> tuple[Self, Snippets]:
        exact = dataclasses.replace(self, project=False, noise=self.noise or 1.0)
        return exact, blank.with_embeddings(np.ones((len(blank), self.dimensions)))

    def embedded(self, data: Snippets, progress: bool | None = None) -> Snippets:
        if not self.must_embed(data):
            return data
        return embedding.embed(data, self.encoder, progress=progress)

    def embedded_like(self, other: Snippets, data: Snippets) -> Snippets:
        return embedded_like(other, data)

    def decided_by(self, data: Snippets) -> dict[str, Any]:
        design = {DESIGN: "fixed groups"}
        if not self.must_embed(data):
            return design
        return {"the encoder": embedding.encoder_for(data, self.encoder).fingerprint} | design

    def caveats(self, data: Snippets) -> tuple[str, ...]:
        return *super().caveats(data), *choice.doubts_about(data)

    @property
    def observed(self) -> tuple[Any, ...]:
        return *super().observed, self.encoder, self.dimensions, self.project

    def notes(self, data: Snippets) -> tuple[str, ...]:
        assert data.embeddings is not None
        lacking = int(np.sum(~data.embeddings.any(1)))
        if not lacking:
            return ()
        why = "the target is not located in the text" if data.encoder else "the row is all zeros"
        return (
            f"No embedding for {count(lacking, 'snippet')} of {len(data):,}, where {why}. Each "
            "gets the prevalence of its period.",
        )


def embedded_like(other: Snippets, data: Snippets) -> Snippets:
    """`other` with embeddings of the same kind as those of `data`."""
    assert data.embeddings is not None
    theirs, ours = other.encoder, data.encoder
    if ours and (other.embeddings is None or (theirs and theirs.fingerprint != ours.fingerprint)):
        return embedding.embedded_as(other, data)
    width = data.embeddings.shape[1]
    if other.embeddings is None or other.embeddings.shape[1] != width:
        raise InputError(
            f"The fit's embeddings have {count(width, 'number')} each, and these snippets "
            "need the same. Embed them in the same way, and pass that to with_embeddings."
        )
    return other


def _by_period(first_to_last: float, counts: Counts) -> float:
    return first_to_last ** (1 / max(counts.periods - 1, 1))
