"""The pools of workers on this machine: the caller itself, threads, or processes."""

import concurrent.futures
import contextlib
import os
import threading
import time
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any, NamedTuple

import loky
import psutil

from disc_jax import hardware
from disc_jax.caches import compiled_code_variables
from disc_jax.errors import InputError
from disc_jax.ranking import cluster
from disc_jax.ranking.scheduling import Pool, Work, WorkerLost
from disc_jax.validation import whole_number

_SECONDS_BETWEEN_LOOKS = 0.5
_THREAD_COUNTS = ("PJRT_NPROC", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS")


def checked_count(workers: int | None, scheduler: Any) -> int:
    """How many local workers are asked for."""
    if scheduler is not None and workers is not None:
        raise InputError("Give `workers` or `scheduler`, not both: a cluster has its own.")
    if workers is None:
        return hardware.usable_cores() if hardware.platform() == "cpu" else 1
    return whole_number("workers", workers, 1, 1024)


@contextlib.contextmanager
def cluster_at(scheduler: Any) -> Iterator[Pool | None]:
    """Connect before any long work, so that a wrong address is found at once."""
    if scheduler is None:
        yield None
        return
    with cluster.connected(scheduler) as client:
        yield cluster.Cluster(client)


class _Postponed(NamedTuple):
    """Work that is done only when its result is asked for, and so after the last one is saved."""

    result: Work

    def done(self) -> bool:
        return True

    def cancel(self) -> None:
        """It has not begun, or is over."""


class Here(Pool):
    def workers(self) -> Mapping[Hashable, int]:
        return {"here": hardware.usable_cores()}

    def submit(self, worker: Hashable, work: Work) -> _Postponed:
        return _Postponed(work)

    def wait(self, futures: Collection[Any]) -> None:
        """Its work is always ready."""


class _Local(Pool):
    def __init__(self, count: int) -> None:
        self.device = hardware.device_in_use()
        self._cores = dict.fromkeys(range(count), max(hardware.usable_cores() // count, 1))

    def workers(self) -> Mapping[Any, int]:
        return self._cores

    def wait(self, futures: Collection[Any]) -> None:
        concurrent.futures.wait(futures, return_when=concurrent.futures.FIRST_COMPLETED)


class Threads(_Local):
    """For work that is done outside Python. They share one encoder."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._executor = concurrent.futures.ThreadPoolExecutor(count)

    def submit(self, worker: int, work: Work) -> Any:
        return self._executor.submit(work)

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


class Processes(_Local):
    """Worker processes, with an executor each, because a death breaks all of its jobs."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._executors: dict[int, Any] = {}

    def submit(self, worker: int, work: Work) -> Any:
        with contextlib.suppress(concurrent.futures.BrokenExecutor):
            if worker in self._executors:
                return self._executors[worker].submit(work)
        # Unlike multiprocessing, loky works from a notebook or a script with no __main__ guard.
        variables = _variables(self._cores[worker])
        executor = loky.ProcessPoolExecutor(
            1, initializer=_end_with, initargs=(os.getpid(),), env=variables
        )
        self._executors[worker] = executor
        return executor.submit(work)

    def result(self, future: Any) -> Any:
        try:
            return future.result()
        except concurrent.futures.BrokenExecutor:
            raise WorkerLost from None

    def release(self, future: Any) -> None:
        """`close` ends any that still runs."""

    def close(self) -> None:
        for executor in self._executors.values():
            executor.shutdown(kill_workers=True)


def _end_with(parent: int) -> None:
    """A parent that is killed cannot end its workers, so each watches for that itself."""

    def watch() -> None:
        with contextlib.suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _variables(cores: int) -> dict[str, str]:
    """For a local worker's environment, where the user has not set them."""
    variables = compiled_code_variables() | {
        "XLA_PYTHON_CLIENT_PREALLOCATE": "false",  # or each would claim three quarters of a GPU
        "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",  # or compiled code would be taken for a leak
        # Each library would start a thread for every core of the machine, in every worker.
        **dict.fromkeys(_THREAD_COUNTS, str(cores)),
        # Or glibc would hand each batch's memory back, and fault it in again for the next.
        "MALLOC_MMAP_THRESHOLD_": str(2**25),
        "MALLOC_TRIM_THRESHOLD_": str(2**29),
    }
    if hardware.platform() == "cpu":
        variables["JAX_PLATFORMS"] = "cpu"
    return {name: os.environ.get(name, value) for name, value in variables.items()}
