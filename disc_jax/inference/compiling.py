"""Compiled programs, of which only the latest are kept.

`jax.jit` keeps one for every shape that it has seen, which over a vocabulary is a leak.
"""

import functools
from collections.abc import Callable, Hashable
from typing import Any

import jax

from disc_jax import hardware

Options = tuple[tuple[str, Any], ...]

# For a program that runs only a few times, compiling is the whole cost.
HASTY: Options = (("xla_backend_optimization_level", 0), ("xla_cpu_use_fusion_emitters", False))
# On small arrays, handing work to XLA's own threads costs more than the work.
ONE_THREAD: Options = (
    ("xla_disable_hlo_passes", "cpu-parallel-task-assigner"),
    ("xla_cpu_multi_thread_eigen", False),
)

# A fit needs three programs for each model and size of data.
_KEPT = 36


def program(
    function: Callable[..., Any], *fixed: Hashable, like: Any, options: Options = ()
) -> Callable[..., Any]:
    """`function` with its first arguments `fixed`, for data of the shapes in `like`."""
    usable = tuple(filter(_is_known, options)) if hardware.platform() == "cpu" else ()
    return _program(function, fixed, usable, shapes_of(like))


def shapes_of(tree: Any) -> Hashable:
    leaves, structure = jax.tree.flatten(tree)
    return structure, tuple((leaf.shape, str(leaf.dtype)) for leaf in leaves)


@functools.lru_cache(_KEPT)
def _program(
    function: Callable[..., Any], fixed: tuple[Hashable, ...], options: Options, shapes: Hashable
) -> Callable[..., Any]:
    return jax.jit(functools.partial(function, *fixed), compiler_options=dict(options))


@functools.cache
def _is_known(option: tuple[str, Any]) -> bool:
    """XLA's options come and go between versions."""
    try:
        jax.jit(lambda: 0, compiler_options=dict([option])).lower().compile()
    except jax.errors.JaxRuntimeError:
        return False
    return True
