"""A quick look: NumPyro's stochastic variational inference, in the samplers' coordinates."""

import dataclasses
from typing import Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from jax import Array, lax
from numpyro import infer
from numpyro.distributions import ImproperUniform, Normal, constraints

from disc_jax.models import Model
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.density import log_density
from disc_jax.samplers.base import Sampler, StepInfo
from disc_jax.samplers.joint_hmc import Problem

_FIRST_SCALE = 0.7


class State(NamedTuple):
    position: Array
    optimiser: Any
    iteration: Array


@dataclasses.dataclass(frozen=True, kw_only=True)
class SVI(Sampler):
    """Approximate. Each chain fits independent normals during warm-up, and then draws from them.

    Adam's `learning_rate` falls to zero in a straight line over the warm-up. The mode is still
    found by sampling, because this optimisation stops at a different peak from every start.
    """

    learning_rate: float = 0.05

    name: ClassVar[str] = "svi"
    default_warmup: ClassVar[int] = 1000
    default_starts: ClassVar[int] = 4
    default_draws: ClassVar[int | None] = 250
    exact: ClassVar[bool] = False
    takes_padding: ClassVar[bool] = True
    flaw: ClassVar[str] = "its intervals are too narrow, and its shares can be off"
    cure: ClassVar[str | None] = "Raise `warmup`, which is the number of optimisation steps"

    def __post_init__(self) -> None:
        self._require_positive("learning_rate", below=1)

    def prepare(self, model: Model, counts: Counts, warmup: int) -> Problem:
        return Problem(counts, model.coordinates(counts), np.array(warmup, np.int32))

    def init(self, model: Model, problem: Problem, sites: Sites) -> State:
        position = problem.coordinates.from_sites(sites)
        optimiser = self._build(model, problem, position)[1]
        return State(position, optimiser, jnp.zeros((), jnp.int32))

    def step(
        self, model: Model, problem: Problem, state: State, key: Array
    ) -> tuple[State, StepInfo]:
        # NumPyro's SVI works only after its init has run. XLA drops the unused state.
        svi, _ = self._build(model, problem, state.position)
        now = infer.svi.SVIState(state.optimiser, None, key)

        def optimise() -> State:
            return state._replace(optimiser=svi.stable_update(now)[0].optim_state)

        def draw() -> State:
            fitted = svi.get_params(now)
            normal = Normal(fitted["centre"], jnp.exp(fitted["log_scale"]))
            return state._replace(position=normal.sample(key))

        moved = lax.cond(state.iteration < problem.warmup, optimise, draw)
        info = StepInfo(jnp.ones(()), jnp.zeros((), jnp.int32), jnp.array(False))
        return moved._replace(iteration=state.iteration + 1), info

    def sites(self, problem: Problem, state: State) -> Sites:
        return problem.coordinates.to_sites(state.position)[0]

    def _build(self, model: Model, problem: Problem, start: Array) -> tuple[infer.SVI, Any]:
        import optax  # here, because importing it would slow every other fit

        def posterior() -> None:
            x = numpyro.sample("position", ImproperUniform(constraints.real, (), start.shape))
            with numpyro.handlers.block():  # or the model's own sites would count twice
                density = log_density(model, problem.counts, problem.coordinates, x)
            numpyro.factor("density", density)

        def guide() -> None:
            centre = numpyro.param("centre", start)
            log_scale = numpyro.param("log_scale", jnp.full_like(start, np.log(_FIRST_SCALE)))
            numpyro.sample("position", Normal(centre, jnp.exp(log_scale)).to_event(1))

        def rate(step: Any) -> Array:
            return self.learning_rate * (1 - step / jnp.maximum(problem.warmup, 1))

        # A short memory, because the first gradients are far larger than the later ones.
        svi = infer.SVI(posterior, guide, optax.adam(rate, b2=0.95), infer.Trace_ELBO())
        return svi, svi.init(jax.random.key(0)).optim_state
