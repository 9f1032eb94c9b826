"""The encoders beside ONNX Runtime, on the same uses, and the demo's time and memory."""

import importlib.util
import os
import resource
import subprocess
import sys
import tempfile
import time
import timeit
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import disc_jax as dj
from benchmarks.common import Bench
from disc_jax import hardware
from disc_jax.encoders.bases import BASES, ENGLISH
from disc_jax.encoders.bert import factor_type
from disc_jax.encoders.cloze.encoder import ClozeEncoder
from disc_jax.encoders.tuned import TunedEncoder

ROUNDS = 3
USES = {"default": 768, "multilingual": 384}  # and for the larger ones:
FEWER_USES = 192
_FOR_ONNX = ("onnxruntime", "onnx", "torch", "transformers")
_SIDE = 3072  # of the matrices whose product stands for the processor's peak


def exported(folder: Path) -> dict[str, Path]:
    """The English encoder's own layers for ONNX Runtime. They lack only the adapter."""
    import torch
    from onnxruntime.quantization import QuantType, quantize_dynamic
    from transformers import AutoModel

    class States(torch.nn.Module):
        def __init__(self) -> None:
            super().__init__()
            self.model = AutoModel.from_pretrained(ENGLISH.model, num_hidden_layers=ENGLISH.layers)

        def forward(self, pieces: torch.Tensor, present: torch.Tensor) -> torch.Tensor:
            return self.model(pieces, attention_mask=present).last_hidden_state

    files, names = {kind: folder / f"{kind}.onnx" for kind in ("float32", "int8")}, ["ids", "mask"]
    example = torch.full((2, 8), 5), torch.ones(2, 8, dtype=torch.long).tril(6)
    axes = {name: {0: "batch", 1: "place"} for name in names}
    with warnings.catch_warnings(action="ignore"):
        torch.onnx.export(
            States().eval(),
            example,
            files["float32"],
            input_names=names,
            dynamic_axes=axes,
            dynamo=False,
        )
    quantize_dynamic(files["float32"], files["int8"], ["MatMul"], weight_type=QuantType.QInt8)
    return files


def by_onnx(file: Path, batches_at_once: int) -> TunedEncoder:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = hardware.usable_cores() // batches_at_once
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    session = onnxruntime.InferenceSession(file, options)

    def forward(pieces: np.ndarray, present: np.ndarray) -> np.ndarray:
        return session.run(None, {"ids": pieces, "mask": present.astype(np.int64)})[0]

    encoder = TunedEncoder(ENGLISH)
    encoder._forward, encoder._threads = lambda: forward, lambda: batches_at_once
    return encoder


def peak() -> float:
    """The most operations a second that one large float32 product reaches on all the cores."""
    matrix = np.ones((_SIDE, _SIDE), np.float32)
    return 2 * _SIDE**3 / min(timeit.repeat(lambda: matrix @ matrix, number=1, repeat=4))


def _greek_rates(bench: Bench) -> list[float]:
    """Each round has a new encoder, which has looked up no word yet."""
    data, rates = dj.datasets.load("kosmos_2024"), []
    uses = [use for use in zip(data.texts, data.spans, strict=True) if use[1]]
    for _ in range(1 if bench.quick else ROUNDS):
        encoder, began = ClozeEncoder(), time.perf_counter()
        rates.append(len(encoder.uses(*zip(*uses, strict=True))) / (time.perf_counter() - began))
    return rates


def run(bench: Bench) -> None:
    """All but `greek` read the same texts, in batches sorted by length, with no cache."""
    data = dj.read_snippets(dj.datasets.demo_corpus(), target="power", period=20)
    encoders = {name: TunedEncoder(BASES[name]) for name in [*BASES][: 1 if bench.quick else None]}
    if not all(map(importlib.util.find_spec, _FOR_ONNX)):
        print(f"For the comparison, run: pip install {' '.join(_FOR_ONNX)}")
    elif not bench.quick:
        with tempfile.TemporaryDirectory() as folder:
            for kind, file in exported(Path(folder)).items():
                for at_once in {1, hardware.usable_cores()}:
                    name = f"english by ONNX Runtime, {kind}, {at_once} at once"
                    encoders[name] = by_onnx(file, at_once)
    rates: dict[str, list[float]] = {name: [] for name in encoders}
    for _ in range(1 if bench.quick else ROUNDS):
        for name, encoder in encoders.items():
            uses = slice(16 if bench.quick else USES.get(name, FEWER_USES))
            began = time.perf_counter()
            done = len(encoder.uses(data.texts[uses], data.spans[uses]))
            rates[name].append(done / (time.perf_counter() - began))
    rates["greek"] = _greek_rates(bench)
    rows: list[dict[str, Any]] = [
        {"encoder": name, "first round": own[0], "uses a second": max(own)}
        for name, own in rates.items()
    ]
    bench.show("embedding", rows)
    if not bench.quick:
        uses = zip(data.texts[:FEWER_USES], data.spans[:FEWER_USES], strict=True)
        pieces = np.mean([len(encoders["english"]._window(t, *span).pieces) for t, span in uses])
        useful, best = max(rates["english"]) * pieces * ENGLISH.layers * 24 * 768**2, peak()
        row = {"GFLOP/s": useful / 1e9, "at the peak": best / 1e9, "share": useful / best}
        bench.show("embedding_peak", [row | {"factors": np.dtype(factor_type()).name}])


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
