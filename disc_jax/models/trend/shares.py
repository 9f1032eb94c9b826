"""The model of shares: how the classifier's readings move, and how they err.

A classifier gives use d the probabilities q[d], with no regard to its date or its own answer.
With q̄ their mean, L[d] = q[d] / q̄ is the likelihood of each reading. Then, as in DiSC,

    p(evidence of d) = Σ_k softmax(log q̄ + η[d])_k · L[d,k]

The true sense follows from that reading, but the classifier may be too sure, what it sees may
be style, and it may lean one way in an era, a group or a text:

    sense[d] ~ softmax(log q̄ + slope · log L[d] + η[d] − style · terms of η[d] + γ[d])
    reader r's answer[d] = sense[d], or with probability wrong[r] any other

η and γ are two layers of one predictor. Only answers bear on the second line, so a great many
unanswered uses cannot make the model sure that the classifier is right (Tenenbein 1970).
"""

import dataclasses
import math
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import scipy.special
from jax import Array
from numpyro.distributions import Beta, Normal

from disc_jax.models.coordinates import Block, Coordinates
from disc_jax.models.counts import Sites, bucket
from disc_jax.models.trend import predictor, rates
from disc_jax.models.trend.approximation import Approximation, approximate
from disc_jax.models.trend.base import TrendModel
from disc_jax.models.trend.coordinates import EffectsBlock, ProbabilityBlock, SpreadBlock
from disc_jax.models.trend.predictor import Design, Places

READING, ERROR = 0, 1  # the layers
# The errors' scale beside the readings'. Random labels are there to measure a fit's lean, which can
# be large, while a learner has already followed its answers.
ERROR_SD, UNTAUGHT_ERROR_SD = 0.4, 1.2
SLOPE_SD, STYLE_SD = 0.5, 1.0
# With no answers the senses are the classifier's own, so it cannot be reading them backwards.
_DOUBT_WITH_NO_ANSWERS = 1 / 3
WRONG = (1.0, 15.0)
_COST_OF_A_CELL = 12  # in uses
_NARROWEST, _FEWEST_ANSWERS = 4, 64  # that are compiled for
_TELLING_ANSWERS = 40  # so many halve the prior variance of the slope, roughly


class Readings(NamedTuple):
    """Each is a sense's number, or negative if there is none."""

    answers: np.ndarray  # [reader, use]
    settled: np.ndarray  # [use]: the senses that are taken as certain

    @classmethod
    def of_one(cls, answers: np.ndarray) -> "Readings":
        return cls(answers[None], np.full(len(answers), -1))

    @property
    def are_given(self) -> np.ndarray:
        """[use]"""
        return (self.answers >= 0).any(0) | (self.settled >= 0)


class Uses(NamedTuple):
    """The uses of one place fill as many cells as they need. Padding has L = 1, and no answer."""

    design: Design
    log_overall: Any  # [sense]: log q̄
    likelihood: Any  # [cell, sense, use in the cell]: L
    answer: Any  # [answer, reader, sense], 1 for the sense that was given
    ruled_out: Any  # [answer, sense], 1 for the others if the use is settled
    answer_cell: Any  # [answer]
    answer_evidence: Any  # [answer, sense]: log L
    watched: rates.Question

    @property
    def size(self) -> int:
        return int(self.likelihood.size)

    @property
    def readers(self) -> tuple[int, ...]:
        """The shape of `wrong`, which for one reader is a plain number."""
        return () if self.answer.shape[1] == 1 else (self.answer.shape[1],)

    @property
    def is_answered(self) -> Any:
        """[answer]"""
        return self.answer.any((1, 2)) | self.ruled_out.any(1)

    def doubt(self, xp: Any) -> Any:
        """What scales the priors of the slope and the style."""
        return xp.where(self.is_answered.any(), 1.0, _DOUBT_WITH_NO_ANSWERS)

    def padded(self) -> "Uses":
        design, (cells, _, width) = self.design.padded(), self.likelihood.shape
        spare = bucket(max(len(self.answer), _FEWEST_ANSWERS)) - len(self.answer)
        more = [(0, len(design.columns) - cells), (0, 0), (0, max(_NARROWEST - width, 0))]
        return self._replace(
            design=design,
            likelihood=np.pad(self.likelihood, more, constant_values=1),
            answer=np.pad(self.answer, [(0, spare), (0, 0), (0, 0)]),
            ruled_out=np.pad(self.ruled_out, [(0, spare), (0, 0)]),
            answer_cell=np.pad(self.answer_cell, (0, spare)),
            answer_evidence=np.pad(self.answer_evidence, [(0, spare), (0, 0)]),
        )


def cells_of(places: Places) -> tuple[np.ndarray, np.ndarray]:
    """Each use's cell, and its position there. Whole rows spare the gradient a slow scatter."""
    place = places.cells()
    sizes = np.bincount(place)
    widths = _NARROWEST * 2 ** np.arange(9)
    cells = -(-sizes[:, None] // widths)
    best = (cells.sum(0).clip(predictor.FEWEST_CELLS) * (widths + _COST_OF_A_CELL)).argmin()
    rank = np.empty(len(place), int)
    rank[np.argsort(place, kind="stable")] = np.arange(len(place))
    rank -= (sizes.cumsum() - sizes)[place]
    first_cell = cells[:, best].cumsum() - cells[:, best]
    return first_cell[place] + rank // widths[best], rank % widths[best]


def arranged(
    places: Places,
    probability: np.ndarray,
    readings: Readings,
    watched: rates.Question,
    silent: np.ndarray | None = None,
    error_sd: float = ERROR_SD,
) -> Uses:
    """From the [use, sense] q, and the answers.

    The uses that are `silent` keep their places, and say nothing.
    """
    (cell, position), overall = cells_of(places), probability.mean(0)
    are_given, senses = readings.are_given, np.arange(len(overall))
    if silent is not None:
        probability = np.where(silent[:, None], overall, probability)
        are_given = are_given & ~silent
    width = 2 ** int(position.max()).bit_length()
    likelihood = np.ones((cell.max() + 1, len(overall), width))
    likelihood[cell, :, position] = probability / overall
    rows = np.flatnonzero(are_given)
    settled = readings.settled[rows, None]
    return Uses(
        Design.of(places.take(np.unique(cell, return_index=True)[1]), (1.0, error_sd)),
        np.log(overall),
        likelihood,
        1.0 * (readings.answers.T[rows, :, None] == senses),
        1.0 * ((settled >= 0) & (settled != senses)),
        cell[rows].astype(np.int32),
        np.log(probability[rows] / overall),
        watched,
    )


def sense_logits(uses: Uses, sites: Sites, evidence: Any, terms: Any, offsets: Any) -> Any:
    """[use, sense], from its log L and the two parts of its cell's predictor."""
    whole = (terms + offsets).sum(1) - sites["style"] * terms[:, READING]
    return uses.log_overall + sites["slope"] * evidence + whole


def chance_of_answers(uses: Uses, wrong: Any) -> Any:
    """[answer, sense]: of what all the readers said, given each sense. It is 1 if none did."""
    answer, wrong = uses.answer, wrong[:, None] if np.ndim(wrong) else wrong
    is_blank, others = 1 - answer.sum(2, keepdims=True), max(answer.shape[2] - 1, 1)
    each = answer * (1 - wrong) + (1 - answer - is_blank) * wrong / others + is_blank
    return math.prod(each[:, r] for r in range(each.shape[1])) * (1 - uses.ruled_out)


@dataclasses.dataclass(frozen=True)
class Shares(TrendModel):
    def prior(self, uses: Uses) -> Sites:
        return predictor.prior(uses.design, len(uses.log_overall)) | {
            "slope": numpyro.sample("slope", Normal(1.0, SLOPE_SD * uses.doubt(jnp))),
            "style": numpyro.sample("style", Normal(0.0, STYLE_SD * uses.doubt(jnp))),
            "wrong": numpyro.sample("wrong", Beta(*WRONG).expand(uses.readers).to_event()),
        }

    def likelihood_terms(self, uses: Uses, sites: Sites) -> list[Array]:
        terms, offsets = predictor.parts_of_predictor(uses.design, sites)
        reading = jax.nn.softmax(uses.log_overall + (terms + offsets)[:, READING])
        of_evidence = jnp.log((reading[..., None] * uses.likelihood).sum(1)).sum(1)
        answered = (part[uses.answer_cell] for part in (terms, offsets))
        sense = jax.nn.softmax(sense_logits(uses, sites, uses.answer_evidence, *answered))
        return [
            of_evidence,
            jnp.log((sense * chance_of_answers(uses, sites["wrong"])).sum(1)),
        ]

    def curves(self, uses: Uses, sites: Sites) -> Array:
        return rates.in_new_units(uses.design, uses.log_overall, sites, uses.watched, jnp)

    def coordinates(self, uses: Uses) -> Coordinates:
        found, rotation = _approximation(uses)
        known = uses.doubt(np) * (1 + uses.is_answered.sum() / _TELLING_ANSWERS) ** -0.5
        return Coordinates(
            (
                SpreadBlock.of(found),
                EffectsBlock.of(uses.design, found, rotation),
                Block(("slope",), np.array(1.0), np.array(SLOPE_SD * known)),
                Block(("style",), np.array(0.0), np.array(STYLE_SD * known)),
                ProbabilityBlock("wrong", np.full(uses.readers, np.log(WRONG[0] / WRONG[1]))),
            )
        )


def _approximation(uses: Uses) -> tuple[Approximation, np.ndarray]:
    """The predictor's, and the rotation of the senses in which it was found."""
    overall, likelihood = np.exp(uses.log_overall), uses.likelihood
    rotation = np.linalg.eigh(np.diag(overall) - np.outer(overall, overall))[1]
    is_use = (likelihood != 1).any(1)

    def variance(probability: np.ndarray) -> np.ndarray:
        return (probability @ rotation**2 - (probability @ rotation) ** 2).clip(0)

    doubt = variance(likelihood.swapaxes(1, 2)[is_use] * overall).sum(0) / max(is_use.sum(), 1)
    revealed = (1 - doubt / variance(overall).clip(1e-9)).clip(0, 1)

    def bends(rotated: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        both = rotated @ rotation.T
        slope, information = np.zeros_like(both), np.zeros_like(both)
        prior = scipy.special.softmax(uses.log_overall + both[:, READING], 1)
        ratios = likelihood / (prior[:, None] @ likelihood)
        slope[:, READING] = prior * (ratios - 1).sum(2)
        information[:, READING] = is_use.sum(1)[:, None] * revealed * variance(prior)

        logits = uses.log_overall + uses.answer_evidence + both[uses.answer_cell].sum(1)
        sense, surprise = _surprise(logits, uses, WRONG[0] / sum(WRONG))
        told = uses.is_answered[:, None] * variance(sense)
        np.add.at(slope, uses.answer_cell, surprise[:, None])
        np.add.at(information, uses.answer_cell, told[:, None])
        return slope @ rotation, information

    return approximate(uses.design, len(overall), bends), rotation


def slopes(
    uses: Uses, sites: Sites, cell: np.ndarray, evidence: np.ndarray, answered: np.ndarray
) -> np.ndarray:
    """[use, layer, sense]: the slope of each use's log-likelihood in the terms, at one draw."""
    terms, offsets = predictor.parts_of_predictor(uses.design, sites, np)
    prior = scipy.special.softmax(uses.log_overall + (terms + offsets)[:, READING], 1)[cell]
    read, slope = prior * np.exp(evidence), np.zeros((len(cell), *terms.shape[1:]))
    slope[:, READING] = read / read.sum(1, keepdims=True) - prior
    own = (part[uses.answer_cell] for part in (terms, offsets))
    logits = sense_logits(uses, sites, uses.answer_evidence, *own)
    surprise = _surprise(logits, uses, sites["wrong"])[1]
    slope[answered] += surprise[:, None] * np.array([[1 - sites["style"]], [1]])
    return slope


def _surprise(logits: np.ndarray, uses: Uses, wrong: Any) -> tuple[np.ndarray, np.ndarray]:
    """[answer, sense]: the probabilities before the answer, and how far it moves them."""
    sense, given = scipy.special.softmax(logits, 1), chance_of_answers(uses, wrong)
    return sense, sense * (given / (sense * given).sum(1, keepdims=True) - 1)
