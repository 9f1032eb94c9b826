"""What follows a fit as it runs: its bar, its checkpoint and the time that each stage takes."""

import contextlib
import dataclasses
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping

from disc_jax.inference.checkpoint import Checkpoint
from disc_jax.progress import Progress


class Stopwatch:
    """Seconds by the clock under a stage's name, and of all cores under that name + "_cpu"."""

    def __init__(self, so_far: Mapping[str, float] | None = None) -> None:
        self._totals = dict(so_far or {})
        self._running: tuple[str, float, float] | None = None

    @contextlib.contextmanager
    def timing(self, stage: str) -> Iterator[None]:
        self._running = stage, time.perf_counter(), time.process_time()
        try:
            yield
        finally:
            self._totals, self._running = self.read(), None

    def read(self) -> dict[str, float]:
        seconds = defaultdict(float, self._totals)
        if self._running:
            stage, wall, cpu = self._running
            seconds[stage] += time.perf_counter() - wall
            seconds[f"{stage}_cpu"] += time.process_time() - cpu
        return seconds


@dataclasses.dataclass(frozen=True)
class Watchers:
    progress: Progress
    checkpoint: Checkpoint = dataclasses.field(default_factory=Checkpoint)
    stopwatch: Stopwatch = dataclasses.field(default_factory=Stopwatch)
