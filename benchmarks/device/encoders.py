"""Each encoder's vectors on the device, beside those of the CPU."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import safetensors.numpy

import disc_jax as dj
from benchmarks.device.places import on_cpu, on_device
from disc_jax.encoders import MissingWeights, bert
from disc_jax.encoders.bases import BASES, Base
from disc_jax.encoders.cloze import file
from disc_jax.encoders.cloze.encoder import GREEK, GREEK_FILE, ClozeEncoder
from disc_jax.encoders.encoder import BATCH, unit
from disc_jax.encoders.tuned import TunedEncoder
from disc_jax.encoders.weights import find_files

NAMES = (GREEK, *BASES)
LEAST_COSINE = 0.9999
_PIECES, _WORDS = 64, 50

Embed = Callable[[], np.ndarray]


def _greek() -> Embed:
    lemmas, encoder = file.load(GREEK_FILE).vocabulary.lemmas[2:], ClozeEncoder()
    rows = np.random.default_rng(0).choice(lemmas, (BATCH, _WORDS))
    texts = [" ".join(row) for row in rows]
    return lambda: encoder.uses(texts, [(0, len(row[0])) for row in rows])


def _tuned(base: Base) -> Embed:
    data = dj.read_snippets(dj.datasets.demo_corpus().tail(20), target="power")
    encoder = TunedEncoder(base)
    return lambda: encoder.uses(data.texts[:BATCH], data.spans[:BATCH])


def _untrained(base: Base) -> Embed:
    """The base's layers with random weights, which need no download and do the same sums."""
    random, width = np.random.default_rng(0), 384 if "MiniLM" in base.model else 768
    widths = {"widen": (4 * width, width), "narrow": (width, 4 * width)}
    shapes = {
        "embeddings.word_embeddings": (_WORDS, width),
        "embeddings.position_embeddings": (_PIECES + base.first_place, width),
        "embeddings.LayerNorm": (width,),
    }
    for at in (f"encoder.layer.{number}" for number in range(base.layers)):
        shapes |= {f"{at}.{n}": widths.get(role, (width, width)) for role, n in bert._MAPS.items()}
        shapes |= {f"{at}.{name}": (width,) for name in bert._NORMS.values()}
    tensors = {f"{name}.bias": np.zeros(shape[0], np.float32) for name, shape in shapes.items()}
    for name, shape in shapes.items():
        tensors[f"{name}.weight"] = 0.02 * random.standard_normal(shape, np.float32)
        tensors[f"{name}.weight"] += len(shape) == 1
    with tempfile.TemporaryDirectory() as folder:
        safetensors.numpy.save_file(tensors, Path(folder, "weights"))
        network = bert.Bert(base, Path(folder, "weights"))
    pieces = random.integers(_WORDS, size=(BATCH, _PIECES))
    return lambda: network(pieces, pieces >= 0)[:, 0]


def _has_weights(base: Base) -> bool:
    try:
        return bool(find_files(base))
    except MissingWeights:
        return False


def compared(name: str) -> dict[str, Any]:
    is_trained = name == GREEK or _has_weights(BASES[name])

    def made() -> Embed:
        return _greek() if name == GREEK else (_tuned if is_trained else _untrained)(BASES[name])

    with on_cpu():
        expected = made()()
    with on_device():
        embed = made()
        found, began = embed(), time.perf_counter()
        rate = len(embed()) / (time.perf_counter() - began)
    cosine = (unit(expected) * unit(found)).sum(1).min()
    return {
        "encoder": name,
        "weights": "its own" if is_trained else "random",
        "uses a second": rate,
        "1 - cosine": 1 - cosine,
        "verdict": "agrees" if cosine >= LEAST_COSINE else "DIFFERS",
    }
