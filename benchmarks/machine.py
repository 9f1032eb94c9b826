"""The device that a benchmark runs on, and measures of its process. Importing this needs no JAX."""

import argparse
import multiprocessing
import os
import resource
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any


def add_device_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--device", choices=["cpu", "cuda", "tpu"], default="cpu")


def use_device(device: str) -> str:
    """Make JAX use it, here and in any child process, and describe it."""
    import jax

    os.environ["JAX_PLATFORMS"] = device
    os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")  # children need room too
    jax.config.update("jax_platforms", device)
    try:
        kind = jax.devices()[0].device_kind
    except (RuntimeError, AssertionError) as error:
        raise SystemExit(f"JAX has no {device} device here. {error}") from None
    return f"{device} ({processor() if device == 'cpu' else kind})"


def processor() -> str:
    return _field("/proc/cpuinfo", "model name") or os.uname().machine


def peak_megabytes() -> float:
    if peak := _field("/proc/self/status", "VmHWM"):  # getrusage would include the parent's
        return int(peak.split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def megabytes_now() -> float:
    now = _field("/proc/self/status", "VmRSS")
    return int(now.split()[0]) / 1024 if now else peak_megabytes()


def fresh_processes(workers: int = 1) -> ProcessPoolExecutor:
    """Each task gets a process of its own, with nothing imported or compiled."""
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), max_tasks_per_child=1)


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> Any:
    with fresh_processes() as pool:
        return pool.submit(work, *arguments).result()


def _field(file: str, name: str) -> str:
    lines = Path(file).read_text().splitlines() if Path(file).exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(name)), "")
