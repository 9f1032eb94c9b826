"""The default encoder beside `transformers` on torch, on the same uses, and the demo's memory."""

import importlib.util
import os
import resource
import subprocess
import sys
import tempfile
import time
from typing import Any

import disc_jax as dj
from benchmarks.common import Bench
from disc_jax.encoders import load_encoder
from disc_jax.encoders.pretrained import PretrainedEncoder
from disc_jax.encoders.weights import wheel_folder

ROUNDS = 3


def run(bench: Bench) -> None:
    """Both read nearly all of each text, in batches sorted by length, with no cache."""
    if not (importlib.util.find_spec("transformers") and (folder := wheel_folder())):
        print("Skipped: this needs torch, transformers and the weights, as after make test-slow.")
        return
    data = dj.read_snippets(dj.datasets.demo_corpus(), target="power", period=20)
    uses = slice(16 if bench.quick else 1000)
    encoders = {"disc-jax": load_encoder(), "transformers": PretrainedEncoder(str(folder))}
    rates: dict[str, list[float]] = {name: [] for name in encoders}
    for _ in range(1 if bench.quick else 1 + ROUNDS):
        for name, encoder in encoders.items():
            began = time.perf_counter()
            done = len(encoder.uses(data.texts[uses], data.spans[uses]))
            rates[name].append(done / (time.perf_counter() - began))
    rows: list[dict[str, Any]] = [
        {"encoder": name, "first round": own[0], "uses a second": max(own[-ROUNDS:])}
        for name, own in rates.items()
    ]
    bench.show("embedding", rows)


def demo(bench: Bench) -> None:
    """Run it alone: the peak is that of the largest child process so far."""
    if bench.quick:
        return
    with tempfile.TemporaryDirectory() as folder:
        rows = []
        for cache in "empty", "full":
            command, began = [sys.executable, "-m", "disc_jax", "demo"], time.perf_counter()
            settings = os.environ | {"DISC_JAX_CACHE": folder}
            subprocess.run(command, cwd=folder, env=settings, check=True, capture_output=True)
            peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
            rows.append({"cache": cache, "seconds": time.perf_counter() - began, "peak GB": peak})
    bench.show("demo", rows)
