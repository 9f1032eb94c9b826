import hashlib
import http.server
import threading
import types

import numpy as np
import pytest
from huggingface_hub import constants
from safetensors.numpy import save_file

from disc_jax.encoders import MissingWeights, bases, weights

FILES = {"tokenizer.json": b"pieces", "model.safetensors": b"numbers"}
BASE = bases.MULTILINGUAL._replace(
    sha256={name: hashlib.sha256(content).hexdigest() for name, content in FILES.items()}
)


def contents(folder=None):
    return {name: path.read_bytes() for name, path in weights.find_files(BASE, folder).items()}


@pytest.fixture
def hub(monkeypatch, tmp_path):
    """A hub on loopback with small stand-ins for the files, and an empty cache for its client."""
    state = types.SimpleNamespace(files=dict(FILES), sent=[], tokens=set(), revision="main")
    state.refused = set()

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_HEAD(self):
            name = self.path.removeprefix(f"/{BASE.model}/resolve/{state.revision}/")
            state.tokens.add(self.headers["Authorization"])
            is_refused = self.headers["Authorization"] in state.refused
            content = b"" if is_refused else state.files.get(name, b"")
            self.send_response(200 if content else 401 if is_refused else 404)
            if content:
                self.send_header("X-Repo-Commit", "1" * 40)
                self.send_header("ETag", hashlib.sha256(content).hexdigest())
            self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            return name, content

        def do_GET(self):
            name, content = self.do_HEAD()
            state.sent += [name] if content else []
            self.wfile.write(content)

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        address = f"http://127.0.0.1:{server.server_port}"
        template = constants.HUGGINGFACE_CO_URL_TEMPLATE.replace(constants.ENDPOINT, address)
        monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
        monkeypatch.setattr(constants, "ENDPOINT", address)
        monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "hub"))
        monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("HF_TOKEN", "made-up")
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield state
        server.shutdown()


def filled(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in FILES.items():
        (folder / name).write_bytes(content)
    return folder


@pytest.mark.quick
def test_the_files_are_announced_downloaded_once_and_then_serve_offline(hub, monkeypatch, capsys):
    assert contents() == FILES
    assert "(480 MB)" in capsys.readouterr().err
    assert contents() == FILES
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    assert contents() == FILES
    assert hub.sent == list(FILES) and "MB" not in capsys.readouterr().err


def test_the_users_token_is_sent(hub):
    contents()
    assert hub.tokens == {"Bearer made-up"}


def test_the_fixed_revision_serves_when_the_main_branch_lacks_the_files(hub):
    hub.revision = BASE.revision
    assert contents() == FILES


def test_a_damaged_download_is_fetched_again(hub):
    weights.find_files(BASE)["model.safetensors"].write_bytes(b"num")
    assert contents() == FILES


@pytest.mark.parametrize("served", [{}, FILES | {"model.safetensors": b"other"}])
def test_a_missing_or_altered_file_on_the_hub_is_refused_every_time(hub, served):
    hub.files = served
    for _ in range(2):
        with pytest.raises(MissingWeights, match=r"(?s)Cannot download.*DISC_JAX_WEIGHTS"):
            contents()


def test_offline_asks_nothing(hub, monkeypatch):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    with pytest.raises(MissingWeights, match="HF_HUB_OFFLINE"):
        contents()
    assert not hub.tokens


@pytest.mark.parametrize(
    "place",
    [
        f"hub/models--{BASE.model.replace('/', '--')}/snapshots/{'2' * 40}",
        f"cache/{BASE.short_name}",
    ],
    ids=["a cluster's shared cache", "an earlier release's download"],
)
def test_what_is_already_here_is_found_offline(hub, tmp_path, monkeypatch, place):
    filled(tmp_path / place)
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    assert contents() == FILES


def test_a_download_with_nowhere_to_go_gives_the_cure(hub, tmp_path):
    (tmp_path / "hub").touch()
    with pytest.raises(MissingWeights, match="DISC_JAX_WEIGHTS"):
        contents()


@pytest.mark.parametrize("inside", ["", BASE.short_name])
def test_a_named_folder_comes_before_the_hub(hub, tmp_path, monkeypatch, inside):
    filled(tmp_path / "own" / inside)
    monkeypatch.setenv("DISC_JAX_WEIGHTS", str(tmp_path / "own"))
    assert contents() == FILES and not hub.tokens


def test_a_folder_named_for_english_does_not_block_another_language(hub, base_folder, monkeypatch):
    monkeypatch.setenv("DISC_JAX_WEIGHTS", str(base_folder))
    assert contents() == FILES


@pytest.mark.parametrize("name", FILES)
def test_every_file_of_a_folder_is_checked(tmp_path, name):
    (filled(tmp_path) / name).write_bytes(b"other")
    with pytest.raises(MissingWeights, match=f"{name} is not the published file"):
        contents(tmp_path)


def test_tensors_are_views_of_the_file_and_not_copies(tmp_path):
    table, file = np.arange(12, dtype=np.float32).reshape(3, 4), tmp_path / "model.safetensors"
    save_file({"roberta.table": table, "places": np.arange(3)}, file)
    mapped = weights.mapped_tensors(file)
    np.testing.assert_array_equal(mapped["table"], table)
    with file.open("r+b") as opened:
        opened.seek(file.read_bytes().index(table.tobytes()))
        opened.write(np.float32(7).tobytes())
    assert mapped["table"][0, 0] == 7


def test_an_expired_token_does_not_block_a_public_download(hub):
    hub.refused = {"Bearer made-up"}
    assert contents() == FILES and hub.tokens == {"Bearer made-up", None}


@pytest.mark.parametrize("refused", [{"Bearer made-up", None}, set()], ids=["refused", "missing"])
def test_a_failed_download_names_the_token_only_if_that_was_refused(hub, refused):
    hub.refused, hub.files = refused, {}
    with pytest.raises(MissingWeights) as caught:
        contents()
    assert ("refused your token" in str(caught.value)) == bool(refused)
