"""A full disk, a killed process, a damaged cache, and words that would share a folder."""

import os
import subprocess
import sys
import textwrap
import tomllib
from pathlib import Path

import psutil
import pytest

import disc_jax as dj
from disc_jax.files import safe_name

ROOT = Path(__file__).parents[1]


def python(code, *arguments):
    return [sys.executable, "-c", textwrap.dedent(code), *map(str, arguments)]


@pytest.mark.quick
def test_a_full_disk_costs_neither_the_process_nor_the_fit_nor_the_old_file(tmp_path):
    code = """
        import gc, resource, sys
        import disc_jax as dj
        fit, usual = dj.load(sys.argv[1]), resource.getrlimit(resource.RLIMIT_FSIZE)
        for room in 1000, 9000, 30_000:
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1]))
            try:
                fit.save(sys.argv[2])
            except dj.InputError as error:
                print(error)
            gc.collect()
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
        fit.save(sys.argv[3])
    """
    saved, old, new = (
        ROOT / "tests/posterior/saved/format-9.nc",
        tmp_path / "a.nc",
        tmp_path / "b.nc",
    )
    old.write_text("as it was")
    done = subprocess.run(python(code, saved, old, new), capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.count("has room") == 3, done.stderr
    assert old.read_text() == "as it was" and {*tmp_path.iterdir()} == {old, new}
    assert dj.load(new).prevalence().equals(dj.load(saved).prevalence())


def test_a_busy_worker_ends_when_its_parent_is_killed():
    code = """
        import os, threading
        from disc_jax.ranking.workers import Processes
        def busy():
            print(os.getpid(), flush=True)
            threading.Event().wait()
        pool = Processes(1)
        pool.submit(0, busy).result()
    """
    with subprocess.Popen(python(code), stdout=subprocess.PIPE) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
        try:
            parent.communicate(timeout=120)  # which ends once no process holds the pipe
        except subprocess.TimeoutExpired:
            worker.kill()
            pytest.fail("the worker stayed")


def test_compiled_code_that_was_cut_short_is_compiled_again_with_no_warning(tmp_path):
    code = """
        import os
        from disc_jax.caches import compiled_code_variables
        os.environ.update(compiled_code_variables(), JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS="0")
        import jax
        jax.jit(lambda x: x + 1)(1.0), jax.jit(lambda x: x * 3)(1.0)
    """
    settings = {k: v for k, v in os.environ.items() if k != "JAX_COMPILATION_CACHE_DIR"}
    settings["DISC_JAX_CACHE"] = str(tmp_path)
    subprocess.run(python(code), env=settings, check=True)
    cut, whole = tmp_path.glob("compiled/*-cache")
    size, written = cut.stat().st_size, whole.stat().st_mtime_ns
    cut.write_bytes(cut.read_bytes()[: size // 2])
    again = subprocess.run(python(code), env=settings, capture_output=True, text=True)
    assert again.returncode == 0 and "Error reading" not in again.stderr
    assert cut.stat().st_size > 0.9 * size and whole.stat().st_mtime_ns == written


def test_words_that_differ_in_their_marks_get_names_of_their_own():
    words = ["कल", "कला", "काल", "किला"]
    assert [*map(safe_name, words)] == words
    assert safe_name("../e\u0301te\u0301 \u0301") == "été"


def test_the_version_is_the_same_wherever_it_stands():
    assert (
        tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"] == dj.__version__
    )
    assert f"\nversion: {dj.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert (
        dj.__version__
        in (ROOT / "docs/reference.md").read_text("utf-8").partition("## Upgrading")[2]
    )
