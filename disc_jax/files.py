"""Writing files so that a failure never costs the user the old one."""

import contextlib
import os
import tempfile
import unicodedata
import uuid
from collections.abc import Iterator
from pathlib import Path

import regex

from disc_jax.errors import InputError


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a scratch path that takes the place of `path` only if the block succeeds."""
    file = Path(path).expanduser()
    scratch = file.parent / f".{uuid.uuid4().hex}{file.suffix}"
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(file)
    except OSError as error:
        raise _cannot_write(file, error) from error
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def remove(file: Path) -> None:
    try:
        file.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(file, error) from error


def _cannot_write(file: Path, error: OSError) -> InputError:
    return InputError(
        f"Cannot write {file}: {error.strerror or error}. If a spreadsheet or another program has "
        "it open, close it. Otherwise choose a file name in a folder that you can write to and "
        "that has room."
    )


def prepare_folder(path: str | os.PathLike[str]) -> Path:
    """Make the folder and check that it can be written to, before any work is done."""
    folder = Path(path).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"Cannot write to the folder {folder}: {error.strerror}. Choose another `out`."
        ) from error
    return folder


def safe_name(text: str) -> str:
    """A user's letters with their marks, and digits, short enough for part of any file name."""
    words = regex.findall(r"[\p{L}\p{N}][\p{L}\p{N}\p{M}]*", unicodedata.normalize("NFC", text))
    return "_".join(words)[:40] or "word"
