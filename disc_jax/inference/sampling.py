"""The chains of one mode with their recordings, kept in step with a checkpoint."""

import copy
import dataclasses
import functools
import warnings
from collections.abc import Sequence
from typing import Any

from disc_jax.errors import FitWarning
from disc_jax.inference.chains import Chain, Paused, Runner, chain_key
from disc_jax.inference.checkpoint import Checkpoint
from disc_jax.inference.recording import Recording
from disc_jax.inference.settings import Settings
from disc_jax.inference.stopwatch import Stopwatch
from disc_jax.inference.target import Target
from disc_jax.models.coordinates import Sites
from disc_jax.progress import Progress
from disc_jax.samplers import Sampler


@dataclasses.dataclass(frozen=True)
class Watchers:
    """What follows a fit as it runs."""

    progress: Progress
    checkpoint: Checkpoint = dataclasses.field(default_factory=Checkpoint)
    stopwatch: Stopwatch = dataclasses.field(default_factory=Stopwatch)


@dataclasses.dataclass(frozen=True)
class Origin:
    """Where a chain begins: as it was `paused` if that is possible, and otherwise at `sites`."""

    recording: Recording
    sites: Sites
    paused: Paused | None = None


class Sampling:
    def __init__(
        self,
        target: Target,
        sampler: Sampler,
        settings: Settings,
        origins: Sequence[Origin],
        watchers: Watchers,
    ) -> None:
        self._settings, self._watchers = settings, watchers
        self._runner = Runner(
            target, sampler, settings.warmup, watchers.progress.advance, settings.vectorized
        )
        origins = [self._restored(index, origin) for index, origin in enumerate(origins)]
        self.recordings = [origin.recording for origin in origins]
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
        self._watchers.progress.advance(sum(r.count for r in self.recordings) * self._settings.thin)

    def sample_to(self, goal: int) -> None:
        """Until every recording holds `goal` draws, where each is then marked."""

        def work(batch: Sequence[int]) -> None:
            chains, left = [self._chains[i] for i in batch], goal - self.recordings[batch[0]].count
            for chunks in self._runner.sample(chains, left, self._settings.thin):
                for index, chunk in zip(batch, chunks, strict=True):
                    self.recordings[index].add(chunk)
                    if self.recordings[index].count == goal:
                        self.recordings[index].mark()
                self._save(batch)

        self._watchers.progress.lengthen(len(self._chains) * goal * self._settings.thin)
        with self._watchers.stopwatch.timing("sampling"):
            self._runner.each(work, self._indexes)

    def paused(self) -> tuple[Paused, ...]:
        return tuple(self._runner.pause(chain) for chain in self._chains)

    def _save(self, batch: Sequence[int]) -> None:
        def entry(chain: Chain, recording: dict[str, Any]) -> dict[str, Any]:
            return {"chain": self._runner.pause(chain)._asdict(), "recording": recording}

        self._watchers.checkpoint.put(
            {
                f"chain {i}": functools.partial(
                    entry, copy.copy(self._chains[i]), self.recordings[i].snapshot()
                )
                for i in batch
            }
        )

    def _restored(self, index: int, origin: Origin) -> Origin:
        if (saved := self._watchers.checkpoint.get(f"chain {index}")) is None:
            return origin
        recording = dataclasses.replace(origin.recording, **saved["recording"])
        # A copy, or new draws would be added to the checkpoint's own lists.
        recording = dataclasses.replace(recording, **recording.snapshot())
        last = recording.parameters[-1] if recording.parameters else origin.sites
        return Origin(recording, last, Paused(**saved["chain"]))

    def _begun(self, index: int, origin: Origin) -> Chain:
        if origin.paused is not None:
            if chain := self._runner.resume(origin.paused, origin.sites):
                return chain
            warnings.warn(
                "The chains were paused by another release, machine or precision, so they warm up "
                "again where they stopped. The draws are valid, but not those of an unbroken run.",
                FitWarning,
                stacklevel=2,
            )
        so_far = [origin.recording.count] if origin.recording.count else []
        return self._runner.start(chain_key(self._settings.seed, 1, index, *so_far), origin.sites)
