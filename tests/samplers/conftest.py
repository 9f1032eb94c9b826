import jax
import pytest

from disc_jax.inference import compiling


@pytest.fixture(autouse=True)
def _compile_quickly(monkeypatch):
    """These tests compile some thirty kernels and run each for a moment."""
    monkeypatch.setattr(compiling, "ONE_THREAD", compiling.ONE_THREAD + compiling.HASTY)
    was_off = jax.config.read("jax_disable_most_optimizations")
    jax.config.update("jax_disable_most_optimizations", True)
    yield
    jax.config.update("jax_disable_most_optimizations", was_off)
