"""Flags under which XLA compiles sooner, and its code runs about as fast on small arrays.

Run as a module, this prints them.
"""

import os
import subprocess
import sys

_LIGHTLY_OPTIMISED = "--xla_backend_optimization_level=1"
_LESS_STABLE = "--xla_cpu_use_fusion_emitters=false --xla_cpu_parallel_codegen_split_count=1"


def to_compile_quickly():
    """XLA aborts on a flag that it does not know, so another process tries them first."""
    flags = f"{_LIGHTLY_OPTIMISED} {_LESS_STABLE}"
    trial = [sys.executable, "-c", "import jax; jax.devices()"]
    ran = subprocess.run(trial, env=os.environ | {"XLA_FLAGS": flags}, capture_output=True)
    return _LIGHTLY_OPTIMISED if ran.returncode else flags


if __name__ == "__main__":
    print(to_compile_quickly())
