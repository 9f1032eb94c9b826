"""Jobs that are compiled side by side, which takes most of the time, and then timed one by one."""

import contextlib
import multiprocessing
import time
import traceback
from multiprocessing.pool import AsyncResult

from benchmarks.device.chains import Job, Run
from disc_jax import hardware

_MOST_WORKERS = 13


def in_turn(jobs: list[Job], deadline: float) -> dict[Job, Run | str]:
    """Each job's run, or why it has none. One failure must not hide the rest."""

    def awaited(result: AsyncResult) -> Run | str:
        try:
            return result.get(max(deadline - time.monotonic(), 0))
        except multiprocessing.TimeoutError:
            raise
        except Exception:
            traceback.print_exc()
            return "FAILED"

    runs: dict[Job, Run | str] = dict.fromkeys(jobs, "no time left")
    size, pool = (
        min(hardware.usable_cores(), _MOST_WORKERS),
        multiprocessing.get_context("spawn").Pool,
    )
    with contextlib.ExitStack() as stack, contextlib.suppress(multiprocessing.TimeoutError):
        workers = [stack.enter_context(pool(1)) for _ in range(size)]
        for first in range(0, len(jobs), size):
            turn = [*zip(workers, jobs[first : first + size], strict=False)]
            for rehearsal in [worker.apply_async(job.run, [True]) for worker, job in turn]:
                awaited(rehearsal)
            for worker, job in turn:
                runs[job] = awaited(worker.apply_async(job.run))
            print(f"{first + len(turn)} of {len(jobs)} runs are done.", flush=True)
    return runs
