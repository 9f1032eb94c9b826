"""Each notebook runs in a real kernel, with short chains."""

import importlib.util
import subprocess
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
SHORTEN = """
import disc_jax
short = {"starts": 1, "warmup": 20, "draws": 20}
for name in "fit", "compare":
    whole = getattr(disc_jax, name)
    setattr(disc_jax, name, lambda *given, run=whole, **options: run(*given, **options | short))
"""
# Colab's module, with a user who uploads one file.
COLAB = """
import sys, types
disc_jax.datasets.demo_corpus()[::6].to_csv("upload.csv")
files = types.SimpleNamespace(upload=lambda: {"upload.csv": b""}, download=print)
sys.modules["google.colab"] = types.SimpleNamespace(files=files)
"""


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_draws(path, labelled, base_folder, tmp_path, monkeypatch):
    labelled("kosmos")
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    uploads = path.stem == "your_corpus"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(SHORTEN + COLAB * uploads))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert any("image/png" in output.get("data", ()) for output in outputs)
    if uploads:
        assert "upload.csv" in (tmp_path / "results/report.html").read_text("utf-8")
        assert "".join(o.get("text", "") for o in outputs).endswith("report.html\nresults/fit.nc\n")


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_first_cell_never_installs_by_bare_name(path, monkeypatch):
    cells = nbformat.read(path, as_version=4).cells
    first, installed = next(cell.source for cell in cells if cell.cell_type == "code"), []
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: installed.append(command[-1]))
    for source in "", "disc-jax":
        with pytest.raises(RuntimeError, match="Set SOURCE"):
            exec(first.replace('SOURCE = ""', f"SOURCE = {source!r}"), {})
    exec(first.replace('SOURCE = ""', 'SOURCE = "disc_jax.whl"'), {})
    assert installed == ["disc_jax.whl"]
