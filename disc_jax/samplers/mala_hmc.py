"""The paper's mixture of MALA and HMC."""

import dataclasses
from typing import ClassVar

from disc_jax.samplers.blocked import BlockedSampler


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
