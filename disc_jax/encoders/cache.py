"""Vectors kept on disk, so that no use is embedded twice."""

import contextlib
import hashlib
import sqlite3
import zlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from disc_jax.caches import cache_folder
from disc_jax.encoders.encoder import Encoder, OnDone, Use, checked_uses

MOST_BYTES = 500_000_000
_CHUNK = 1024  # uses between writes, and so the most that an interruption loses
_WAIT_SECONDS = 10
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def cached_uses(
    encoder: Encoder, texts: Iterable[str], spans: Iterable[Any], on_done: OnDone = None
) -> np.ndarray:
    """`encoder.uses`, embedding only what is new. `on_done` counts every use, old or new."""
    uses = checked_uses(texts, spans)
    fingerprint = encoder.fingerprint
    keys = [_key(fingerprint, use) for use in uses]
    store = _Store()
    known = store.read(set(keys), encoder.width)
    new = {key: use for key, use in zip(keys, uses, strict=True) if key not in known}
    if on_done is not None and len(new) < len(uses):
        on_done(len(uses) - len(new))
    waiting = list(new)
    for start in range(0, len(waiting), _CHUNK):
        chunk = waiting[start : start + _CHUNK]
        vectors = encoder.uses([new[k][0] for k in chunk], [new[k][1:] for k in chunk], on_done)
        fresh = dict(zip(chunk, vectors, strict=True))
        store.write(fresh)
        known |= fresh
    return np.array([known[key] for key in keys], np.float32).reshape(len(keys), encoder.width)


def _key(fingerprint: str, use: Use) -> bytes:
    text, start, end = use
    content = f"{fingerprint} {start} {end} {text}"
    return hashlib.sha256(content.encode(errors="surrogatepass")).digest()


class _Store:
    """Reads and writes that give up quietly, because the vectors can always be made again."""

    def __init__(self) -> None:
        self._path = cache_folder() / "embeddings.sqlite"
        self._usable = True

    def read(self, keys: set[bytes], width: int) -> dict[bytes, np.ndarray]:
        found: dict[bytes, np.ndarray] = {}
        self._attempt(self._read, keys, width, found)
        return found

    def write(self, vectors: dict[bytes, np.ndarray]) -> None:
        self._attempt(self._write, vectors)

    def _attempt(self, action: Callable[..., None], *arguments: Any) -> None:
        if not self._usable:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            # Vectors betray something of their text, so the file is its owner's alone.
            if not self._path.exists():
                self._path.touch(0o600)
            with contextlib.closing(sqlite3.connect(self._path, _WAIT_SECONDS)) as database:
                database.execute("PRAGMA page_size = 16384")  # several vectors to a page
                database.execute(
                    "CREATE TABLE IF NOT EXISTS vectors (key BLOB UNIQUE, vector BLOB, crc INTEGER)"
                )
                action(database, *arguments)
        except (sqlite3.Error, OSError, UnicodeError) as error:
            # A locked cache is waited for only once; a damaged one is begun again.
            self._usable = False
            if getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGED:
                with contextlib.suppress(OSError):
                    self._path.unlink()
                    self._usable = True

    @staticmethod
    def _read(database: sqlite3.Connection, keys: set[bytes], width: int, found: dict) -> None:
        query = "SELECT CAST(vector AS BLOB), crc FROM vectors WHERE key = ?"
        for key in keys:
            rows = database.execute(query, [key])
            for vector, crc in rows.fetchall():
                whole = isinstance(vector, bytes) and len(vector) == 4 * width
                if whole and zlib.crc32(key + vector) == crc:
                    found[key] = np.frombuffer(vector, "<f4")

    @staticmethod
    def _write(database: sqlite3.Connection, vectors: dict[bytes, np.ndarray]) -> None:
        def size(name: str) -> int:
            return database.execute(f"PRAGMA {name}").fetchone()[0]

        contents = ((key, vector.astype("<f4").tobytes()) for key, vector in vectors.items())
        with database:
            database.executemany(
                "INSERT OR REPLACE INTO vectors VALUES (?, ?, ?)",
                [(key, content, zlib.crc32(key + content)) for key, content in contents],
            )
            # The oldest go first. Their pages are used again, so the file stops growing.
            while (size("page_count") - size("freelist_count")) * size("page_size") > MOST_BYTES:
                oldest = "SELECT rowid FROM vectors ORDER BY rowid LIMIT 64"
                if not database.execute(f"DELETE FROM vectors WHERE rowid IN ({oldest})").rowcount:
                    break
