import hashlib
import http.server
import threading
import types

import pytest

from disc_jax.encoders import MissingWeights, weights

FILES = {"tokenizer.json": b"pieces", "model.safetensors": b"numbers"}
BASE = weights.Base(*FILES.values())


@pytest.fixture
def hub(monkeypatch):
    """A hub on loopback with small stand-ins for the files, and no wheel."""
    state = types.SimpleNamespace(files=dict(FILES), asked=[], revision="main")

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            name = self.path.removeprefix(f"/{weights.MODEL}/resolve/{state.revision}/")
            state.asked.append(name)
            self.send_response(200 if name in state.files else 404)
            self.end_headers()
            self.wfile.write(state.files.get(name, b""))

        def log_message(self, *_):
            pass

    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}
    monkeypatch.setattr(weights, "SHA256", hashes)
    monkeypatch.setattr(weights, "wheel_folder", lambda: None)
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        monkeypatch.setenv("HF_ENDPOINT", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("HF_HUB_OFFLINE")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield state
        server.shutdown()


@pytest.fixture
def folder(tmp_path):
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
    return tmp_path


def test_the_files_are_downloaded_once_and_then_serve_offline(hub, monkeypatch):
    assert weights.read_base() == weights.read_base() == BASE
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")
    assert weights.read_base() == BASE
    assert hub.asked == list(FILES)


def test_the_fixed_revision_serves_when_the_main_branch_lacks_the_files(hub):
    hub.revision = weights.REVISION
    assert weights.read_base() == BASE


def test_a_damaged_download_is_fetched_again(hub):
    weights.read_base()
    next(weights.cache_folder().rglob("model.safetensors")).write_bytes(b"num")
    assert weights.read_base() == BASE


@pytest.mark.parametrize("served", [{}, FILES | {"model.safetensors": b"other"}])
def test_a_missing_or_altered_file_on_the_hub_is_refused(hub, served):
    hub.files = served
    with pytest.raises(MissingWeights, match=r"(?s)Cannot download.*DISC_JAX_WEIGHTS"):
        weights.read_base()
    assert not list(weights.cache_folder().rglob("model.safetensors"))


def test_offline_asks_nothing(hub, monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "TRUE")
    with pytest.raises(MissingWeights, match="HF_HUB_OFFLINE"):
        weights.read_base()
    assert hub.asked == []


def test_a_download_with_nowhere_to_go_gives_the_cure(hub, folder, monkeypatch):
    monkeypatch.setenv("DISC_JAX_CACHE", str(folder / "tokenizer.json"))
    with pytest.raises(MissingWeights, match="DISC_JAX_WEIGHTS"):
        weights.read_base()


def test_a_named_folder_comes_before_the_wheel_and_that_before_the_hub(hub, folder, monkeypatch):
    monkeypatch.setattr(weights, "wheel_folder", lambda: folder)
    assert weights.read_base() == BASE
    monkeypatch.setattr(weights, "wheel_folder", lambda: folder / "absent")
    monkeypatch.setenv("DISC_JAX_WEIGHTS", str(folder))
    assert weights.read_base() == BASE
    assert hub.asked == []


@pytest.mark.parametrize("name", FILES)
def test_every_file_of_the_wheel_is_checked(hub, folder, monkeypatch, name):
    monkeypatch.setattr(weights, "wheel_folder", lambda: folder)
    (folder / name).write_bytes(b"other")
    with pytest.raises(MissingWeights, match=f"{name} is not the published file"):
        weights.read_base()
