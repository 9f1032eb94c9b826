"""NumPyro's No-U-Turn sampler, in the same coordinates as the default."""

import dataclasses
from collections.abc import Callable
from typing import ClassVar

import jax
import jax.numpy as jnp
from jax import Array
from numpyro.infer.hmc import HMCState, hmc

from disc_jax.models import Model
from disc_jax.models.coordinates import Coordinates
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.density import log_density
from disc_jax.samplers.base import Sampler, StepInfo


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Problem:
    counts: Counts
    coordinates: Coordinates
    warmup: int = dataclasses.field(metadata={"static": True})


@dataclasses.dataclass(frozen=True, kw_only=True)
class NUTS(Sampler):
    """NumPyro's NUTS with its own warm-up, on the factorised likelihood."""

    target_acceptance: float = 0.8
    max_tree_depth: int = 10

    name: ClassVar[str] = "nuts"
    default_warmup: ClassVar[int] = 500
    takes_padding: ClassVar[bool] = True

    def __post_init__(self) -> None:
        self._require_positive("target_acceptance", below=1)
        self._require_count("max_tree_depth", 15)

    def prepare(self, model: Model, counts: Counts, warmup: int) -> Problem:
        return Problem(counts, model.coordinates(counts), warmup)

    def init(self, model: Model, problem: Problem, sites: Sites) -> HMCState:
        return self._build(model, problem, problem.coordinates.from_sites(sites))[0]

    def step(
        self, model: Model, problem: Problem, state: HMCState, key: Array
    ) -> tuple[HMCState, StepInfo]:
        # NumPyro's step function works only after its init has run. XLA drops the unused state.
        _, advance = self._build(model, problem, state.z)
        moved = advance(state._replace(rng_key=key))
        info = StepInfo(moved.accept_prob, moved.num_steps.astype(jnp.int32), moved.diverging)
        return moved._replace(rng_key=state.rng_key), info

    def sites(self, problem: Problem, state: HMCState) -> Sites:
        return problem.coordinates.to_sites(state.z)[0]

    def _build(
        self, model: Model, problem: Problem, position: Array
    ) -> tuple[HMCState, Callable[[HMCState], HMCState]]:
        start, advance = hmc(
            lambda x: -log_density(model, problem.counts, problem.coordinates, x), algo="NUTS"
        )
        state = start(
            position,
            problem.warmup,
            step_size=0.1,
            target_accept_prob=self.target_acceptance,
            max_tree_depth=self.max_tree_depth,
            trajectory_length=None,
            rng_key=jax.random.PRNGKey(0),
        )
        return state, advance
