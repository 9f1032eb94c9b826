"""From what a user calls an encoder to the encoder."""

import functools
import os
import re
from pathlib import Path

from disc_jax.encoders.default import DefaultEncoder
from disc_jax.encoders.encoder import DEFAULT, Encoder
from disc_jax.encoders.pretrained import PretrainedEncoder
from disc_jax.encoders.weights import MODEL, SHA256, holds_base
from disc_jax.errors import InputError
from disc_jax.phrasing import quote

_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
_CURE = (
    "Name a folder that holds a model, or a model on the Hugging Face hub such as "
    "'pierluigic/xl-lexeme', or none to have the default."
)


def load_encoder(name: str | os.PathLike[str] | None = None) -> Encoder:
    """The default encoder, or the one in a folder or on the hub. The last one is kept."""
    if not isinstance(name, str | os.PathLike | None) or name == "":
        raise InputError(f"{quote(name)} names no encoder. {_CURE}")
    if name is None or name == DEFAULT:
        return _load(None, os.environ.get("DISC_JAX_WEIGHTS"))
    try:
        folder = Path(name).expanduser().resolve()
        stamps = _stamps(folder) if folder.is_dir() else None
        exists = folder.exists()
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"Cannot read the encoder {quote(name)}: {error}. {_CURE}") from error
    if stamps is not None:
        return _load(folder, stamps)
    if exists or not isinstance(name, str) or not _HUB_NAME.fullmatch(name):
        raise InputError(f"There is no folder {folder}. {_CURE}")
    return _load(name, None)


def _stamps(folder: Path) -> frozenset:
    files = [(path.name, path.stat()) for path in folder.iterdir() if path.is_file()]
    return frozenset((name, status.st_size, status.st_mtime_ns) for name, status in files)


@functools.lru_cache(maxsize=1)
def _load(source: Path | str | None, _state: object) -> Encoder:
    """`_state` is whatever should make a second call load afresh."""
    if source is None or (isinstance(source, Path) and holds_base(source)):
        return DefaultEncoder(source)
    if isinstance(source, Path) and not (source / "config.json").is_file():
        raise InputError(
            f"{source} holds no encoder. It needs either the unchanged {' and '.join(SHA256)} "
            f"of {MODEL}, or another model's config.json, weights and tokeniser."
        )
    return PretrainedEncoder(str(source))
