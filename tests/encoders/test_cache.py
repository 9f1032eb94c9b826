import contextlib
import sqlite3
import subprocess
import sys
import zlib

import numpy as np
import pytest

from disc_jax.encoders import cache, cached_uses


class Counting:
    """Stands for an encoder, and counts what it is asked to embed."""

    width = 256

    def __init__(self, fingerprint="one", most=np.inf):
        self.fingerprint, self.most, self.embedded = fingerprint, most, 0

    def uses(self, texts, spans, on_done=None):
        if self.embedded >= self.most:
            raise KeyboardInterrupt
        self.embedded += len(texts)
        if on_done:
            on_done(len(texts))
        seeds = [zlib.crc32(ascii(use).encode()) for use in zip(texts, spans, strict=True)]
        return np.array([np.random.default_rng(s).random(self.width, np.float32) for s in seeds])


def embedded(numbers, span=(0, 4), **options):
    """How many of these uses are embedded afresh. The vectors and the progress must be right."""
    texts = [f"seal \ud800 secret {number}" for number in numbers]
    spans, encoder, done = [span] * len(texts), Counting(**options), []
    vectors = cached_uses(encoder, texts, spans, done.append)
    np.testing.assert_array_equal(vectors, Counting().uses(texts, spans))
    assert (vectors.dtype, sum(done)) == (np.float32, len(texts))
    return encoder.embedded


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cache" / "embeddings.sqlite"


@pytest.mark.quick
def test_only_what_is_new_is_embedded():
    assert embedded([1, 2, 3, 2]) == 3
    assert embedded([3, 1]) == 0
    assert embedded(range(6)) == 3
    assert embedded([1], span=(0, 3)) == 1
    assert embedded([1], fingerprint="another") == 1
    assert cached_uses(Counting(), [], []).shape == (0, 256)


def test_the_default_encoder_is_cached_exactly(encoder, marked, monkeypatch):
    uses = marked("a grey [seal]", "a wax [seal]")
    first = cached_uses(encoder, *uses)
    np.testing.assert_array_equal(first, encoder.uses(*uses))
    monkeypatch.setattr(encoder, "uses", None)
    np.testing.assert_array_equal(cached_uses(encoder, *uses), first)


def test_no_text_is_stored(path):
    embedded(range(5))
    assert b"secret" not in path.read_bytes()


def test_an_interruption_keeps_what_was_finished(monkeypatch):
    monkeypatch.setattr(cache, "_CHUNK", 4)
    with pytest.raises(KeyboardInterrupt):
        embedded(range(10), most=8)
    assert embedded(range(10)) == 2


def test_the_oldest_vectors_make_room(path, monkeypatch):
    monkeypatch.setattr(cache, "MOST_BYTES", 400_000)
    for start in range(0, 2000, 50):
        embedded(range(start, start + 50))
    assert path.stat().st_size < 500_000
    assert (embedded(range(1900, 2000)), embedded(range(50))) == (0, 50)


@pytest.mark.parametrize("kept", [0, 200, 20_000])
def test_a_damaged_file_is_begun_again(path, kept):
    embedded(range(100))
    path.write_bytes(path.read_bytes()[:kept] + b"rubbish" * 100)
    assert (embedded(range(100)), embedded(range(100))) == (100, 0)


@pytest.mark.parametrize("value", ["zeroblob(1024)", "x'00'", "NULL", "CAST(x'ff' AS TEXT)"])
def test_a_damaged_vector_is_not_believed(path, value):
    embedded(range(3))
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        database.execute(f"UPDATE vectors SET vector = {value} WHERE rowid = 1")
    assert (embedded(range(3)), embedded(range(3))) == (1, 0)


def test_a_cache_that_cannot_be_made_costs_nothing(path):
    path.parent.write_text("a file in the folder's place")
    assert embedded(range(3)) == embedded(range(3)) == 3


def test_a_locked_cache_is_left_alone(path, monkeypatch):
    monkeypatch.setattr(cache, "_WAIT_SECONDS", 0)
    embedded(range(3))
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.execute("BEGIN EXCLUSIVE")
        assert embedded(range(4)) == 4
    assert embedded(range(4)) == 1


@pytest.mark.slow
def test_several_processes_share_the_cache():
    script = f"""
import runpy, sys
from disc_jax.encoders import cache
cache._CHUNK, cache._WAIT_SECONDS = 5, 600
embedded = runpy.run_path({__file__!r})["embedded"]
print(flush=True)
embedded(range(start := int(input()), start + 100))
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with contextlib.ExitStack() as stack:
        command = [sys.executable, "-c", script]
        workers = [stack.enter_context(subprocess.Popen(command, **pipes)) for _ in range(3)]
        for worker in workers:
            worker.stdout.readline()
        for number, worker in enumerate(workers):  # all are ready, and so write at once
            print(50 * number, file=worker.stdin, flush=True)
    assert [worker.returncode for worker in workers] == [0, 0, 0]
    assert embedded(range(200)) == 0
