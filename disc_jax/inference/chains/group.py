"""The chains of one mode with their draws, kept in step with a checkpoint."""

import copy
import dataclasses
import functools
import warnings
from collections.abc import Sequence
from typing import Any, Generic, TypeVar

from disc_jax.errors import FitWarning
from disc_jax.inference.chains.kept_draws import Kept
from disc_jax.inference.chains.runner import Chain, Paused, Runner, Target, chain_key
from disc_jax.inference.request import Settings
from disc_jax.inference.watchers import Watchers
from disc_jax.models.counts import Sites
from disc_jax.samplers import Sampler

_Kept = TypeVar("_Kept", bound=Kept)


@dataclasses.dataclass(frozen=True)
class Origin(Generic[_Kept]):
    """Where a chain begins: as it was `paused` if that is possible, and otherwise at `sites`."""

    kept_draws: _Kept
    sites: Sites
    paused: Paused | None = None


class ChainGroup(Generic[_Kept]):
    def __init__(
        self,
        bound: Target,
        sampler: Sampler,
        settings: Settings,
        origins: Sequence[Origin[_Kept]],
        watchers: Watchers,
    ) -> None:
        self._settings, self._watchers = settings, watchers
        self._runner = Runner(
            bound, sampler, settings.warmup, watchers.progress.advance, settings.vectorized
        )
        origins = [self._restored(index, origin) for index, origin in enumerate(origins)]
        self.kept_by_chain = [origin.kept_draws for origin in origins]
        self._indexes = range(len(origins))
        with watchers.stopwatch.timing("warmup"):
            self._chains = [self._begun(index, origin) for index, origin in enumerate(origins)]
            self._runner.compile(self._runner.batches(self._chains)[0])

    def warm_up(self) -> None:
        def work(batch: Sequence[int]) -> None:
            self._runner.warm_up([self._chains[i] for i in batch], lambda: self._save(batch))

        left = sum(max(self._settings.warmup - chain.iterations, 0) for chain in self._chains)
        self._watchers.progress.stage("Warming up", left)
        with self._watchers.stopwatch.timing("warmup"):
            self._runner.each(work, self._indexes)
        self._watchers.progress.stage("Sampling", 0)
        self._watchers.progress.advance(
            sum(kept.count for kept in self.kept_by_chain) * self._settings.thin
        )

    def sample_to(self, goal: int) -> None:
        """Sample until every chain has `goal` draws."""

        def work(batch: Sequence[int]) -> None:
            chains = [self._chains[i] for i in batch]
            left = goal - self.kept_by_chain[batch[0]].count
            for chunks in self._runner.sample(chains, left, self._settings.thin):
                for index, chunk in zip(batch, chunks, strict=True):
                    self.kept_by_chain[index].add(chunk)
                self._save(batch)

        self._watchers.progress.lengthen(len(self._chains) * goal * self._settings.thin)
        with self._watchers.stopwatch.timing("sampling"):
            self._runner.each(work, self._indexes)

    def paused(self) -> tuple[Paused, ...]:
        return tuple(self._runner.pause(chain) for chain in self._chains)

    def _save(self, batch: Sequence[int]) -> None:
        def entry(chain: Chain, kept_draws: dict[str, Any]) -> dict[str, Any]:
            return {"chain": self._runner.pause(chain)._asdict(), "recording": kept_draws}

        self._watchers.checkpoint.put(
            {
                f"chain {i}": functools.partial(
                    entry, copy.copy(self._chains[i]), self.kept_by_chain[i].snapshot()
                )
                for i in batch
            }
        )

    def _restored(self, index: int, origin: Origin[_Kept]) -> Origin[_Kept]:
        saved = self._watchers.checkpoint.get(f"chain {index}")
        if saved is None:
            return origin
        fields = {name: saved["recording"][name] for name in origin.kept_draws.snapshot()}
        kept_draws = dataclasses.replace(origin.kept_draws, **fields)
        # A copy, or new draws would be added to the checkpoint's own lists.
        kept_draws = dataclasses.replace(kept_draws, **kept_draws.snapshot())
        last = kept_draws.parameters[-1] if kept_draws.parameters else origin.sites
        return Origin(kept_draws, last, Paused(**saved["chain"]))

    def _begun(self, index: int, origin: Origin[_Kept]) -> Chain:
        if origin.paused is not None:
            if chain := self._runner.resume(origin.paused, origin.sites):
                return chain
            warnings.warn(
                "The chains were paused by another release, machine or precision, so they warm up "
                "again where they stopped. The draws are valid, but not those of an unbroken run.",
                FitWarning,
                stacklevel=2,
            )
        so_far = [origin.kept_draws.count] if origin.kept_draws.count else []
        return self._runner.start(chain_key(self._settings.seed, 1, index, *so_far), origin.sites)
