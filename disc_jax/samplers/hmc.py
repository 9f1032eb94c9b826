"""The paper's blocked Hamiltonian Monte Carlo."""

import dataclasses
from typing import ClassVar

from disc_jax.samplers.blocked import BlockedSampler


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
