import importlib
import os

import pytest

from disc_jax.encoders import load_encoder


def _unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(autouse=True)
def isolated(monkeypatch, tmp_path):
    """Each test starts with an empty cache."""
    monkeypatch.setenv("DISC_JAX_CACHE", str(tmp_path / "cache"))
    monkeypatch.delenv("DISC_JAX_WEIGHTS", raising=False)


@pytest.fixture
def float32(monkeypatch):
    """Name it before an encoder, to have vectors that can be compared to the last digits."""
    monkeypatch.setenv("DISC_JAX_FLOAT32", "1")


@pytest.fixture
def encoder(base_files):
    base_files("default")
    return load_encoder()


@pytest.fixture
def multilingual(base_files):
    base_files("multilingual")
    return load_encoder("multilingual")


@pytest.fixture(scope="session")
def transformers():
    # The hub's client reads this once, when it is imported.
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HF_HUB_OFFLINE", "1")
        try:
            importlib.import_module("torch")
            constants = importlib.import_module("huggingface_hub.constants")
            module = importlib.import_module("transformers")
        except ImportError:
            _unavailable("torch and transformers are needed: make test-slow installs them")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(constants, "HF_HUB_OFFLINE", True)
        yield module


@pytest.fixture(scope="session")
def marked():
    """Texts and spans from texts that have their target in square brackets."""

    def split(*texts):
        spans = [(text.index("["), text.index("]") - 1) for text in texts]
        return [text.replace("[", "", 1).replace("]", "", 1) for text in texts], spans

    return split


@pytest.fixture(scope="session")
def awkward():
    """Uses that must give a vector, whatever it is worth."""
    return [
        ("seal", (0, 4)),
        ("a " * 500_000 + "seal" + " b" * 500_000, (1_000_000, 1_000_004)),
        ("seal " * 5000, (0, 25_000)),
        ("x" * 5000, (2000, 2004)),
        ("unsealed", (2, 6)),
        ("a   b", (1, 3)),
        ("\x00\u200b\ud83d seal 🦭 e\u0301 ﷽ 海豹 İ", (4, 8)),
        ("a \u200b b", (2, 3)),
        ("[PAD] [SEP] <pad> seal </s>", (18, 22)),
    ]
