"""What every sampler gives the driver."""

import abc
import dataclasses
import math
from typing import Any, ClassVar, NamedTuple, Self

import jax
import jax.numpy as jnp
from jax import Array

from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models import Model
from disc_jax.models.counts import Counts, Sites
from disc_jax.samplers.numpyro_kernel import NumPyroKernel
from disc_jax.validation import number_between, whole_number

# An energy error this large means that the integrator broke down. It is Stan's threshold.
DIVERGENCE = 1000.0


class StepInfo(NamedTuple):
    acceptance_rate: Array
    n_steps: Array  # leapfrog steps
    diverging: Array


@dataclasses.dataclass(frozen=True)
class Sampler(abc.ABC):
    """Frozen settings, with a pure `init` and `step`. Tuning lives in the state."""

    name: ClassVar[str]
    default_warmup: ClassVar[int]
    default_draws: ClassVar[int | None] = None  # None samples until the chains agree
    default_starts: ClassVar[int] = 16
    takes_padding: ClassVar[bool] = False
    exact: ClassVar[bool] = True
    flaw: ClassVar[str] = "however long it runs, its answer is not exactly the posterior"
    cure: ClassVar[str | None] = None  # for chains that disagree, if it is not more draws

    @classmethod
    def suited_to(cls, model: Model) -> Self:
        """The sampler that its name stands for."""
        return cls()

    def refusal(self, model: Model) -> str:
        """Why it cannot fit this model, or nothing if it can."""
        return ""

    def as_compiled(self) -> Self:
        """The sampler, less what `prepare` puts in the problem. Compiled code is keyed by it."""
        return self

    @abc.abstractmethod
    def prepare(self, model: Model, counts: Counts, warmup: int) -> Any:
        """Lay out, once and outside jit, the `problem` that the other methods read."""

    @abc.abstractmethod
    def init(self, model: Model, problem: Any, sites: Sites) -> Any: ...

    @abc.abstractmethod
    def step(self, model: Model, problem: Any, state: Any, key: Array) -> tuple[Any, StepInfo]:
        """One iteration. The first `warmup` of them tune; the rest leave the posterior as it is."""

    @abc.abstractmethod
    def sites(self, problem: Any, state: Any) -> Sites: ...

    def numpyro_kernel(self, model: Model, data: Snippets) -> NumPyroKernel:
        """This sampler as a kernel for NumPyro's own `MCMC`.

        Args:
            model, data: Whose posterior it samples, as in `model.numpyro_model(data)`.
        """
        if reason := self.refusal(model):
            raise InputError(f"{reason} JointHMC fits every model.")
        return NumPyroKernel(self, model, data)

    # Both store a plain Python number, because a saved fit holds the settings as JSON.
    def _require_count(self, name: str, most: float = math.inf) -> None:
        object.__setattr__(self, name, whole_number(name, getattr(self, name), 1, most))

    def _require_positive(self, name: str, below: float = math.inf) -> None:
        object.__setattr__(self, name, number_between(name, getattr(self, name), 0, below))


def acceptance_probability(log_ratio: Array) -> Array:
    """The Metropolis probability, which is 0 for a proposal that is not finite."""
    return jnp.where(jnp.isfinite(log_ratio), jnp.exp(jnp.minimum(log_ratio, 0.0)), 0.0)


def choose(condition: Array, if_true: Any, if_false: Any) -> Any:
    return jax.tree.map(lambda a, b: jnp.where(condition, a, b), if_true, if_false)
