import functools
import gc
import os
import shutil
import sys
import tempfile
from pathlib import Path

import hypothesis
import jax
import matplotlib
import pytest
from simplemma.strategies import DEFAULT_DICTIONARY_FACTORY

import disc_jax as dj
from disc_jax.corpus.readers import rdata_layout
from disc_jax.encoders import MissingWeights, bases, weights
from disc_jax.inference import compiling
from tests import offline, xla_flags

TESTS = Path(__file__).resolve().parent
SHARED_DATA = TESTS.parents[1] / "shared" / "data"
if (SHARED_DATA / "labelled").is_dir():
    os.environ.setdefault("DISC_JAX_DATA", str(SHARED_DATA / "labelled"))

sys.addaudithook(offline.refuse_other_hosts)
matplotlib.use("agg")
gc.set_threshold(20_000)  # tracing makes many small objects, and every test ends in a collection
# The tests use more languages than simplemma keeps, and a dictionary takes seconds to load.
DEFAULT_DICTIONARY_FACTORY.__init__(cache_max_size=32)
hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None
)
hypothesis.settings.load_profile("seeded")


def pytest_configure(config):
    """Workers and child processes share their caches. Only compiled code outlasts the run."""
    os.environ["HF_HUB_OFFLINE"] = "1"
    os.environ["DISC_JAX_ENGLISH_ENCODER"] = "default"  # the tests of the other undo this
    if hasattr(config, "workerinput"):
        return
    embeddings = tempfile.TemporaryDirectory()
    config.add_cleanup(embeddings.cleanup)
    os.environ["DISC_JAX_CACHE"] = embeddings.name
    os.environ.setdefault("XLA_FLAGS", xla_flags.to_compile_quickly())
    # Each core already has a worker, and idle threads would spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    compiled = config.cache.mkdir("compiled")
    compiled.chmod(0o700)  # its entries are executable
    os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(compiled))
    os.environ.setdefault("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0")


def pytest_make_parametrize_id(val, argname):
    """A packed file holds the time of its packing, and the workers must agree on every name."""
    return argname if isinstance(val, bytes) else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a file's fits on one worker, and what the files of two folders share."""
    for item in items:
        folders = {"corpus", "workbench"} & {*item.path.relative_to(TESTS).parts[:-1]}
        item.add_marker(pytest.mark.xdist_group(min(folders, default=item.path.stem)))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item):
    """Leave brief runs unoptimised: the code compiles in a third of the time, and runs slower.

    The `simulation`'s code is always optimised, because so many tests share it.
    """
    is_brief = not item.get_closest_marker("samples_long") and "simulation" not in item.fixturenames
    jax.config.update("jax_disable_most_optimizations", is_brief)
    with pytest.MonkeyPatch.context() as patch:
        if is_brief:  # so that a long run never finds a slow program in the store
            patch.setattr(compiling, "ONE_THREAD", (*compiling.ONE_THREAD, *compiling.HASTY))
        return (yield)


def pytest_runtest_teardown():
    """Or each full collection would walk all the dictionaries and programs of earlier tests."""
    gc.collect()
    gc.freeze()


def _unavailable(reason, expected=True):
    if os.environ.get("CI") and expected:
        pytest.fail(f"CI must have this: {reason}")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def labelled():
    """Load a published set by name, or skip where its files cannot be had."""

    # Parsing a set's R file takes seconds, and its vectors and its tests each read it again.
    patch = pytest.MonkeyPatch()
    patch.setattr(rdata_layout, "r_objects", functools.cache(rdata_layout.r_objects))

    @functools.cache
    def attempt(name):
        try:
            return dj.datasets.load(name)
        except dj.InputError as error:
            return error

    def load(name):
        data = attempt(name)
        if isinstance(data, dj.InputError):
            _unavailable(str(data))
        return data

    yield load
    patch.undo()


@pytest.fixture(scope="session")
def sample():
    """The path of a real sample corpus, kept beside the folder that DISC_JAX_DATA names."""

    def find(relative):
        path = Path(os.environ.get("DISC_JAX_DATA", SHARED_DATA / "labelled")).parent / relative
        if not path.exists():
            reason = f"the sample {relative} is not beside the DISC_JAX_DATA folder"
            _unavailable(reason, expected="DISC_JAX_DATA" in os.environ)
        return path

    return find


@pytest.fixture(scope="session")
def base_files():
    """An encoder's files by its name, or a skip where they have not been fetched."""

    @functools.cache
    def find(name):
        try:
            return weights.find_files(bases.BASES[name])
        except MissingWeights:
            _unavailable(f"the base weights are needed: python -m tests.fetch_weights {name}")

    return find


@pytest.fixture(scope="session")
def base_folder(base_files, tmp_path_factory):
    """The English encoder's two files."""
    folder = tmp_path_factory.mktemp("base")
    for name, path in base_files("default").items():
        shutil.copy(path, folder / name)
    return folder


@pytest.fixture(scope="session")
def simulation():
    """Two clear senses, in two genres and four periods. Tests share its shape, and so its code."""
    return dj.simulate(dj.DiSC(senses=2), periods=4, snippets=30, words=30, genres=2, seed=3)


@pytest.fixture(scope="session")
def fitted(simulation):
    return dj.fit(simulation.data, dj.DiSC(senses=2), starts=4)
