"""The cores, device and precision that work runs on."""

import contextlib
import contextvars
import os
from collections.abc import Callable, Iterator
from typing import Any

import jax
import jax.experimental

_core_limit: contextvars.ContextVar[int | None] = contextvars.ContextVar("cores", default=None)


def usable_cores() -> int:
    if limit := _core_limit.get():
        return limit
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def limited_to(cores: int) -> Iterator[None]:
    token = _core_limit.set(cores)
    try:
        yield
    finally:
        _core_limit.reset(token)


def platform() -> str:
    """Where JAX would compute now: "cpu", "gpu" or "tpu"."""
    device = jax.config.values["jax_default_device"]
    if device is None:
        return jax.default_backend()
    return device if isinstance(device, str) else device.platform


def uses_float64() -> bool:
    return bool(jax.config.values["jax_enable_x64"])


def float64(enabled: bool) -> Any:
    """A context with that precision. JAX moved the function in version 0.8."""
    home: Any = jax if hasattr(jax, "enable_x64") else jax.experimental
    return home.enable_x64(enabled)


def as_in_this_thread(work: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """`work` for another thread, which would not see the caller's `with jax.…` blocks."""
    device, wide = jax.config.values["jax_default_device"], uses_float64()

    def carried(argument: Any) -> Any:
        with jax.default_device(device), float64(wide):
            return work(argument)

    return carried
