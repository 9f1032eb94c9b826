import jax
import pytest

from disc_jax.inference import chains

# These tests compile some thirty kernels and run each for a moment.
_FAST_COMPILATION = {"xla_backend_optimization_level": 0, "xla_cpu_use_fusion_emitters": False}


def _is_known(name, value):
    try:
        jax.jit(abs, compiler_options={name: value})(1.0)
    except jax.errors.JaxRuntimeError:
        return False
    return True


@pytest.fixture(scope="session")
def _quickly_compiled_chains():
    options = {name: value for name, value in _FAST_COMPILATION.items() if _is_known(name, value)}
    return jax.jit(chains._advance, static_argnums=(0, 1, 2), compiler_options=options)


@pytest.fixture(autouse=True)
def _compile_quickly(monkeypatch, _quickly_compiled_chains):
    monkeypatch.setattr(chains, "_advance", _quickly_compiled_chains)
    was_off = jax.config.read("jax_disable_most_optimizations")
    jax.config.update("jax_disable_most_optimizations", True)
    yield
    jax.config.update("jax_disable_most_optimizations", was_off)
