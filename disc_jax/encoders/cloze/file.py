"""One file that holds a whole encoder: its weights, a byte each, and its vocabulary."""

import json
import lzma
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import safetensors
import safetensors.numpy

from disc_jax.encoders.cloze.vocabulary import Vocabulary
from disc_jax.errors import InputError

_FORMAT = 1
_EXACT = ("nearness", "salience", "distance", "marks", "rarity")  # too small to be worth rounding


class Model(NamedTuple):
    language: str
    vocabulary: Vocabulary
    weights: Mapping[str, np.ndarray]
    credit: str


def save(model: Model, path: Path) -> None:
    vocabulary, arrays = model.vocabulary, {}
    for name, values in model.weights.items():
        if name in _EXACT:
            arrays[name] = np.ascontiguousarray(values, np.float32)
        else:
            scale = (np.abs(values).max(-1, keepdims=True) / 127).clip(1e-12).astype(np.float32)
            arrays[f"{name}.scale"] = scale
            arrays[name] = np.ascontiguousarray((values / scale).round(), np.int8)
    text = {
        "lemmas": vocabulary.lemmas,
        "endings": vocabulary.endings,
        "forms": vocabulary.forms,
        "lemma_of_form": vocabulary.lemma_of_form,
        "language": model.language,
        "credit": model.credit,
        "format": _FORMAT,
    }
    packed = lzma.compress(json.dumps(text, ensure_ascii=False, separators=(",", ":")).encode())
    arrays["text"] = np.frombuffer(packed, np.uint8)
    path.write_bytes(safetensors.numpy.save(arrays, {"credit": model.credit}))


def load(path: Path) -> Model:
    try:
        arrays = safetensors.numpy.load(path.read_bytes())
        text = json.loads(lzma.decompress(arrays.pop("text").tobytes()))
        if text["format"] != _FORMAT:
            raise ValueError("it is of a later format")
        weights = {
            name: values * arrays.get(f"{name}.scale", np.float32(1))
            for name, values in arrays.items()
            if not name.endswith(".scale")
        }
        lists = (text[name] for name in ("lemmas", "endings", "forms", "lemma_of_form"))
        vocabulary = Vocabulary(*lists)
        return Model(text["language"], vocabulary, weights, text["credit"])
    except (OSError, ValueError, KeyError, lzma.LZMAError, safetensors.SafetensorError) as error:
        raise InputError(
            f"{path} is no encoder that this release can read ({error}). Name the whole file that "
            "`python -m training.cloze` wrote, or else a model's folder."
        ) from error
