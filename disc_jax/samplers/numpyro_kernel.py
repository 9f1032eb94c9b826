"""Any of the samplers as a kernel for NumPyro's own `MCMC`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from numpyro.infer.mcmc import MCMCKernel
from numpyro.util import is_prng_key

from disc_jax.corpus import Snippets
from disc_jax.models import Model
from disc_jax.models.counts import Sites
from disc_jax.models.density import outcome

if TYPE_CHECKING:
    from disc_jax.samplers.base import Sampler


class KernelState(NamedTuple):
    z: Sites
    inner: Any
    rng_key: Array
    accept_prob: Array
    diverging: Array


class NumPyroKernel(MCMCKernel):
    """A sampler for NumPyro's `MCMC`, which neither looks for modes nor aligns the senses."""

    def __init__(self, sampler: "Sampler", model: Model, data: Snippets) -> None:
        self._sampler, self._model = sampler, model
        self._counts = model.encode(model.embedded(model.view(data)))
        self._problem: Any = None

    @property
    def sample_field(self) -> str:
        return "z"

    @property
    def default_fields(self) -> tuple[str, ...]:
        return ("z", "diverging")

    def init(
        self, rng_key: Array, num_warmup: int, init_params: Any, model_args: Any, model_kwargs: Any
    ) -> KernelState:
        # Under `pmap` this runs while tracing, and the problem must outlive that trace.
        with jax.ensure_compile_time_eval():
            problem = self._sampler.prepare(self._model, self._counts, num_warmup)
            self._problem = jax.tree.map(jnp.asarray, problem)
        coordinates = self._model.coordinates(self._counts)

        def start(key: Array, sites: Sites | None) -> KernelState:
            key, start_key = jax.random.split(key)
            if sites is None:
                sites, _ = coordinates.to_sites(jax.random.normal(start_key, (coordinates.size,)))
            inner = self._sampler.init(self._model, self._problem, sites)
            sites = self._sampler.sites(self._problem, inner)
            return KernelState(sites, inner, key, jnp.zeros(()), jnp.array(False))

        return jax.jit(start if is_prng_key(rng_key) else jax.vmap(start))(rng_key, init_params)

    def sample(self, state: KernelState, model_args: Any, model_kwargs: Any) -> KernelState:
        return (self._step if is_prng_key(state.rng_key) else jax.vmap(self._step))(state)

    def postprocess_fn(self, model_args: Any, model_kwargs: Any) -> Callable[[Sites], Sites]:
        return lambda z: {**z, "prevalence": outcome(self._model, self._counts, z).prevalence}

    def _step(self, state: KernelState) -> KernelState:
        key, step_key = jax.random.split(state.rng_key)
        inner, info = self._sampler.step(self._model, self._problem, state.inner, step_key)
        sites = self._sampler.sites(self._problem, inner)
        return KernelState(sites, inner, key, info.acceptance_rate, info.diverging)
