"""Folders that cannot be written to, files that are held open, and either version of ArviZ."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import disc_jax as dj
from disc_jax import caches
from disc_jax.cli import output
from disc_jax.inference import arviz_adapter


@pytest.mark.quick
@pytest.mark.parametrize("draws", [4, 20, 24, 25, 30])
def test_few_draws_are_unreliable_and_no_crash(draws):
    weights, k = arviz_adapter.smoothed_weights(np.random.default_rng(0).normal(size=(3, draws)))
    np.testing.assert_allclose(np.exp(weights).sum(1), 1)
    assert np.isinf(k).all() == (draws < 25)


@pytest.mark.slow
def test_arviz_is_imported_with_no_cache_to_write_to(tmp_path):
    (blocked := tmp_path / "a file").touch()
    script = "from disc_jax.inference.arviz_adapter import _arviz; _arviz().rhat"
    variables = os.environ | {"XDG_CACHE_HOME": str(blocked), "MPLCONFIGDIR": str(tmp_path)}
    assert subprocess.run([sys.executable, "-c", script], env=variables).returncode == 0


@pytest.mark.parametrize(("action", "name"), [("unlink", "change.csv"), ("replace", "modes.csv")])
def test_a_file_that_a_spreadsheet_holds_is_named(fitted, tmp_path, monkeypatch, action, name):
    real = getattr(Path, action)

    def as_on_windows(path, *other, **options):
        if name in [Path(own).name for own in (path, *other)]:
            raise PermissionError(13, "It is being used by another process")
        return real(path, *other, **options)

    (tmp_path / output.SAVED_FIT).touch()
    monkeypatch.setattr(Path, action, as_on_windows)
    with pytest.raises(dj.InputError, match=f"{name}.*spreadsheet.*close it"):
        output.write_results(fitted, tmp_path)
    assert dj.load(tmp_path / output.SAVED_FIT).senses == fitted.senses


def test_compiled_code_is_kept_only_in_a_private_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("DISC_JAX_CACHE", str(tmp_path))
    assert caches.compiled_code_variables() == {}  # the tests have chosen a folder of their own
    monkeypatch.delenv("JAX_COMPILATION_CACHE_DIR")
    folder = Path(caches.compiled_code_variables()["JAX_COMPILATION_CACHE_DIR"])
    assert folder.parent == tmp_path
    folder.chmod(0o777)
    assert caches.compiled_code_variables() == {}
