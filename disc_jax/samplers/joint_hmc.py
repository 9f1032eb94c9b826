"""The default sampler: all parameters move together in one HMC trajectory."""

import dataclasses
import functools
import math
from typing import Any, ClassVar, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from disc_jax.models import Model
from disc_jax.models.coordinates import Coordinates
from disc_jax.models.counts import Counts, Sites, Values
from disc_jax.models.density import log_density, log_density_terms
from disc_jax.samplers import adaptation
from disc_jax.samplers.base import DIVERGENCE, Sampler, StepInfo, acceptance_probability, choose
from disc_jax.samplers.integrators import Phase, kinetic_loss, split_leapfrog
from disc_jax.validation import number_between

_FIRST_STEP = 0.1
# On a small, nearly normal posterior, tuning would grow the step until it failed in the tails.
_LONGEST_STEP = 0.5
_QUARTER_TURN = 1.9  # π / 2, and a little more for tails that are longer than a normal's


class Problem(NamedTuple):
    counts: Counts
    coordinates: Coordinates
    warmup: Values
    persistence: Any = None  # SVI shares this problem, and has no momentum


class Point(NamedTuple):
    position: Array
    gradient: Array
    terms: list[Array]


class Tuning(NamedTuple):
    log_step: Array
    reference: adaptation.Reference
    moments: adaptation.Moments


class State(NamedTuple):
    point: Point
    momentum: Array
    tuning: Tuning
    iteration: Array


@dataclasses.dataclass(frozen=True, kw_only=True)
class JointHMC(Sampler):
    """HMC on the marginal posterior, with an integrator that solves its normal part exactly.

    `trajectory` is the mean length of a path, in posterior standard deviations. Each path's
    length is drawn within half of that either way, so that no direction resonates. `persistence`
    is the part of its momentum that the next path keeps (Horowitz 1991), which carries a chain
    further along the slow directions at no extra cost.
    """

    target_acceptance: float = 0.8
    trajectory: float = 2.75
    max_steps: int = 128
    persistence: float = 0.6

    name: ClassVar[str] = "joint-hmc"
    default_warmup: ClassVar[int] = 160
    takes_padding: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._require_positive("target_acceptance", below=1)
        self._require_positive("trajectory")
        self._require_count("max_steps")
        kept = (
            0.0 if self.persistence == 0 else number_between("persistence", self.persistence, 0, 1)
        )
        object.__setattr__(self, "persistence", kept)

    @classmethod
    def suited_to(cls, model: Model) -> Self:
        """Shorten the path for a nearly normal posterior, where a long one only mirrors a draw."""
        return cls(trajectory=_QUARTER_TURN, persistence=0) if model.fixes_groups else cls()

    def prepare(self, model: Model, counts: Counts, warmup: int) -> Problem:
        numbers = np.array(warmup, np.int32), np.array(self.persistence)
        return Problem(counts, model.coordinates(counts), *numbers)

    def as_compiled(self) -> Self:
        """Without `persistence`, so that the search, which has none, shares the compiled code."""
        return dataclasses.replace(self, persistence=0)

    def init(self, model: Model, problem: Problem, sites: Sites) -> State:
        density = (model, problem.counts, problem.coordinates)
        position = problem.coordinates.from_sites(sites)
        gradient = jax.grad(functools.partial(log_density, *density))(position)
        tuning = Tuning(
            jnp.array(math.log(_FIRST_STEP), position.dtype),
            adaptation.Reference(jnp.zeros_like(position), jnp.ones_like(position)),
            adaptation.no_moments(position),
        )
        point = Point(position, gradient, log_density_terms(*density, position))
        return State(point, jnp.zeros_like(position), tuning, jnp.zeros((), jnp.int32))

    def step(
        self, model: Model, problem: Problem, state: State, key: Array
    ) -> tuple[State, StepInfo]:
        density = (model, problem.counts, problem.coordinates)
        gradient = jax.grad(functools.partial(log_density, *density))
        point, (centre, scale) = state.point, state.tuning.reference
        # One call serves all three, because each call is slow to compile.
        normal = jax.random.normal(key, (centre.size + 2,), centre.dtype)
        noise, (jitter, coin) = normal[2:], (1 + lax.erf(normal[:2] / math.sqrt(2))) / 2

        length, longest = self.trajectory * (0.5 + jitter), jnp.exp(state.tuning.log_step)
        steps = jnp.minimum(jnp.ceil(length / longest), self.max_steps).astype(jnp.int32)
        # Fresh momentum sheds the energy of a bad start sooner, so warm-up keeps none.
        kept = (state.iteration > problem.warmup) * problem.persistence
        momentum = kept * state.momentum + jnp.sqrt(1 - kept**2) * noise
        start = Phase((point.position - centre) / scale, momentum, scale * point.gradient)
        end = split_leapfrog(
            lambda standard: scale * gradient(centre + scale * standard),
            start,
            jnp.minimum(length / steps, longest),
            steps,
        )

        position = centre + scale * end.position
        proposal = Point(position, end.gradient / scale, log_density_terms(*density, position))
        gains = [(new - old).sum() for new, old in zip(proposal.terms, point.terms, strict=True)]
        log_ratio = sum(gains) + kinetic_loss(start, end).sum()
        acceptance = acceptance_probability(log_ratio)
        # Turning back after a rejection is what keeps the posterior exact.
        point, momentum = choose(coin < acceptance, (proposal, end.momentum), (point, -momentum))

        done = state.iteration + 1
        tuning = lax.cond(
            done <= problem.warmup,
            lambda: self._tune(state.tuning, point, acceptance, done, problem.warmup),
            lambda: state.tuning,
        )
        info = StepInfo(acceptance, steps, ~(log_ratio > -DIVERGENCE))
        return State(point, momentum, tuning, done), info

    def sites(self, problem: Problem, state: State) -> Sites:
        return problem.coordinates.to_sites(state.point.position)[0]

    def _tune(
        self, tuning: Tuning, point: Point, acceptance: Array, done: Array, warmup: Values
    ) -> Tuning:
        log_step = adaptation.tuned_log_step(
            tuning.log_step, acceptance, self.target_acceptance, tuning.moments.draws
        )
        log_step = jnp.minimum(log_step, math.log(_LONGEST_STEP))
        moments = adaptation.observe(tuning.moments, point.position, point.gradient)
        fresh = adaptation.refit(tuning.reference, moments), adaptation.no_moments(point.position)
        window_ends = adaptation.window_ends(done, jnp.asarray(warmup))
        return Tuning(log_step, *choose(window_ends, fresh, (tuning.reference, moments)))
