"""The encoders beside ONNX Runtime, on the same uses, and the demo's time and memory."""

import importlib.util
import os
import resource
import subprocess
import sys
import tempfile
import time
from typing import Any
from unittest import mock

import numpy as np
from huggingface_hub import hf_hub_download

import disc_jax as dj
from benchmarks.common import Bench
from disc_jax import hardware
from disc_jax.encoders.bases import BASES
from disc_jax.encoders.tuned import TunedEncoder

ROUNDS = 3
ONNX_MODEL = "Xenova/all-MiniLM-L6-v2"
ONNX_FILES = {"float32": "onnx/model.onnx", "int8": "onnx/model_quantized.onnx"}


def by_onnx(file: str, batches_at_once: int) -> TunedEncoder:
    """The English encoder with ONNX Runtime's forward pass, which lacks only the adapter."""
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = hardware.usable_cores() // batches_at_once
    session = onnxruntime.InferenceSession(hf_hub_download(ONNX_MODEL, file), options)

    def forward(pieces: np.ndarray, present: np.ndarray) -> np.ndarray:
        inputs = {"input_ids": pieces, "attention_mask": present.astype(np.int64)}
        return session.run(None, inputs | {"token_type_ids": np.zeros_like(pieces)})[0]

    encoder = TunedEncoder()
    encoder._adapted, encoder._threads = forward, lambda: batches_at_once
    return encoder


def run(bench: Bench) -> None:
    """All read the same texts, in batches sorted by length, with no cache."""
    data = dj.read_snippets(dj.datasets.demo_corpus(), target="power", period=20)
    encoders = {name: TunedEncoder(BASES[name]) for name in [*BASES][: 1 if bench.quick else None]}
    with mock.patch.dict(os.environ, DISC_JAX_FLOAT32="1"):
        encoders["default, in float32"] = TunedEncoder()
    if importlib.util.find_spec("onnxruntime"):
        for kind, file in ONNX_FILES.items():
            for at_once in {1, hardware.usable_cores()}:
                encoders[f"ONNX Runtime, {kind}, {at_once} at once"] = by_onnx(file, at_once)
    else:
        print("For the comparison, run: pip install onnxruntime")
    rates: dict[str, list[float]] = {name: [] for name in encoders}
    for _ in range(1 if bench.quick else 1 + ROUNDS):
        for name, encoder in encoders.items():
            uses = slice(16 if bench.quick else 256 if name == "large" else 1024)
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
