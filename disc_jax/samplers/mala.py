"""The paper's blocked Metropolis-adjusted Langevin sampler."""

import dataclasses
from typing import ClassVar

from disc_jax.samplers.blocked import BlockedSampler


@dataclasses.dataclass(frozen=True, kw_only=True)
class MALA(BlockedSampler):
    """Proposes x + σ²/2 · ∇log π(x) + σ · noise for each block, which is one leapfrog step."""

    name: ClassVar[str] = "mala"
    default_warmup: ClassVar[int] = 5000

    def step_counts(self, site: str) -> tuple[int, ...]:
        return (1,)
