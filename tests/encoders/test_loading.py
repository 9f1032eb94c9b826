import shutil
import sys
from pathlib import Path

import pytest

from disc_jax.encoders import MissingWeights, load_encoder, loading
from disc_jax.errors import InputError


def test_a_second_call_loads_nothing(encoder):
    assert load_encoder() is load_encoder(encoder.name) is encoder


def test_a_folder_of_the_base_files_gives_the_default(encoder, base_folder, monkeypatch, tmp_path):
    shutil.copytree(base_folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    found = load_encoder(".")
    assert (found.fingerprint, found.language) == (encoder.fingerprint, "en")
    monkeypatch.chdir(tmp_path.parent)
    assert load_encoder(found.name) is found

    (tmp_path / "tokenizer.json").write_text("{}")
    with pytest.raises(InputError, match="holds no encoder"):
        load_encoder(tmp_path)


def test_a_change_of_the_named_weights_is_noticed(encoder, monkeypatch, tmp_path):
    monkeypatch.setenv("DISC_JAX_WEIGHTS", str(tmp_path))
    with pytest.raises(MissingWeights, match="unset DISC_JAX_WEIGHTS"):
        load_encoder()


@pytest.mark.parametrize("name", ["./absent", "a/b/c", "two words", Path("absent"), "notes.txt"])
def test_what_is_no_folder_and_no_hub_name_is_refused(name, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("notes.txt").touch()
    monkeypatch.delattr(loading, "PretrainedEncoder")
    with pytest.raises(InputError, match="There is no folder"):
        load_encoder(name)


@pytest.mark.parametrize("name", ["", 3, b"default", "a\0b"])
def test_what_is_no_name_is_refused(name):
    with pytest.raises(InputError, match=r"name 'english', 'default', .*'large' or 'greek'"):
        load_encoder(name)


def test_another_encoder_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(InputError, match=r"'multilingual'.*pip install torch transformers"):
        load_encoder("pierluigic/xl-lexeme")
