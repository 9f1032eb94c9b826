import tracemalloc
import warnings

import pytest

import disc_jax as dj


@pytest.fixture(autouse=True)
def no_unexpected_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", dj.DataWarning)
        yield


@pytest.fixture
def write(tmp_path):
    """Write text or bytes exactly, under a name that may have folders."""

    def to_file(name, content, encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
        return path

    return to_file


@pytest.fixture(scope="session")
def read():
    """read_snippets for texts so short that every word is rare."""

    def read_small(source, target="bank", **options):
        return dj.read_snippets(source, target, **{"min_count": 1} | options)

    return read_small


@pytest.fixture(scope="session")
def read_texts(read):
    """The same for texts given in place, one a year from 1850."""
    import pandas as pd

    def from_texts(*texts, target="bank", **options):
        frame = pd.DataFrame({"year": range(1850, 1850 + len(texts)), "text": list(texts)})
        return read(frame, target, **options)

    return from_texts


@pytest.fixture(scope="session")
def with_peak():
    """A call's result, and the most memory that it held."""

    def measured(work, *arguments):
        tracemalloc.start()
        try:
            return work(*arguments), tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    return measured
