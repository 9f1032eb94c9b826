"""Every model and sampler, the trend and the encoders, on whichever accelerator JAX finds.

Each is checked against the CPU. An exact sampler must give the mean shares of the usual sampler
there, within Monte Carlo error, and an approximate one must give its own. The draws themselves may
differ. The rates are the median effective samples a second of the shares, after warming up, on
400 or 800 simulated uses. Nothing is downloaded: an encoder whose weights are missing is tried
with random ones. Nothing new is begun after seven minutes, and the tables say what was left.
"""

import argparse
import functools
import os
import time
import traceback
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ["HF_HUB_OFFLINE"] = "1"  # which the hub's client reads as it is imported

import jax
import numpy as np

from benchmarks.common import Bench
from benchmarks.device import chains, encoders, places

CHAINS = 4, 64
_LAST_START = 7 * 60
_QUICK_ENCODERS = 2


@functools.cache
def _on_cpu(run: Callable[..., chains.Run], sampler: str, quick: bool) -> chains.Run:
    with places.on_cpu():
        return run(sampler, 0, CHAINS[0], quick)


def _compared(case: chains.Case, number: int, quick: bool) -> dict[str, Any]:
    expected = _on_cpu(case.run, case.judge, quick)
    with places.on_device():
        # An approximate answer depends on its seed by more than its draws can show.
        found = case.run(case.sampler, int(case.judge == chains.USUAL), number, quick)
    rates = {"ESS/s": found} | ({"CPU's, 4 chains": expected} if case.judge == case.sampler else {})
    return {name: np.median(run.samples) / run.seconds for name, run in rates.items()} | {
        "errors apart": chains.errors_apart(found, expected),
        "verdict": chains.verdict(found, expected),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only check that everything runs")
    parser.add_argument("--out", type=Path, default=Path("benchmark-output"))
    options, began = parser.parse_args(), time.perf_counter()
    bench = Bench(options.quick, options.out / ("quick" * options.quick), [], places.described())
    bench.out.mkdir(parents=True, exist_ok=True)
    print(f"{bench.device}, jax {jax.__version__}", flush=True)
    warnings.simplefilter("ignore")
    verdicts = []

    def tried(about: dict[str, Any], work: Callable[..., dict], *arguments: Any) -> dict[str, Any]:
        """One failure must not hide the rest, since a turn on an accelerator may be rare."""
        try:
            is_late = time.perf_counter() - began > _LAST_START and not bench.quick
            row = about | ({"verdict": "no time left"} if is_late else work(*arguments))
        except Exception:
            traceback.print_exc()
            row = about | {"verdict": "FAILED"}
        verdicts.append(row["verdict"])
        print(f"{time.perf_counter() - began:4.0f} s", *about.values(), row["verdict"], flush=True)
        return row

    names = encoders.NAMES[: _QUICK_ENCODERS if bench.quick else None]
    bench.show("device_encoders", [tried({"encoder": n}, encoders.compared, n) for n in names])
    cases = [*chains.cases()]
    for number in CHAINS:
        rows = [
            tried({"model": c.model, "sampler": c.sampler}, _compared, c, number, bench.quick)
            for c in cases[: 1 if bench.quick and number > CHAINS[0] else None]
        ]
        bench.show(f"device_{number}_chains", rows)
    if failed := verdicts.count("FAILED") + verdicts.count("DIFFERS"):
        raise SystemExit(f"{failed} of {len(verdicts)} checks failed on {bench.device}.")


if __name__ == "__main__":
    main()
