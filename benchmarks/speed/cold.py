"""From a new process to a converged default fit, beside the baseline's time to the same ESS."""

import json
import os
import subprocess
import sys
import time
from typing import Any

from benchmarks.accuracy.shared import SENSES, some
from benchmarks.common import Bench

PATIENCE_SECONDS = 150


def timed(name: str, *numbers: Any) -> dict[str, Any]:
    command = [sys.executable, "-m", "benchmarks.speed.cold_process", name]
    no_cache = os.environ | {"JAX_ENABLE_COMPILATION_CACHE": "false"}
    began = time.perf_counter()
    printed = subprocess.check_output([*command, *map(json.dumps, numbers)], env=no_cache)
    return {"seconds": time.perf_counter() - began, **json.loads(printed)}


def run(bench: Bench) -> None:
    stages, races = [], []
    for name in some(bench, ["bank", "kosmos"]):
        ours = timed(name, SENSES[name], bench.quick)
        patience = 0 if bench.quick else PATIENCE_SECONDS
        baseline = timed(name, SENSES[name], bench.quick, ours["ess"], patience)
        stages.append({"data": name, **ours})
        races.append(
            {
                "data": name,
                **{f"baseline {key}": value for key, value in baseline.items()},
                "caught up": baseline["ess"] >= ours["ess"],
                "times sooner": baseline["seconds"] / ours["seconds"],
            }
        )
    bench.show("cold_stages", stages)
    bench.show("cold", races)
