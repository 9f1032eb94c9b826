"""Many jobs at once on a Dask cluster.

Each worker is given one job at a time, by its address. Left to itself, Dask would blame a death
on every job that waited at that worker, and would let one job kill four workers in turn.
"""

import contextlib
import time
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from disc_jax.errors import FitWarning, InputError
from disc_jax.ranking.workers import Backlog, Job, Results, WorkerLost, task

_CONNECT_SECONDS = 15
_POLL_SECONDS = 0.1
_SECONDS_WITH_NO_WORKER = 600
_NO_WORKER = (
    "The Dask cluster was left with no worker. Start some, and run again with the same `out`: "
    "the words that are done will be skipped."
)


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
    backlog, running = Backlog(jobs), dict[str, tuple[str, Any]]()  # by the worker's address
    if not _threads(client):
        message = "The Dask cluster has no workers yet. The fits begin if one joins soon."
        warnings.warn(message, FitWarning, stacklevel=2)
    deadline = time.monotonic() + _SECONDS_WITH_NO_WORKER
    try:
        while backlog or running:
            threads = _threads(client)
            for address, (name, future) in list(running.items()):
                if future.done() or address not in threads:
                    del running[address]
                    result = _result(future) if address in threads else WorkerLost()
                    _let_go(future)
                    if not (isinstance(result, WorkerLost) and backlog.retries(name, address)):
                        yield name, result
                        break  # the workers may have changed while the caller was busy
            else:
                time.sleep(_POLL_SECONDS)
            for address, cores in _threads(client).items():
                deadline = time.monotonic() + _SECONDS_WITH_NO_WORKER
                if backlog and address not in running:
                    name = backlog.take(address)
                    work = task(jobs[name], cores)
                    running[address] = name, client.submit(work, pure=False, workers=[address])
            while backlog and (time.monotonic() > deadline or client.status == "closed"):
                yield backlog.take(None), InputError(_NO_WORKER)
    finally:
        for _, future in running.values():
            _let_go(future)


def _threads(client: Any) -> dict[str, int]:
    """Of each live worker. A scheduler that is gone has none."""
    with contextlib.suppress(OSError, AttributeError):
        return dict(client.nthreads()) if client.status == "running" else {}
    return {}


def _result(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result(timeout=_SECONDS_WITH_NO_WORKER)
    except (KilledWorker, TimeoutError):
        return WorkerLost()
    except Exception as error:
        return error


def _let_go(future: Any) -> None:
    """Or the cluster would hold every fit until the end."""
    with contextlib.suppress(Exception):  # the scheduler may be gone
        future.cancel()
