"""Downloads, from a server on loopback."""

import hashlib
import http.server
import io
import threading
import types
import zipfile

import pytest

import disc_jax as dj
from disc_jax.datasets import sources


def sha256(content):
    return hashlib.sha256(content).hexdigest()


@pytest.fixture
def server(monkeypatch, tmp_path):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("folder/b", b"second")
    state = types.SimpleNamespace(files={"/a": b"first", "/z": archive.getvalue()}, requests=[])
    state.failures = 0
    monkeypatch.setattr("pooch.core.time", types.SimpleNamespace(sleep=lambda _: None))

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            status = 200 if self.path in state.files else 404
            self.send_response(503 if len(state.requests) <= state.failures else status)
            self.end_headers()
            self.wfile.write(state.files.get(self.path, b""))

        def log_message(self, *arguments):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        url = f"http://127.0.0.1:{running.server_port}"
        in_zip = (f"{url}/z", "folder/b", sha256(archive.getvalue()))
        known = {
            "a": sources.Source(sha256(b"first"), f"{url}/a"),
            "b": sources.Source(sha256(b"second"), *in_zip),
            "altered": sources.Source(sha256(b"other"), *in_zip),
        }
        monkeypatch.setattr(sources, "SOURCES", known)
        monkeypatch.setattr(sources, "cache_folder", lambda: tmp_path / "cache")
        monkeypatch.delenv("DISC_JAX_DATA", raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield state
        running.shutdown()


def test_a_file_is_downloaded_once(server):
    assert [sources.fetch(name) for name in "abab"] == [b"first", b"second"] * 2
    assert server.requests == ["/a", "/z"]


def test_a_download_that_fails_twice_is_tried_again(server):
    server.failures = 2
    assert sources.fetch("a") == b"first"
    assert server.requests == ["/a"] * 3


def test_a_damaged_cache_is_replaced(server, tmp_path):
    sources.fetch("a")
    (tmp_path / "cache" / "datasets" / "a").write_bytes(b"damaged")
    assert sources.fetch("a") == b"first"


@pytest.mark.parametrize("files", [{}, {"/a": b"changed"}])
def test_a_missing_or_changed_file_is_refused_and_not_cached(server, tmp_path, files):
    server.files = files
    with pytest.raises(dj.InputError, match=r"(?s)Cannot download a.*DISC_JAX_DATA"):
        sources.fetch("a")
    assert not list((tmp_path / "cache" / "datasets").iterdir())


def test_a_member_of_a_zip_is_checked_too(server):
    with pytest.raises(dj.InputError, match="SHA-256 differs"):
        sources.fetch("altered")


def test_a_folder_of_files_is_checked_and_nothing_is_downloaded(server, monkeypatch, tmp_path):
    monkeypatch.setenv("DISC_JAX_DATA", str(tmp_path))
    with pytest.raises(dj.InputError, match="unset DISC_JAX_DATA"):
        sources.fetch("a")
    (tmp_path / "a").write_bytes(b"first")
    (tmp_path / "b").write_bytes(b"changed")
    assert sources.fetch("a") == b"first"
    with pytest.raises(dj.InputError, match="SHA-256 differs"):
        sources.fetch("b")
    assert not server.requests
