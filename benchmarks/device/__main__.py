"""Every model and sampler, the trend and the encoders, on whichever accelerator JAX finds.

Each is checked against the CPU. An exact sampler must give the mean shares of the usual sampler
there, within Monte Carlo error, and an approximate one must give its own. The draws themselves may
differ. The rates are the median effective samples a second of the shares, after warming up, on a
few hundred simulated uses. Nothing is downloaded: an encoder whose weights are missing is tried
with random ones. It stops before eight minutes are up, and its table says what was left.
"""

import argparse
import os
import time
from pathlib import Path
from typing import Any

# Both are read on import, here and in the workers, which share the accelerator's memory.
os.environ["HF_HUB_OFFLINE"] = "1"
os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")

import jax
import numpy as np

from benchmarks.common import Bench
from benchmarks.device import chains, encoders, places, turns
from benchmarks.device.chains import FEW, MANY, Job

_SECONDS = 7.5 * 60
_QUICK_ENCODERS = 2


def _row(job: Job, runs: dict[Job, Any]) -> dict[str, Any]:
    row = {"model": job.model, "sampler": job.sampler, "chains": job.chains}
    found, expected = runs[job], runs.get(job.judge, "not compared")
    if isinstance(found, str):
        return row | {"verdict": found}
    row["ESS/s"] = np.median(found.samples) / found.seconds
    if isinstance(expected, str):
        return row | {"verdict": expected}
    if job.judge.sampler == job.sampler:
        row[f"of {FEW} on the CPU"] = np.median(expected.samples) / expected.seconds
    apart = chains.errors_apart(found, expected)
    return row | {"errors apart": apart, "verdict": chains.verdict(found, expected)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only check that everything runs")
    parser.add_argument("--out", type=Path, default=Path("benchmark-output"))
    options, began = parser.parse_args(), time.monotonic()
    bench = Bench(options.quick, options.out / ("quick" * options.quick), [], places.described())
    bench.out.mkdir(parents=True, exist_ok=True)
    print(f"{bench.device}, jax {jax.__version__}", flush=True)

    names = encoders.NAMES[: _QUICK_ENCODERS if bench.quick else None]
    read = [encoders.compared(name) for name in names]
    bench.show("device_encoders", read)

    jobs = chains.jobs()
    if bench.quick:
        first, *rest = jobs
        jobs = [first, first._replace(chains=MANY), *(job for job in rest if job.chains == FEW)]
        runs = {job: job.run(briefly=True) for job in (first.judge, *jobs)}
    else:
        with_judges = dict.fromkeys(each for job in jobs for each in (job.judge, job))
        runs = turns.in_turn([*with_judges], began + _SECONDS)
    sampled = [_row(job, runs) for job in jobs]
    bench.show("device_samplers", sampled)

    verdicts = [row["verdict"] for row in (read if bench.quick else read + sampled)]
    print(f"\n{verdicts.count('agrees')} of {len(verdicts)} agree with the CPU.")
    if failed := verdicts.count("FAILED") + verdicts.count("DIFFERS"):
        raise SystemExit(f"{failed} failed on {bench.device}.")


if __name__ == "__main__":
    main()
