"""Vectors kept on disk, so that no use is embedded twice."""

import contextlib
import hashlib
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from disc_jax.caches import cache_folder
from disc_jax.encoders.encoder import Encoder, OnDone, Use, checked_uses
from disc_jax.encoders.tuned import Reading, TunedEncoder

MOST_BYTES = 500_000_000
_CHUNK = 512  # uses between writes, and so the most that an interruption loses
_WAIT_SECONDS = 10
_WORD_SCALE = 400  # hardly any of a unit vector's numbers is beyond 127 / 400
_DAMAGED = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


def cached_uses(
    encoder: Encoder, texts: Iterable[str], spans: Iterable[Any], on_done: OnDone = None
) -> np.ndarray:
    """`encoder.uses`, embedding only what is new. `on_done` counts every use, old or new."""

    def embed(uses: list[Use]) -> Iterator[tuple[bytes]]:
        vectors = encoder.uses([use[0] for use in uses], [use[1:] for use in uses], on_done)
        return ((vector.astype("<f4").tobytes(),) for vector in vectors)

    found = _cached(checked_uses(texts, spans), [encoder.fingerprint], embed, on_done)
    vectors = [np.frombuffer(vector, "<f4") for (vector,) in found]
    return np.array(vectors, np.float32).reshape(len(found), encoder.width)


def cached_definitions(encoder: Encoder, texts: list[str]) -> np.ndarray:
    """`encoder.definitions`, likewise, for an encoder that needs no word with them."""

    def embed(uses: list[Use]) -> Iterator[tuple[bytes]]:
        vectors = encoder.definitions([use[0] for use in uses], "")
        return ((vector.astype("<f4").tobytes(),) for vector in vectors)

    kind = f"{encoder.fingerprint} definition"
    found = _cached([(text, 0, 0) for text in texts], [kind], embed, None)
    return np.array([np.frombuffer(vector, "<f4") for (vector,) in found], np.float32)


def cached_readings(
    encoder: TunedEncoder, uses: list[Use], skipped: frozenset[str], on_done: OnDone
) -> list[Reading]:
    """`encoder.uses_and_words`, likewise. The words' vectors are rounded to a byte a number."""

    def embed(uses: list[Use]) -> Iterator[tuple[bytes, bytes]]:
        for vector, words in encoder.uses_and_words(uses, skipped, on_done):
            rounded = (words * _WORD_SCALE).round().clip(-127, 127).astype(np.int8)
            yield vector.astype("<f4").tobytes(), rounded.tobytes()

    fingerprint = encoder.fingerprint
    listed = hashlib.sha256(ascii(sorted(skipped)).encode()).hexdigest()
    return [
        Reading(
            np.frombuffer(vector, "<f4"),
            np.frombuffer(words, np.int8).reshape(-1, encoder.width // 2) / _WORD_SCALE,
        )
        for vector, words in _cached(uses, [fingerprint, fingerprint + listed], embed, on_done)
    ]


def _cached(
    uses: list[Use],
    kinds: list[str],
    embed: Callable[[list[Use]], Iterable[tuple[bytes, ...]]],
    on_done: OnDone,
) -> list[tuple[bytes, ...]]:
    """For each use, an entry of each kind. `embed` makes them for the uses that lack any."""
    keys = {use: [key_of(kind, *use[1:], use[0]) for kind in kinds] for use in uses}
    store = Store()
    known = store.read([key for of_use in keys.values() for key in of_use])
    waiting = [use for use, of_use in keys.items() if not all(key in known for key in of_use)]
    if on_done is not None and len(waiting) < len(uses):
        on_done(len(uses) - len(waiting))
    for start in range(0, len(waiting), _CHUNK):
        chunk, fresh = waiting[start : start + _CHUNK], dict[bytes, bytes]()
        for use, entries in zip(chunk, embed(chunk), strict=True):
            # A vector that was given once stays as it was, to the last bit.
            made = zip(keys[use], entries, strict=True)
            fresh |= {key: entry for key, entry in made if key not in known}
        store.write(fresh)
        known |= fresh
    return [tuple(known[key] for key in keys[use]) for use in uses]


def key_of(*parts: object) -> bytes:
    return hashlib.sha256(" ".join(map(str, parts)).encode(errors="surrogatepass")).digest()


class Store:
    """Reads and writes that give up quietly, because the vectors can always be made again."""

    def __init__(self, needed: int = 0) -> None:
        """A job that has `needed` bytes to keep gets room for them, or it could not be resumed."""
        self._most_bytes = max(MOST_BYTES, 2 * needed)
        self._path = cache_folder() / "embeddings.sqlite"
        self._usable = True

    def read(self, keys: list[bytes]) -> dict[bytes, bytes]:
        found: dict[bytes, bytes] = {}
        self._attempt(self._read, keys, found)
        return found

    def write(self, vectors: dict[bytes, bytes]) -> None:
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
    def _read(database: sqlite3.Connection, keys: list[bytes], found: dict) -> None:
        query = "SELECT CAST(vector AS BLOB), crc FROM vectors WHERE key = ?"
        for key in keys:
            rows = database.execute(query, [key])
            for vector, crc in rows.fetchall():
                if isinstance(vector, bytes) and zlib.crc32(key + vector) == crc:
                    found[key] = vector

    def _write(self, database: sqlite3.Connection, vectors: dict[bytes, bytes]) -> None:
        def size(name: str) -> int:
            return database.execute(f"PRAGMA {name}").fetchone()[0]

        with database:
            database.executemany(
                "INSERT OR REPLACE INTO vectors VALUES (?, ?, ?)",
                [(key, content, zlib.crc32(key + content)) for key, content in vectors.items()],
            )
            # The oldest go first. Their pages are used again, so the file stops growing.
            most_pages = self._most_bytes / size("page_size")
            while size("page_count") - size("freelist_count") > most_pages:
                oldest = "SELECT rowid FROM vectors ORDER BY rowid LIMIT 64"
                if not database.execute(f"DELETE FROM vectors WHERE rowid IN ({oldest})").rowcount:
                    break
