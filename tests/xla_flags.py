"""Flags under which XLA compiles five times sooner, and its code runs three times slower.

Most tests compile a sampler and run it for a moment. Run as a module, this prints the flags.
"""

import os
import subprocess
import sys

_UNOPTIMISED = "--xla_backend_optimization_level=0"


def to_compile_quickly():
    """XLA aborts on a flag that it does not know, so the less stable one is tried first."""
    flags = f"{_UNOPTIMISED} --xla_cpu_use_fusion_emitters=false"
    trial = [sys.executable, "-c", "import jax; jax.devices()"]
    ran = subprocess.run(trial, env=os.environ | {"XLA_FLAGS": flags}, capture_output=True)
    return _UNOPTIMISED if ran.returncode else flags


if __name__ == "__main__":
    print(to_compile_quickly())
