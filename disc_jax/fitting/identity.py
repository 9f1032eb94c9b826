"""What makes two fits the same fit, so that work done once is not done again."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from disc_jax import hardware
from disc_jax.corpus.snippets import as_json
from disc_jax.inference.request import Request
from disc_jax.models import Model


def identity(request: Request, model: Model) -> dict[str, str]:
    """A digest for each thing that decides the result. `model` may have senses="auto"."""
    bound = request.bound
    guidance = [request.senses, bound.known, bound.seeds, *filter(None, [bound.definitions])]
    parts = {
        "the data": as_json.content(bound.data),
        "the model": model,
        "the guidance": guidance,
        **model.decided_by(bound.data),
        "the sampler": request.sampler,
        "the precision": hardware.uses_float64(),
        "`mode`": request.mode,
        **{f"`{name}`": value for name, value in dataclasses.asdict(request.settings).items()},
    }
    return {name: digest(value) for name, value in parts.items()}


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, default=_plain).encode()).hexdigest()


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        return [getattr(value, "known_as", type(value).__qualname__), fields]
    if isinstance(value, Mapping):
        return dict(value)
    return np.asarray(value).tolist() if hasattr(value, "dtype") else repr(value)
