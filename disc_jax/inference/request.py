"""What the driver is asked for: a posterior, a sampler and their settings."""

import dataclasses
from collections.abc import Callable

import numpy as np

from disc_jax.inference.bound_model import BoundModel
from disc_jax.samplers import Sampler
from disc_jax.validation import position_of, whole_number

# ArviZ cannot judge chains that are shorter than this once they are split in half.
_FEWEST_DRAWS = 8

# Each group's sense, from [snippet, group] probabilities.
Merging = Callable[[BoundModel, np.ndarray], np.ndarray]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Settings:
    """The numbers of a run. `fit` takes `warmup`, `draws` and `starts` from the sampler."""

    seed: int = 0
    chains: int = 4
    warmup: int = 0
    draws: int | None = None
    max_draws: int = 10_000
    thin: int = 1
    starts: int = 1
    word_draws: int | None = None
    chain_method: str = "threads"  # `fit` puts what "auto" means on this device here

    @property
    def vectorized(self) -> bool:
        return self.chain_method == "vectorized"

    def __post_init__(self) -> None:
        position_of("chain_method", self.chain_method, ("auto", "threads", "vectorized"))
        ranges = {
            "seed": (0, 2**32 - 1),
            "chains": (1, 1024),
            "warmup": (0, 10**8),
            "draws": (_FEWEST_DRAWS, 10**8),
            "max_draws": (_FEWEST_DRAWS, 10**8),
            "thin": (1, 10**4),
            "starts": (1, 1024),
            "word_draws": (1, 10**9),
        }
        for name, (least, most) in ranges.items():
            value = getattr(self, name)
            if value is not None or name not in ("draws", "word_draws"):
                object.__setattr__(self, name, whole_number(name, value, least, most))


@dataclasses.dataclass(frozen=True, eq=False)
class Request:
    bound: BoundModel
    senses: tuple[str, ...]
    sampler: Sampler
    settings: Settings
    mode: int  # counted from 1
    notes: tuple[str, ...] = ()  # what of the user's input goes unused
    merging: Merging | None = None  # if the sums of the groups must converge
