"""Many jobs at once: in this process, or in local ones.

Each runner yields (name, result) as jobs finish. A job that failed has its error as its result.
"""

import contextlib
import functools
import math
import os
from collections import deque
from collections.abc import Callable, Generator, Hashable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, NamedTuple

import loky

from disc_jax import hardware
from disc_jax.caches import compiled_code_variables

# A worker may be lost by chance once. Twice, the job itself is the likely cause.
_TRIES = 2
# An idle worker leaves by itself, so that a parent which was killed leaves none behind.
_IDLE_SECONDS = 60

Device = tuple[str, int]
Results = Generator[tuple[str, Any], None, None]


class Job(NamedTuple):
    work: Callable[[], Any]
    shape: Hashable  # jobs of one shape share their compiled code


class WorkerLost(Exception):
    def __str__(self) -> str:
        return "Its worker process died each time, most likely for want of memory."


def _attempt(work: Callable[[], Any], cores: int, float64: bool, device: Device | None) -> Any:
    try:
        there = hardware.on_device(*device) if device else contextlib.nullcontext()
        with hardware.limited_to(cores), hardware.float64(float64), there:
            return work()
    except Exception as error:  # one job's failure must not end the others
        return error


def task(job: Job, cores: int, device: Device | None = None) -> Callable[[], Any]:
    return functools.partial(_attempt, job.work, cores, hardware.uses_float64(), device)


class Backlog:
    """The jobs that are waiting. A worker stays with one shape, then takes a shape of its own."""

    def __init__(self, jobs: Mapping[str, Job]) -> None:
        by_shape: dict[Hashable, deque[str]] = {}
        for name, job in jobs.items():
            by_shape.setdefault(job.shape, deque()).append(name)
        self._queues, self._tries = list(by_shape.values()), dict.fromkeys(jobs, 0)
        self._queue_of: dict[Hashable, deque[str]] = {}

    def __bool__(self) -> bool:
        return any(self._queues)

    def take(self, worker: Hashable) -> str:
        if not self._queue_of.get(worker):
            taken = {id(queue) for queue in self._queue_of.values()}
            free = (queue for queue in self._queues if queue and id(queue) not in taken)
            self._queue_of[worker] = next(free, max(self._queues, key=len))
        name = self._queue_of[worker].popleft()
        self._tries[name] += 1
        return name

    def retries(self, name: str, worker: Hashable) -> bool:
        """Put back the job of a worker that died, unless it has had all its tries."""
        if again := self._tries[name] < _TRIES:
            self._queue_of[worker].appendleft(name)
        return again


def run_here(jobs: Mapping[str, Job]) -> Results:
    backlog = Backlog(jobs)
    while backlog:
        name = backlog.take(None)
        yield name, task(jobs[name], hardware.usable_cores())()


def _variables() -> dict[str, str]:
    """For a local worker's environment, where the user has not set them."""
    variables = compiled_code_variables() | {
        "XLA_PYTHON_CLIENT_PREALLOCATE": "false",  # or each would claim three quarters of a GPU
    }
    if hardware.platform() == "cpu":
        variables["JAX_PLATFORMS"] = "cpu"
    return {name: os.environ.get(name, value) for name, value in variables.items()}


def _allow_growth() -> None:
    """Or loky would take compiled code for a leak, warn of it, and replace the worker."""
    loky.process_executor._MAX_MEMORY_LEAK_SIZE = math.inf


class _Process:
    """A pool of one, because a death breaks every job of its pool."""

    def __init__(self) -> None:
        self._pool: Any = None

    def submit(self, work: Callable[[], Any]) -> Future[Any]:
        with contextlib.suppress(BrokenExecutor):
            if self._pool is not None:
                return self._pool.submit(work)
        # Unlike multiprocessing, loky works from a notebook or a script with no __main__ guard.
        self._pool = loky.ProcessPoolExecutor(
            1, timeout=_IDLE_SECONDS, initializer=_allow_growth, env=_variables()
        )
        return self._pool.submit(work)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)


def run_in_processes(jobs: Mapping[str, Job], workers: int) -> Results:
    backlog, processes = Backlog(jobs), [_Process() for _ in range(workers)]
    cores, device = max(hardware.usable_cores() // workers, 1), hardware.device_in_use()
    running: dict[Future[Any], tuple[str, _Process]] = {}

    def feed(process: _Process) -> None:
        if backlog:
            name = backlog.take(process)
            running[process.submit(task(jobs[name], cores, device))] = name, process

    try:
        for process in processes:
            feed(process)
        while running:
            future = wait(running, return_when=FIRST_COMPLETED).done.pop()
            name, process = running.pop(future)
            lost = isinstance(future.exception(), BrokenExecutor)
            again = lost and backlog.retries(name, process)
            feed(process)
            if not again:
                yield name, WorkerLost() if lost else future.exception() or future.result()
    finally:
        for process in processes:
            process.close()
