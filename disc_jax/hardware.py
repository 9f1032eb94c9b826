"""The cores, memory, device and precision that work runs on."""

import contextlib
import contextvars
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import jax
import jax.experimental
import loky
import psutil
import threadpoolctl

_MEMORY_LIMITS = (
    Path("/sys/fs/cgroup/memory.max"),
    Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"),
)
_core_limit: contextvars.ContextVar[int | None] = contextvars.ContextVar("cores", default=None)


def usable_cores() -> int:
    """How many cores to use, within a container's limit and the process's affinity."""
    return _core_limit.get() or int(loky.cpu_count())


def spare_bytes() -> int:
    """The memory that new processes could have, within any limit that a container sets."""
    spare = psutil.virtual_memory().available
    for file in _MEMORY_LIMITS:
        with contextlib.suppress(OSError, ValueError):  # there is none, or it says "max"
            spare = min(spare, int(file.read_text()) - psutil.Process().memory_info().rss)
    return spare


@contextlib.contextmanager
def limited_to(cores: int) -> Iterator[None]:
    token = _core_limit.set(cores)
    try:
        yield
    finally:
        _core_limit.reset(token)


@contextlib.contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread. On small matrices more gain nothing, and spin between products."""
    with _blas().limit(limits=1):
        yield


@functools.cache
def _blas() -> Any:
    return threadpoolctl.ThreadpoolController().select(user_api="blas")


def platform() -> str:
    """Where JAX would compute now: "cpu", "gpu" or "tpu"."""
    device = jax.config.values["jax_default_device"]
    if device is None:
        return jax.default_backend()
    return device if isinstance(device, str) else device.platform


def is_quick_in_bfloat16() -> bool:
    """Whether JAX would compute on a CPU that has instructions for it. Only Linux is asked."""
    try:
        return platform() == "cpu" and "avx512_bf16" in Path("/proc/cpuinfo").read_text()
    except OSError:
        return False


def device_in_use() -> tuple[str, int]:
    """The default device's platform and number, by which another process can find it."""
    chosen, among = jax.config.values["jax_default_device"], jax.local_devices(backend=platform())
    return platform(), among.index(chosen) if chosen in among else 0


def on_device(kind: str, number: int) -> Any:
    """A context for what `device_in_use` gave."""
    return jax.default_device(jax.local_devices(backend=kind)[number])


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
