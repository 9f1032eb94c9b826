"""Work in progress, kept in one file so that a fit can go on from where it was stopped."""

import contextlib
import copy
import json
import os
import threading
import time
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np

from disc_jax.errors import FitWarning, InputError
from disc_jax.files import replacing

FORMAT = "disc-jax checkpoint"
VERSION = 1
_DAMAGE = (OSError, EOFError, ValueError, KeyError, TypeError, zipfile.BadZipFile)
_SECONDS_BETWEEN_WRITES = 10.0
_WORK_FOR_EACH_WRITE = 20  # so writing never takes more than a twentieth of the time


class Checkpoint:
    """Named values: arrays, JSON values, and lists and dicts of them. With no path it keeps none.

    A value may be a function, which is called only if it has to be written. `identity` says what
    fit this is, part by part.
    """

    def __init__(
        self, path: str | os.PathLike[str] | None = None, identity: Mapping[str, str] | None = None
    ) -> None:
        self._file = None if path is None else _File(_checked(path), dict(identity or {}))
        self._prefix = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file:
            self._file.update({}, now=True)

    def within(self, name: str) -> Self:
        """The same file, with names that cannot meet those of another stage."""
        inner = copy.copy(self)
        inner._prefix = f"{self._prefix}{name}/"
        return inner

    def get(self, name: str) -> Any:
        value = self._file.values.get(self._prefix + name) if self._file else None
        return value() if callable(value) else value

    def put(self, values: Mapping[str, Any], *, replacing_all: bool = False) -> None:
        """Keep values, which must not change afterwards. They reach the file together or not."""
        if self._file:
            named = {self._prefix + name: value for name, value in values.items()}
            self._file.update(named, dropping=self._prefix if replacing_all else None)


def identity_in(path: str | os.PathLike[str]) -> dict[str, str]:
    """The identity of the checkpoint at `path`, or nothing if none can be read."""
    with contextlib.suppress(*_DAMAGE), np.load(_checked(path), allow_pickle=False) as arrays:
        return dict(json.loads(arrays["contents"].tobytes())["identity"])
    return {}


def _checked(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or Path(path).expanduser().is_dir():
        raise InputError(f"`checkpoint` needs the name of a file, such as run.ckpt, not {path!r}.")
    return Path(path).expanduser()


class _File:
    def __init__(self, path: Path, identity: dict[str, str]) -> None:
        self._path, self._identity, self._lock = path, identity, threading.Lock()
        self.values = self._read() if path.exists() else {}
        self._due = time.monotonic() + _SECONDS_BETWEEN_WRITES
        if not self.values:
            self._write()  # a path that cannot be written to fails now, before the work

    def update(
        self, values: dict[str, Any], dropping: str | None = None, now: bool = False
    ) -> None:
        with self._lock:
            if dropping is not None:
                self.values = {k: v for k, v in self.values.items() if not k.startswith(dropping)}
            self.values.update(values)
            began = time.monotonic()
            if began < self._due and not now:
                return
            try:
                self._write()
            except InputError as error:  # a full disk must not cost the fit itself
                warnings.warn(f"The checkpoint is out of date. {error}", FitWarning, stacklevel=2)
            pause = _WORK_FOR_EACH_WRITE * (time.monotonic() - began)
            self._due = time.monotonic() + max(pause, _SECONDS_BETWEEN_WRITES)

    def _write(self) -> None:
        arrays: dict[str, Any] = {}

        def set_aside(value: Any) -> Any:
            if callable(value):
                return value()
            name = f"array{len(arrays)}"
            arrays[name] = np.asarray(value)
            return {"$array": name}

        contents = {"format": FORMAT, "version": VERSION, "identity": self._identity}
        text = json.dumps(contents | {"values": self.values}, default=set_aside)
        with replacing(self._path) as scratch, scratch.open("wb") as file:
            np.savez(file, contents=np.frombuffer(text.encode(), np.uint8), **arrays)

    def _read(self) -> dict[str, Any]:
        try:
            with np.load(self._path, allow_pickle=False) as arrays:
                contents = json.loads(
                    arrays["contents"].tobytes(),
                    object_hook=lambda d: arrays[d["$array"]] if "$array" in d else d,
                )
            if contents["format"] != FORMAT:
                raise ValueError(contents["format"])
        except _DAMAGE as error:
            raise InputError(
                f"{self._path} exists, and is damaged or is not a checkpoint. It was left as it "
                "is. Give `checkpoint` another name, or delete the file to start again."
            ) from error
        if contents["version"] > VERSION:
            raise InputError(f"{self._path} is from a newer disc-jax. Upgrade to go on with it.")
        saved = contents["identity"]
        differs = [part for part, value in saved.items() if self._identity.get(part) != value]
        if differs:
            raise InputError(
                f"{self._path} is the checkpoint of another fit, which differs in "
                f"{', '.join(differs)}. Repeat that fit's arguments, or give `checkpoint` another "
                "name. For more draws, use fit.extend."
            )
        return contents["values"]
