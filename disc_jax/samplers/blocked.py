"""The sweep over the paper's blocks that MALA, HMC and their mixture share."""

import abc
import dataclasses
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from disc_jax.models import DiSC, Model
from disc_jax.models.coordinates import Sites
from disc_jax.models.counts import Counts, Values
from disc_jax.samplers import blocks
from disc_jax.samplers.base import StepInfo
from disc_jax.samplers.block_move import move
from disc_jax.samplers.conditional import (
    ConditionalSampler,
    given_neighbours,
    independent_normal,
    parameters,
    priors_at,
)
from disc_jax.samplers.halves import Half, put, split, take
from disc_jax.samplers.scales import Scales, first_scales


class Problem(NamedTuple):
    counts: Counts
    halves: Half
    warmup: Values


class State(NamedTuple):
    sites: Sites
    scales: dict[str, Scales]  # by site; all but χ's begin with the axis of the halves
    evidence: Array | None  # [half, sense, snippet], kept for SCAN and GASC
    iteration: Array


@dataclasses.dataclass(frozen=True, kw_only=True)
class BlockedSampler(ConditionalSampler):
    """An iteration moves χ, then the even periods' θ or ψ and φ, then the odd periods'."""

    @abc.abstractmethod
    def step_counts(self, site: str) -> tuple[int, ...]:
        """The numbers of leapfrog steps that an update of this site chooses among."""

    def prepare(self, model: Model, counts: Counts, warmup: int) -> Problem:
        return Problem(counts, split(counts), np.array(warmup, np.int32))

    def init(self, model: Model, problem: Problem, sites: Sites) -> State:
        sites = parameters(model, sites)
        scales = {
            name: first_scales(curvature, len(self.step_counts(name)))
            for name, curvature in _curvatures(model, problem, sites).items()
        }

        def evidence(half: Half) -> Array:
            return blocks.free_evidence(take(sites["psi"], half.periods), half.counts)

        kept = None if isinstance(model, DiSC) else jax.vmap(evidence)(problem.halves)
        return State(sites, scales, kept, jnp.zeros((), jnp.int32))

    def step(
        self, model: Model, problem: Problem, state: State, key: Array
    ) -> tuple[State, StepInfo]:
        state = state._replace(iteration=state.iteration + 1)
        priors = priors_at(model, problem.counts, state.sites)
        sweep = self._additive_sweep if isinstance(model, DiSC) else self._free_sweep
        rows = len(problem.halves.periods) + 1
        keys = jax.random.split(key, rows * (model.senses + 1))
        keys = keys.reshape(rows, -1, *keys.shape[1:])
        state, infos = sweep(priors, problem, state, state.iteration <= problem.warmup, keys)
        sites = self._with_kappa(model, state.sites, state.iteration, keys[-1, -1])
        moves = jax.tree.map(lambda *parts: jnp.concatenate([p.ravel() for p in parts]), *infos)
        info = StepInfo(
            moves.acceptance_rate.mean(), moves.n_steps.sum(dtype=jnp.int32), moves.diverging.any()
        )
        return state._replace(sites=sites), info

    def _additive_sweep(
        self, priors: dict[str, Any], problem: Problem, state: State, tuning: Array, keys: Array
    ) -> tuple[State, list[StepInfo]]:
        phi, theta, chi = (state.sites[name] for name in ("phi", "theta", "chi"))
        block = blocks.chi_block(priors["chi"], phi, theta, problem.counts)
        steps = self.step_counts("chi")
        senses = move(block, chi.reshape(1, -1), state.scales["chi"], steps, tuning, keys[-1, 0])
        chi = senses.value.reshape(chi.shape)

        def move_half(carry: tuple[Array, Array], inputs: Any) -> tuple[Any, Any]:
            (phi, theta), (half, phi_scales, theta_scales, keys) = carry, inputs
            token_sums = senses.reusable[:, half.snippets]
            fixed = blocks.prevalence_logits(take(phi, half.periods), half.counts) + token_sums
            block = blocks.theta_blocks(priors["theta"], theta, chi, fixed, half)
            steps = self.step_counts("theta")
            moved = move(block, take(theta, half.periods), theta_scales, steps, tuning, keys[0])
            phi, phi_scales, info = self._move_phi(
                priors["phi"], phi, token_sums + moved.reusable, half, phi_scales, tuning, keys[-1]
            )
            scales = {"phi": phi_scales, "theta": moved.scales}
            return (phi, put(theta, half.periods, moved.value)), (scales, [info, moved.info])

        inputs = (problem.halves, state.scales["phi"], state.scales["theta"], keys[:-1])
        (phi, theta), (scales, infos) = lax.scan(move_half, (phi, theta), inputs)
        sites = {"phi": phi, "theta": theta, "chi": chi}
        scales |= {"chi": senses.scales}
        return state._replace(sites=sites, scales=scales), [*infos, senses.info]

    def _free_sweep(
        self, priors: dict[str, Any], problem: Problem, state: State, tuning: Array, keys: Array
    ) -> tuple[State, list[StepInfo]]:
        def move_half(carry: tuple[Array, Array], inputs: Any) -> tuple[Any, Any]:
            (phi, psi), (half, evidence, scales, keys) = carry, inputs
            from_phi = blocks.prevalence_logits(take(phi, half.periods), half.counts)

            def move_sense(evidence: Array, inputs: Any) -> tuple[Array, Any]:
                sense, own, scales, key = inputs
                block = blocks.psi_blocks(priors["psi"], own, sense, from_phi, evidence, half)
                steps = self.step_counts("psi")
                moved = move(block, take(own, half.periods), scales, steps, tuning, key)
                return evidence.at[sense].set(moved.reusable), moved._replace(reusable=None)

            by_sense = (jnp.arange(len(psi)), psi, scales["psi"], keys[:-1])
            evidence, moved = lax.scan(move_sense, evidence, by_sense)
            phi, phi_scales, info = self._move_phi(
                priors["phi"], phi, evidence, half, scales["phi"], tuning, keys[-1]
            )
            results = evidence, {"phi": phi_scales, "psi": moved.scales}, [info, moved.info]
            return (phi, put(psi, half.periods, moved.value)), results

        start = (state.sites["phi"], state.sites["psi"])
        inputs = (problem.halves, state.evidence, state.scales, keys[:-1])
        (phi, psi), (evidence, scales, infos) = lax.scan(move_half, start, inputs)
        sites = state.sites | {"phi": phi, "psi": psi}
        return State(sites, scales, evidence, state.iteration), infos

    def _move_phi(
        self,
        prior: Any,
        phi: Array,
        evidence: Array,
        half: Half,
        scales: Scales,
        tuning: Array,
        key: Array,
    ) -> tuple[Array, Scales, StepInfo]:
        block = blocks.phi_blocks(prior, phi, evidence, half)
        moved = move(block, take(phi, half.periods), scales, self.step_counts("phi"), tuning, key)
        return put(phi, half.periods, moved.value), moved.scales, moved.info


def _curvatures(model: Model, problem: Problem, sites: Sites) -> dict[str, Array]:
    """A rough posterior precision for each coordinate of each block: the prior's plus counts."""
    priors, senses = priors_at(model, problem.counts, sites), model.senses

    def of_half(half: Half) -> dict[str, Array]:
        def plus_prior(name: str, information: Any) -> Array:
            mean, precision = given_neighbours(priors[name], sites[name], half.periods)
            return jnp.broadcast_to(precision + information, mean.shape)

        phi = plus_prior("phi", half.counts.snippet_counts[..., None] / (2 * senses))
        name, sharing = ("theta", 1) if isinstance(model, DiSC) else ("psi", senses)
        words = plus_prior(name, half.counts.word_counts / sharing)
        return {"phi": phi.reshape(-1, senses), name: words}

    curvatures = jax.vmap(of_half)(problem.halves)
    if isinstance(model, DiSC):
        chi = independent_normal(priors["chi"])[1] + problem.counts.word_counts.sum(0) / senses
        curvatures["chi"] = chi.reshape(1, -1)
    return curvatures
