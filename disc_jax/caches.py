"""What is kept between runs: downloads, embeddings and compiled code."""

import contextlib
import os
import zlib
from pathlib import Path

import platformdirs

from disc_jax.zstandard import zstd

_TIMEOUT_SECONDS = 30
_RETRIES = 2
_COMPILED_BYTES = 500_000_000


def cache_folder() -> Path:
    chosen = os.environ.get("DISC_JAX_CACHE") or platformdirs.user_cache_dir("disc-jax")
    return Path(chosen).expanduser()


def download(url: str, sha256: str, file: Path) -> Path:
    """Fetch a file, unless it is there and whole. A failure raises OSError or ValueError."""
    import pooch

    store = pooch.Pooch(
        file.parent, "", {file.name: f"sha256:{sha256}"}, {file.name: url}, _RETRIES
    )
    return Path(store.fetch(file.name, downloader=pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)))


def compiled_code_variables() -> dict[str, str]:
    """The environment in which JAX keeps what it compiles, unless the user has set one."""
    if "JAX_COMPILATION_CACHE_DIR" in os.environ:
        return {}
    folder = cache_folder() / "compiled"
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
    except OSError:
        return {}
    # Its entries are run, so nobody else may have written them.
    status = folder.stat()
    if os.name == "posix" and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        return {}
    with contextlib.suppress(OSError):
        _remove_the_damaged(folder)
    return {
        "JAX_COMPILATION_CACHE_DIR": str(folder),
        "JAX_COMPILATION_CACHE_MAX_SIZE": str(_COMPILED_BYTES),
        "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0.1",
    }


def _remove_the_damaged(folder: Path) -> None:
    """JAX never replaces an entry that a full disk or a crash cut short, and warns of it for ever.

    Only the entries that have changed since the last look are unpacked.
    """
    looked = folder / "checked"
    since = looked.stat().st_mtime_ns if looked.exists() else 0
    looked.touch()
    for entry in folder.glob("*-cache"):
        used = entry.with_name(entry.name.removesuffix("cache") + "atime")
        if not used.exists() or (entry.stat().st_mtime_ns >= since and not _is_whole(entry)):
            entry.unlink(missing_ok=True)
            used.unlink(missing_ok=True)


def _is_whole(entry: Path) -> bool:
    content = entry.read_bytes()
    for unpack in zlib.decompress, zstd.decompress:
        with contextlib.suppress(zlib.error, zstd.ZstdError):
            return bool(unpack(content))
    return False
