"""Many jobs at once on a Dask cluster.

Each worker is given one job at a time, by its address. Left to itself, Dask would blame a death
on every job that waited at that worker, and would let one job kill four workers in turn.
"""

import contextlib
import time
import warnings
from collections.abc import Collection, Hashable, Iterator, Mapping
from typing import Any

from disc_jax.errors import FitWarning, InputError, users_level
from disc_jax.ranking.scheduling import Pool, Work, WorkerLost

_CONNECT_SECONDS = 15
_POLL_SECONDS = 0.1
_SECONDS_WITH_NO_WORKER = 600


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


class Cluster(Pool):
    def __init__(self, client: Any) -> None:
        self._client = client
        self._deadline: float | None = None  # for a worker to join, while there is none

    def workers(self) -> Mapping[Hashable, int]:
        """Those that the scheduler knows, or none if it is gone."""
        threads = {}
        with contextlib.suppress(OSError, AttributeError):
            threads = dict(self._client.nthreads()) if self._client.status == "running" else {}
        if threads:
            self._deadline = None
        elif self._deadline is None:
            self._deadline = time.monotonic() + _SECONDS_WITH_NO_WORKER
            message = "The Dask cluster has no workers. The work goes on if one joins soon."
            warnings.warn(message, FitWarning, stacklevel=users_level())
        return threads

    def submit(self, worker: str, work: Work) -> Any:
        return self._client.submit(work, pure=False, workers=[worker])

    def wait(self, futures: Collection[Any]) -> None:
        time.sleep(_POLL_SECONDS)

    def result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            return future.result(timeout=_SECONDS_WITH_NO_WORKER)
        except (KilledWorker, TimeoutError):
            raise WorkerLost from None

    def release(self, future: Any) -> None:
        """Free the result, which the cluster would otherwise hold until the end."""
        with contextlib.suppress(Exception):  # the scheduler may be gone
            future.cancel()

    def is_deserted(self) -> bool:
        is_late = self._deadline is not None and time.monotonic() >= self._deadline
        return is_late or self._client.status == "closed"
