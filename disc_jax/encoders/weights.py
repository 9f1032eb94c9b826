"""Where a base model's files are, and how they are fetched, checked and read."""

import hashlib
import itertools
import json
import os
import sys
from pathlib import Path
from typing import Any

import numpy as np

from disc_jax.caches import cache_folder
from disc_jax.encoders.bases import BASES, TOKENIZER, WEIGHTS, Base
from disc_jax.errors import InputError

Files = dict[str, Path]
# Where XLM-R and MPNet name a tensor otherwise than BERT does.
_AS_IN_BERT = {
    "roberta.": "",
    "attention.attn.q": "attention.self.query",
    "attention.attn.k": "attention.self.key",
    "attention.attn.v": "attention.self.value",
    "attention.attn.o": "attention.output.dense",
    "attention.LayerNorm": "attention.output.LayerNorm",
}

BAD_TOKEN = (
    "Hugging Face refused your token, which may have expired. To renew it, run: hf auth login. To "
    "do without it, unset HF_TOKEN and run: hf auth logout."
)


class MissingWeights(InputError):
    """An encoder's base weights cannot be had."""


def find_files(base: Base, folder: Path | None = None) -> Files:
    """A base's files, from `folder`, DISC_JAX_WEIGHTS, a cache or the hub, in that order."""
    if folder is not None:
        return _checked(base, folder, _cure(base))
    named = _named_folder(base)
    if named:
        cure = f"Put that file of {base.model} there, or unset DISC_JAX_WEIGHTS."
        return _checked(base, named, cure)
    files = {name: _cached(base, name) for name in base.sha256}
    if not all(files.values()):
        _announce_download(base)
    return {name: path or _download(base, name) for name, path in files.items()}


def base_in(folder: Path) -> Base | None:
    """The base whose unchanged files the folder holds."""
    for base in BASES.values():
        if all(_is_intact(base, folder / name) for name in base.sha256):
            return base
    return None


def mapped_tensors(path: Path) -> dict[str, np.ndarray]:
    """The float32 tensors of a checked file, as views that processes share and read on demand.

    The safetensors library would copy the table of word pieces, which is most of the file.
    """
    content = np.asarray(np.memmap(path, np.uint8, "r"))
    end = 8 + int.from_bytes(content[:8].tobytes(), "little")
    header = json.loads(content[8:end].tobytes())
    return {
        _as_in_bert(name): (
            content[end:][slice(*entry["data_offsets"])].view("<f4").reshape(entry["shape"])
        )
        for name, entry in header.items()
        if entry.get("dtype") == "F32"
    }


def _as_in_bert(name: str) -> str:
    for theirs, berts in _AS_IN_BERT.items():
        name = name.replace(theirs, berts)
    return name


def _cure(base: Base) -> str:
    return (
        f"Put {TOKENIZER} and {WEIGHTS} of {base.model}, from Hugging Face, in a folder and set "
        "DISC_JAX_WEIGHTS to it."
    )


def _named_folder(base: Base) -> Path | None:
    """The base's folder under DISC_JAX_WEIGHTS, which holds one model or a folder for each."""
    named = os.environ.get("DISC_JAX_WEIGHTS")
    if not named:
        return None
    folder = Path(named).expanduser()
    if os.path.isdir(folder / base.short_name):  # noqa: PTH112, which never raises
        return folder / base.short_name
    is_for_others = any(
        _is_intact(other, folder / TOKENIZER) or os.path.isdir(folder / other.short_name)  # noqa: PTH112
        for other in BASES.values()
        if other != base
    )
    return None if is_for_others and not _is_intact(base, folder / TOKENIZER) else folder


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_intact(base: Base, path: Path) -> bool:
    try:
        return _digest(path) == base.sha256[path.name]
    except OSError:
        return False


def _checked(base: Base, folder: Path, cure: str) -> Files:
    files = {name: folder / name for name in base.sha256}
    for name, path in files.items():
        try:
            found = _digest(path)
        except OSError as error:
            raise MissingWeights(f"Cannot read {path}: {error.strerror}. {cure}") from error
        if found != base.sha256[name]:
            raise MissingWeights(f"{path} is not the published file: its SHA-256 differs. {cure}")
    return files


def _cached(base: Base, name: str) -> Path | None:
    """An intact copy of a file, from any revision in the hub's cache or from the package's."""
    from huggingface_hub import constants

    snapshots = Path(
        constants.HF_HUB_CACHE, f"models--{base.model.replace('/', '--')}", "snapshots"
    )
    copies = [*snapshots.glob(f"*/{name}"), cache_folder() / base.short_name / name]
    return next((path for path in copies if _is_intact(base, path)), None)


def _announce_download(base: Base) -> None:
    from huggingface_hub import constants

    if constants.HF_HUB_OFFLINE:
        raise MissingWeights(
            f"The weights of the encoder {base.encoder!r} are not here, and HF_HUB_OFFLINE "
            f"forbids downloading them. {_cure(base)}"
        )
    print(
        f"Downloading {base.model} ({base.megabytes:,} MB) from Hugging Face. This is done once.",
        file=sys.stderr,
        flush=True,
    )


def _download(base: Base, name: str) -> Path:
    """Fetch the pinned revision, or else the main branch, which may be all that a mirror has.

    The models are public, so a token that the hub refuses is no reason to give up.
    """
    from huggingface_hub import hf_hub_download

    is_refused = False
    for token, revision in itertools.product((None, False), (base.revision, "main")):
        if token is False and not is_refused:
            break
        try:
            options: dict[str, Any] = {"revision": revision, "token": token, "force_download": True}
            path = Path(hf_hub_download(base.model, name, **options))
        except Exception as error:  # the client, its transport and the disk each have their own
            cause = str(error.__cause__ or error).strip().partition("\n")[0]
            is_refused |= refuses_token(error)
            continue
        if _is_intact(base, path):
            return path
        cause = "its SHA-256 differs from that of the published file"
    cure = f"{BAD_TOKEN} {_cure(base)}" if is_refused else _cure(base)
    raise MissingWeights(f"Cannot download the encoder's {name}: {cause}\n{cure}")


def refuses_token(error: BaseException | None) -> bool:
    """Whether the hub turned away a request that had the user's token."""
    from huggingface_hub import get_token

    while error and getattr(getattr(error, "response", None), "status_code", 0) not in (401, 403):
        error = error.__cause__ or error.__context__
    return error is not None and get_token() is not None
