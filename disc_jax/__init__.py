"""Measure how the senses of a word change over time, with honest uncertainty."""

import importlib
from typing import TYPE_CHECKING, Any

from disc_jax.errors import DataWarning, FitWarning, InputError

if TYPE_CHECKING:
    from disc_jax import datasets, samplers
    from disc_jax.corpus import Snippets, read_many, read_snippets
    from disc_jax.models import GASC, SCAN, DiSC, EDiSC, Simulation, simulate
    from disc_jax.posterior import Comparison, Diagnostics, Fit, Score, compare, fit, load
    from disc_jax.ranking import rank
    from disc_jax.vectors import Vectors, learn_vectors, read_vectors

__version__ = "0.1.0"

# Names load on first use, so reading a corpus never pays for JAX.
_HOMES = {
    **dict.fromkeys(("Snippets", "read_many", "read_snippets"), "corpus"),
    **dict.fromkeys(("DiSC", "EDiSC", "GASC", "SCAN", "Simulation", "simulate"), "models"),
    **dict.fromkeys(("Vectors", "learn_vectors", "read_vectors"), "vectors"),
    **dict.fromkeys(("Diagnostics", "Fit", "Score", "fit", "load"), "posterior"),
    **dict.fromkeys(("Comparison", "compare"), "posterior"),
    "rank": "ranking",
}
_SUBPACKAGES = ("datasets", "samplers")

__all__ = [
    "GASC",
    "SCAN",
    "Comparison",
    "DataWarning",
    "DiSC",
    "Diagnostics",
    "EDiSC",
    "Fit",
    "FitWarning",
    "InputError",
    "Score",
    "Simulation",
    "Snippets",
    "Vectors",
    "compare",
    "datasets",
    "fit",
    "learn_vectors",
    "load",
    "rank",
    "read_many",
    "read_snippets",
    "read_vectors",
    "samplers",
    "simulate",
]


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return importlib.import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
