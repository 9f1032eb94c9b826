"""The paper's blocked MALA, its blocked HMC, and their mixture.

    for each block x, given all the others:
        draw a momentum, and take some leapfrog steps of size σ     (one step is MALA)
        accept the end by Metropolis's rule
        during warm-up, tune σ by the block's last ten proposals
    every `kappa_interval` iterations, draw κ_φ

The three differ only in their numbers of steps. The published models have their blocks worked
out by hand, which is faster, and any other model's come from its own density.
"""

import abc
import dataclasses
from typing import Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from disc_jax.models import Model
from disc_jax.models.counts import Counts, Sites, Values
from disc_jax.samplers.base import DIVERGENCE, StepInfo, acceptance_probability, choose
from disc_jax.samplers.integrators import Phase, kinetic_loss, leapfrog
from disc_jax.samplers.paper import blocks_by_autodiff, blocks_by_hand
from disc_jax.samplers.paper.base import (
    PaperSampler,
    is_as_published,
    open_uniforms,
    parameters,
    to_normal,
)
from disc_jax.samplers.paper.blocks import Blocks, Moved, Scales, State

MALA_ACCEPTANCE = 0.574
HMC_ACCEPTANCE = 0.651
_BATCH = 10
_DECAY = 0.8


class Problem(NamedTuple):
    layout: Any  # the data, as the source of the blocks wants it
    warmup: Values


@dataclasses.dataclass(frozen=True, kw_only=True)
class BlockedSampler(PaperSampler):
    @abc.abstractmethod
    def step_counts(self, site: str) -> tuple[int, ...]:
        """The numbers of leapfrog steps that an update of this site chooses among."""

    def prepare(self, model: Model, counts: Counts, warmup: int) -> Problem:
        return Problem(_source(model).lay_out(counts), np.array(warmup, np.int32))

    def init(self, model: Model, problem: Problem, sites: Sites) -> State:
        sites = parameters(model, sites)
        curvatures, carried = _source(model).begin(model, problem.layout, sites)
        scales = {n: _first_scales(c, len(self.step_counts(n))) for n, c in curvatures.items()}
        return State(sites, scales, carried, jnp.zeros((), jnp.int32))

    def step(
        self, model: Model, problem: Problem, state: State, key: Array
    ) -> tuple[State, StepInfo]:
        done = state.iteration + 1

        def update(site: str, blocks: Blocks, x: Array, scales: Scales, key: Array) -> Moved:
            return move(blocks, x, scales, self.step_counts(site), done <= problem.warmup, key)

        state, infos, key = _source(model).sweep(update, model, problem.layout, state, key)
        sites = self._with_kappa(model, state.sites, done, key)
        moves = jax.tree.map(lambda *parts: jnp.concatenate([p.ravel() for p in parts]), *infos)
        info = StepInfo(
            moves.acceptance_rate.mean(), moves.n_steps.sum(dtype=jnp.int32), moves.diverging.any()
        )
        return state._replace(sites=sites, iteration=done), info


@dataclasses.dataclass(frozen=True, kw_only=True)
class MALA(BlockedSampler):
    """Proposes x + σ²/2 · ∇log π(x) + σ · noise for each block, which is one leapfrog step."""

    name: ClassVar[str] = "mala"
    default_warmup: ClassVar[int] = 5000

    def step_counts(self, site: str) -> tuple[int, ...]:
        return (1,)


@dataclasses.dataclass(frozen=True, kw_only=True)
class HMC(BlockedSampler):
    """Moves each block by `steps` leapfrog steps."""

    steps: int = 5

    name: ClassVar[str] = "hmc"
    default_warmup: ClassVar[int] = 2000

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_count("steps", 1024)

    def step_counts(self, site: str) -> tuple[int, ...]:
        return (self.steps,)


@dataclasses.dataclass(frozen=True, kw_only=True)
class MalaHMC(BlockedSampler):
    """Each update tosses a coin between one leapfrog step and several.

    Several means `prevalence_steps` for φ, and `word_steps` for θ, χ and ψ.
    """

    prevalence_steps: int = 2
    word_steps: int = 5

    name: ClassVar[str] = "mala-hmc"
    default_warmup: ClassVar[int] = 3000

    def __post_init__(self) -> None:
        super().__post_init__()
        self._require_count("prevalence_steps", 1024)
        self._require_count("word_steps", 1024)

    def step_counts(self, site: str) -> tuple[int, ...]:
        return (1, self.prevalence_steps if site == "phi" else self.word_steps)


def move(
    blocks: Blocks, x: Array, scales: Scales, choices: tuple[int, ...], tuning: Array, key: Array
) -> Moved:
    """One proposal for each block, with a test of its own, by one of the `choices` of steps."""
    count = len(scales.log_variance)
    for_momentum, coins, toss = open_uniforms(key, x.shape, (count,), ())
    choice = (toss * len(choices)).astype(jnp.int32)
    options = jnp.array(choices, jnp.int32)
    steps = options[choice] if len(choices) > 1 else choices[0]

    def spread(by_block: Array) -> Array:
        return by_block.reshape(*x.shape[:-1], 1)

    def normal_slope(at: Array) -> Array:
        return (blocks.mean - at) * blocks.precision + blocks.linear

    def evaluate(at: Array) -> tuple[Array, Array, Any]:
        terms, pull_back, reusable = jax.vjp(blocks.terms, at, has_aux=True)
        return pull_back(jnp.ones_like(terms))[0] + normal_slope(at), terms, reusable

    gradient, old_terms, old_reusable = evaluate(x)
    start = Phase(x, to_normal(for_momentum), gradient)
    size = spread(jnp.exp(scales.log_variance[:, choice] / 2))
    end = leapfrog(lambda at: evaluate(at)[0], start, size, steps)
    new_terms, new_reusable = blocks.terms(end.position)

    # Differences come before sums, because float32 cannot resolve the difference of two totals.
    by_entry = (end.position - x) * normal_slope((end.position + x) / 2) + kinetic_loss(start, end)
    gains, owner = new_terms - old_terms, blocks.owner
    by_block = gains.sum() if owner is None else jax.ops.segment_sum(gains, owner, count)
    log_ratio = by_entry.sum(-1).ravel() + by_block
    acceptance = acceptance_probability(log_ratio)
    jumped = coins < acceptance

    is_real = jnp.broadcast_to(blocks.is_real, x.shape[:-1]).ravel()
    diverging = (is_real & ~(log_ratio > -DIVERGENCE)).any()
    return Moved(
        jnp.where(spread(jumped), end.position, x),
        choose(jumped[0 if owner is None else owner], new_reusable, old_reusable),
        _tuned(scales, tuning & (jnp.arange(len(choices)) == choice), jumped, options),
        StepInfo(acceptance.mean(where=is_real), jnp.asarray(steps, jnp.int32), diverging),
    )


def _first_scales(curvature: Array, choices: int) -> Scales:
    """MALA's best scale for a normal with these [..., block, coordinate] precisions.

    The gain falls too fast to recover from a start that is wrong by orders of magnitude.
    """
    log_variance = jnp.log(1.65**2 / jnp.cbrt((curvature**3).sum(-1, keepdims=True)))
    log_variance = jnp.repeat(log_variance, choices, axis=-1)
    zeros = jnp.zeros(log_variance.shape, jnp.int32)
    return Scales(log_variance, zeros, zeros)


def _tuned(scales: Scales, used: Array, jumped: Array, steps: Array) -> Scales:
    """After each batch of ten, log σ² += (n/10)^−0.8 · (acceptance rate − target).

    The rule is Shaby and Wells's (2010).
    """
    proposals = scales.proposals + used
    jumps = scales.jumps + (used & jumped[:, None])
    ends = used & (proposals % _BATCH == 0)
    target = jnp.where(steps == 1, MALA_ACCEPTANCE, HMC_ACCEPTANCE)
    change = jnp.maximum(proposals / _BATCH, 1) ** -_DECAY * (jumps / _BATCH - target)
    log_variance = scales.log_variance + jnp.where(ends, change, 0)
    return Scales(log_variance, jnp.where(ends, 0, jumps), proposals)


def _source(model: Model) -> Any:
    return blocks_by_hand if is_as_published(model) else blocks_by_autodiff
