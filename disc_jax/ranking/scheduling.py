"""The one loop that hands jobs to workers, whether they are here or on a cluster."""

import abc
import contextlib
import functools
from collections import deque
from collections.abc import Callable, Collection, Generator, Hashable, Mapping
from typing import Any, NamedTuple

from disc_jax import hardware
from disc_jax.errors import InputError

# A worker may be lost by chance once. Twice, the job itself is the likely cause.
_TRIES = 2
_NO_WORKER = (
    "The Dask cluster was left with no worker. Start some, and run again with the same `out`: "
    "the work that is done will be skipped."
)

Work = Callable[[], Any]
Device = tuple[str, int]


class Job(NamedTuple):
    work: Work
    shape: Hashable = None  # jobs of one shape share their compiled code


class WorkerLost(Exception):
    def __str__(self) -> str:
        return "Its worker process died each time, most likely for want of memory."


class Pool(abc.ABC):
    """Workers that each take one job at a time. A future needs only `done()`."""

    device: Device | None = None

    @abc.abstractmethod
    def workers(self) -> Mapping[Hashable, int]:
        """Those that are alive, with the cores of each."""

    @abc.abstractmethod
    def submit(self, worker: Any, work: Work) -> Any:
        """Begin the work, and give its future."""

    @abc.abstractmethod
    def wait(self, futures: Collection[Any]) -> None:
        """Until one is done, or for a short while."""

    def result(self, future: Any) -> Any:
        """Of one that is done. It raises `WorkerLost` if its worker died."""
        return future.result()

    def release(self, future: Any) -> None:
        future.cancel()

    def is_deserted(self) -> bool:
        """Whether it is no use waiting for a worker any longer."""
        return False


def run(jobs: Mapping[str, Job], pool: Pool) -> Generator[tuple[str, Any], None, None]:
    """Each job's name and result, as it finishes. One that failed has its error as its result."""
    backlog, running = _Backlog(jobs), dict[Hashable, tuple[str, Any]]()  # by the worker
    try:
        while backlog or running:
            alive, finished = pool.workers(), []
            for worker, (name, future) in list(running.items()):
                if worker in alive and not future.done():
                    continue
                result = _outcome(pool, future) if worker in alive else WorkerLost()
                pool.release(running.pop(worker)[1])
                if not (isinstance(result, WorkerLost) and backlog.retries(name, worker)):
                    finished.append((name, result))
            # The workers are fed first, so that none is idle while the caller saves a result.
            for worker, cores in pool.workers().items():
                if backlog and worker not in running:
                    name = backlog.take(worker)
                    setting = cores, hardware.uses_float64(), pool.device
                    work = functools.partial(_attempt, jobs[name].work, *setting)
                    running[worker] = name, pool.submit(worker, work)
            while backlog and not running and pool.is_deserted():
                finished.append((backlog.take(None), InputError(_NO_WORKER)))
            yield from finished
            if not finished:
                pool.wait([future for _, future in running.values()])
    finally:
        for _, future in running.values():
            pool.release(future)


def _outcome(pool: Pool, future: Any) -> Any:
    try:
        return pool.result(future)
    except Exception as error:  # such as a result that could not be sent back
        return error


def _attempt(work: Work, cores: int, float64: bool, device: Device | None) -> Any:
    try:
        there = hardware.on_device(*device) if device else contextlib.nullcontext()
        with hardware.limited_to(cores), hardware.float64(float64), there:
            return work()
    except Exception as error:  # one job's failure must not end the others
        return error


def problem_of(error: BaseException) -> str:
    """An error in words. Ours explain themselves, and any other needs its kind."""
    is_ours = isinstance(error, InputError | WorkerLost)
    return str(error) if is_ours else f"{type(error).__name__}: {error}"


class _Backlog:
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
        again = self._tries[name] < _TRIES
        if again:
            self._queue_of[worker].appendleft(name)
        return again
