"""The driver for a trend, whose senses are fixed: it needs no search and no relabelling."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

from disc_jax.inference.chains.group import ChainGroup, Origin
from disc_jax.inference.chains.kept_draws import Kept
from disc_jax.inference.convergence import Convergence
from disc_jax.inference.driver import sample_until_settled, stacked
from disc_jax.inference.request import Settings
from disc_jax.inference.watchers import Watchers
from disc_jax.models.counts import Sites
from disc_jax.models.trend.base import TrendModel, Watched
from disc_jax.progress import Progress
from disc_jax.samplers import Sampler

_OWNER_DRAWS = 1_000_000  # that are kept, over all the owners of offsets and all the chains
_MOST_OFFSET_DRAWS, _FEWEST_OFFSET_DRAWS = 640, 200


@dataclasses.dataclass(frozen=True, eq=False)
class BoundTrend:
    model: TrendModel
    arrays: Any

    def counts(self, *, pad: bool) -> Any:
        return self.arrays.padded() if pad else self.arrays

    def outcome_size(self, counts: Any) -> int:
        return int(counts.size)

    def cropped(self, sites: Sites) -> Sites:
        offsets = self.arrays.design.offsets
        return sites | {name: sites[name][..., :number, :, :] for name, number in offsets}

    def cropped_outcome(self, outcome: Watched) -> Watched:
        return outcome


class TrendRun(NamedTuple):
    series: dict[str, np.ndarray]  # each [chain, draw, ...]: all but the offsets
    offsets: Sites  # each [chain, kept draw, ...]
    kept_draws: np.ndarray
    convergence: Convergence
    seconds: dict[str, float]


def sample_trend(
    bound: BoundTrend, sampler: Sampler, settings: Settings, progress: bool | None
) -> TrendRun:
    """Begin every chain at random, and sample until they agree on the curves."""
    offsets = dict(bound.arrays.design.offsets)
    affordable = _OWNER_DRAWS // max(sum(offsets.values()), 1)
    room = int(np.clip(affordable, _FEWEST_OFFSET_DRAWS, _MOST_OFFSET_DRAWS)) // settings.chains
    origins = [
        Origin(Kept(room=max(room, 2), small=("spread", "coefficient", "wrong")), {})
        for _ in range(settings.chains)
    ]
    with Progress(progress) as bar:
        watchers = Watchers(bar)
        group = ChainGroup(bound, sampler, settings, origins, watchers)
        group.warm_up()
        chains = group.kept_by_chain
        convergence = sample_until_settled(
            group,
            settings,
            lambda: stacked(chains, "curves"),
            watchers.checkpoint,
            are_independent=False,
        )
    return TrendRun(
        {name: stacked(chains, name) for name in chains[0].parts},
        {name: np.array([[s[name] for s in c.parameters] for c in chains]) for name in offsets},
        np.array(chains[0].kept),
        convergence,
        watchers.stopwatch.read(),
    )
