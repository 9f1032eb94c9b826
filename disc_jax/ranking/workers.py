"""Many jobs at once: in this process, in local ones, or on a Dask cluster.

Each runner yields (name, result) as jobs finish. A job that failed has its error as its result.
"""

import contextlib
import functools
import warnings
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, NamedTuple

from disc_jax import hardware
from disc_jax.errors import FitWarning, InputError

# A worker may be lost by chance once. Twice, the job itself is the likely cause.
_TRIES = 2
# An idle worker leaves by itself, so that a parent which was killed leaves none behind.
_IDLE_SECONDS = 60
_CONNECT_SECONDS = 15

Results = Generator[tuple[str, Any], None, None]


class Job(NamedTuple):
    work: Callable[[], Any]
    shape: Hashable  # jobs of one shape share their compiled code


class WorkerLost(Exception):
    def __str__(self) -> str:
        return "Its worker process died each time, most likely for want of memory."


def _attempt(work: Callable[[], Any], cores: int, float64: bool) -> Any:
    try:
        with hardware.limited_to(cores), hardware.float64(float64):
            return work()
    except Exception as error:  # one job's failure must not end the others
        return error


def _task(job: Job, cores: int) -> Callable[[], Any]:
    return functools.partial(_attempt, job.work, cores, hardware.uses_float64())


def _by_shape(jobs: Mapping[str, Job]) -> list[deque[str]]:
    queues: dict[Hashable, deque[str]] = {}
    for name, job in jobs.items():
        queues.setdefault(job.shape, deque()).append(name)
    return list(queues.values())


def run_here(jobs: Mapping[str, Job]) -> Results:
    for queue in _by_shape(jobs):
        for name in queue:
            yield name, _task(jobs[name], hardware.usable_cores())()


class _Process:
    """A pool of one, because a death breaks every job of its pool."""

    def __init__(self) -> None:
        self.queue: deque[str] = deque()
        self._pool: Any = None

    def submit(self, task: Callable[[], Any]) -> Future[Any]:
        # Unlike multiprocessing, loky works from a notebook or a script with no __main__ guard.
        import loky

        with contextlib.suppress(BrokenExecutor):
            if self._pool is not None:
                return self._pool.submit(task)
        self._pool = loky.ProcessPoolExecutor(1, timeout=_IDLE_SECONDS)
        return self._pool.submit(task)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)


def run_in_processes(jobs: Mapping[str, Job], workers: int) -> Results:
    queues, processes = _by_shape(jobs), [_Process() for _ in range(workers)]
    cores, tries = max(hardware.usable_cores() // workers, 1), dict.fromkeys(jobs, 0)
    running: dict[Future[Any], tuple[str, _Process]] = {}

    def feed(process: _Process) -> None:
        """It stays with one shape, then takes a shape of its own if one is left."""
        if not process.queue:
            free = (q for q in queues if q and not any(q is other.queue for other in processes))
            process.queue = next(free, max(queues, key=len))
        if process.queue:
            name = process.queue.popleft()
            tries[name] += 1
            running[process.submit(_task(jobs[name], cores))] = name, process

    try:
        for process in processes:
            feed(process)
        while running:
            future = wait(running, return_when=FIRST_COMPLETED).done.pop()
            name, process = running.pop(future)
            lost = isinstance(future.exception(), BrokenExecutor)
            again = lost and tries[name] < _TRIES
            if again:
                process.queue.appendleft(name)
            feed(process)
            if not again:
                yield name, WorkerLost() if lost else future.exception() or future.result()
    finally:
        for process in processes:
            process.close()


@contextlib.contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Dask client for a scheduler's address. A client of the user's own is left open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "`scheduler` needs Dask. In the clone of disc-jax, run: pip install '.[dask]'"
        ) from None
    if isinstance(scheduler, Client):
        yield scheduler
        return
    try:
        client = Client(str(scheduler), timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler!r} ({error}). Give `scheduler` the address "
            "that it printed, such as tcp://127.0.0.1:8786."
        ) from error
    with client:
        yield client


def run_on_cluster(jobs: Mapping[str, Job], client: Any) -> Results:
    """Dask itself moves the jobs of a lost worker to the others."""
    from distributed import KilledWorker, as_completed

    if not client.nthreads():
        message = "The Dask cluster has no workers yet. The fits begin when one joins."
        warnings.warn(message, FitWarning, stacklevel=2)
    futures = {
        client.submit(_task(jobs[name], 1), pure=False, priority=-place): name
        for place, queue in enumerate(_by_shape(jobs))
        for name in queue
    }
    try:
        for future in as_completed(list(futures), loop=client.loop):
            try:
                result = future.result()
            except KilledWorker:
                result = WorkerLost()
            except Exception as error:
                result = error
            future.release()  # or the cluster would hold every fit until the end
            yield futures.pop(future), result
    finally:
        with contextlib.suppress(Exception):  # the scheduler may be gone
            client.cancel(list(futures))
