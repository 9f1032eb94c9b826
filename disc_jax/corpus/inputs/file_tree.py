"""The files under a path, in folders or archives, unpacked as they are read."""

import bz2
import contextlib
import functools
import gzip
import io
import lzma
import os
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any

from disc_jax.corpus import limits
from disc_jax.errors import InputError
from disc_jax.zstandard import zstd

# Reddit's dumps are packed with the longest window that there is.
_LONG_WINDOW = {zstd.DecompressionParameter.window_log_max: 31}
_UNPACKERS: dict[str, Callable[[Any], Any]] = {
    ".gz": gzip.open,
    ".bz2": bz2.open,
    ".xz": lzma.open,
    ".zst": functools.partial(zstd.open, options=_LONG_WINDOW),
}
_MARKS = {b"\x1f\x8b": ".gz", b"BZh": ".bz2", b"\xfd7zXZ": ".xz"}
# zipfile raises RuntimeError for a password or an unknown method.
_DAMAGE = (
    OSError,
    EOFError,
    RuntimeError,
    zlib.error,
    lzma.LZMAError,
    zstd.ZstdError,
    zipfile.BadZipFile,
)
_UTF8_FLAG = 0x800
BLOCK_BYTES = 2**18


@dataclass(eq=False)
class File:
    name: str  # within the folder or archive, with forward slashes
    size: int
    packed_size: int
    opener: Callable[[], IO[bytes]]
    path: Path | None = None  # None inside an archive
    on_read: Callable[[int], None] = lambda size: None

    @functools.cached_property
    def inner(self) -> PurePosixPath:
        """The name without the ending of its compression."""
        name = PurePosixPath(self.name)
        return name.with_suffix("") if name.suffix.lower() in _UNPACKERS else name

    @property
    def suffix(self) -> str:
        return self.inner.suffix.lower()

    def blocks(self, counted: bool = True) -> Iterator[bytes]:
        unpack = _UNPACKERS.get(PurePosixPath(self.name).suffix.lower(), contextlib.nullcontext)
        unpacked = position = 0
        with _readable(self.name), self.opener() as raw, unpack(raw) as stream:
            while block := stream.read(BLOCK_BYTES):
                unpacked += len(block)
                check_unpacked(self.name, unpacked, self.packed_size)
                if counted and raw.seekable():
                    self.on_read(raw.tell() - position)
                    position = raw.tell()
                yield block

    def content(self) -> bytes:
        """The whole file, for the formats that cannot be streamed."""
        whole = io.BytesIO()
        for block in self.blocks():
            whole.write(block)
            check_whole(self.name, max(whole.tell(), self.size))
        return whole.getvalue()

    def unpacked_content(self) -> bytes:
        """The whole file, for a format whose compression is not in its name."""
        content = self.content()
        for mark, suffix in _MARKS.items():
            if content.startswith(mark):
                opener = functools.partial(io.BytesIO, content)
                return File(self.name + suffix, len(content), self.packed_size, opener).content()
        return content


def check_unpacked(name: str, size: int, packed_size: int) -> None:
    allowed = max(limits.RATIO_APPLIES_FROM_BYTES, limits.MAX_PACKING_RATIO * packed_size)
    if size > packed_size and size > min(allowed, limits.MAX_UNPACKED_BYTES):
        raise InputError(
            f"{name} unpacks to more than {limits.MAX_PACKING_RATIO} times its size or to more "
            f"than {limits.MAX_UNPACKED_BYTES // 2**30} GB, which is the limit. If it really is "
            "a corpus, unpack it first."
        )


def check_whole(name: str, size: int) -> None:
    if size > limits.MAX_WHOLE_FILE_BYTES:
        raise InputError(
            f"{name} holds more than {limits.MAX_WHOLE_FILE_BYTES // 2**30} GB, the limit for a "
            "format that is read whole. Save it as CSV or JSON Lines, which are streamed."
        )


@contextlib.contextmanager
def _readable(name: str) -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read {name}: {cause}. Check that it is whole, and that you can open it."
        ) from error


def on_disk(path: Path, name: str | None = None) -> File:
    with _readable(str(path)):
        size = path.stat().st_size
    if not path.is_file():
        raise InputError(f"{path} is not an ordinary file. Save the text in a file first.")
    # A name that is not valid Unicode could not be printed or saved.
    name = (name or path.name).encode(errors="replace").decode()
    return File(name, size, size, lambda: path.open("rb"), path)


def files_under(path: Path, closing: contextlib.ExitStack) -> list[File]:
    """Every file in a fixed order, but for the hidden ones that systems leave behind."""
    with _readable(str(path)):
        if not path.exists():
            raise InputError(f"There is no file or folder {path}. Check the name.")
        found = list(_walk(path)) if path.is_dir() else [on_disk(path)]
    files = []
    for file in found:
        prefix = f"{file.name}/" if path.is_dir() else ""
        is_zip = file.name.lower().endswith(".zip")
        files += _members(file, prefix, closing) if is_zip else [file]
    if not files:
        raise InputError(f"There are no files in {path}. Point at the corpus itself.")
    return sorted(files, key=lambda file: file.name)


def _walk(folder: Path) -> Iterator[File]:
    def refuse(error: OSError) -> None:
        raise error

    visited = set()
    for parent, folders, names in os.walk(folder, onerror=refuse, followlinks=True):
        real = Path(parent).resolve()
        folders[:] = [] if real in visited else sorted(f for f in folders if not _is_clutter(f))
        if real not in visited:
            paths = (Path(parent, name) for name in names if not _is_clutter(name))
            yield from (on_disk(path, path.relative_to(folder).as_posix()) for path in paths)
        visited.add(real)


@contextlib.contextmanager
def packed_in(file: File) -> Iterator[dict[str, File]]:
    """The parts of a document that is a zip archive, by their names within it."""
    whole = File(
        file.name, file.size, file.packed_size, functools.partial(io.BytesIO, file.content())
    )
    with contextlib.ExitStack() as closing:
        parts = _members(whole, f"{file.name}/", closing)
        if len(parts) > limits.MAX_PARTS:
            raise InputError(
                f"{file.name} has over {limits.MAX_PARTS:,} parts, which is the limit. Split it."
            )
        yield {part.name.removeprefix(f"{file.name}/"): part for part in parts}


def _members(file: File, prefix: str, closing: contextlib.ExitStack) -> list[File]:
    with _readable(file.name):
        archive = closing.enter_context(zipfile.ZipFile(closing.enter_context(file.opener())))
    check_unpacked(file.name, sum(member.file_size for member in archive.infolist()), file.size)
    members = ((_name_of(member).replace("\\", "/"), member) for member in archive.infolist())
    return [
        File(prefix + name, m.file_size, m.compress_size, functools.partial(archive.open, m))
        for name, m in members
        if not name.endswith("/") and not any(map(_is_clutter, PurePosixPath(name).parts))
    ]


def _name_of(member: zipfile.ZipInfo) -> str:
    """A member's name. macOS writes UTF-8 without saying so, which would be read as cp437."""
    with contextlib.suppress(UnicodeError):
        if not member.flag_bits & _UTF8_FLAG:
            return member.filename.encode("cp437").decode("utf-8")
    return member.filename


def _is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in ("__macosx", "thumbs.db", "desktop.ini")
