"""From what a user calls an encoder to the encoder."""

import functools
import os
import re
from pathlib import Path

from disc_jax.encoders.bases import BASES, QUICK, TOKENIZER, WEIGHTS, base_named
from disc_jax.encoders.bert import factor_type
from disc_jax.encoders.cloze.encoder import GREEK, ClozeEncoder
from disc_jax.encoders.encoder import Encoder
from disc_jax.encoders.pretrained import PretrainedEncoder
from disc_jax.encoders.tuned import TunedEncoder
from disc_jax.encoders.weights import base_in
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote

_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
_CURE = (
    "Name no encoder, to have the one for the text's language, or name 'english', 'default', "
    "'multilingual', 'large' or 'greek'. A folder that holds a model, or a model on the Hugging "
    "Face hub, will also do."
)


def load_encoder(name: str | os.PathLike[str] | None = None) -> Encoder:
    """One of the package's own, or the one in a folder, a file or the hub. The last is kept."""
    if not isinstance(name, str | os.PathLike | None) or name == "":
        raise InputError(f"{quote(name)} names no encoder. {_CURE}")
    if name is None or name in (*BASES, GREEK):
        settings = os.environ.get("DISC_JAX_WEIGHTS"), factor_type()
        return _load(str(name or QUICK.encoder), settings)
    try:
        folder = Path(name).expanduser().resolve()
        is_trained = folder.suffix == ".safetensors" and folder.is_file()
        stamps = _stamps(folder) if folder.is_dir() or is_trained else None
        exists = folder.exists()
    except (OSError, RuntimeError, ValueError) as error:
        raise InputError(f"Cannot read the encoder {quote(name)}: {error}. {_CURE}") from error
    if stamps is not None:
        return _load(folder, stamps)
    if exists or not isinstance(name, str) or not _HUB_NAME.fullmatch(name):
        raise InputError(f"There is no folder {folder}. {_CURE}")
    return _load(name, None)


def _stamps(folder: Path) -> frozenset:
    paths = folder.iterdir() if folder.is_dir() else [folder]
    files = [(path.name, path.stat()) for path in paths if path.is_file()]
    return frozenset((name, status.st_size, status.st_mtime_ns) for name, status in files)


@functools.lru_cache(maxsize=1)
def _load(source: Path | str, _state: object) -> Encoder:
    """`_state` is whatever should make a second call load afresh."""
    if isinstance(source, str) and source in BASES:
        return TunedEncoder(BASES[source])
    if source == GREEK:
        return ClozeEncoder()
    if isinstance(source, str):
        return PretrainedEncoder(source, base_named(source))
    if source.is_file():
        return ClozeEncoder(source)
    base, is_whole_model = base_in(source), (source / "config.json").is_file()
    # Saved fits know a whole multilingual model's folder as the model that `transformers` runs.
    if base and (base == QUICK or not is_whole_model):
        return TunedEncoder(base, source)
    if not is_whole_model:
        raise InputError(
            f"{source} holds no encoder. It needs either the unchanged {TOKENIZER} and {WEIGHTS} "
            f"of {listing(base.model for base in BASES.values())}, or another model's "
            "config.json, weights and tokeniser."
        )
    return PretrainedEncoder(str(source), base)
