"""Measure how the senses of a word change over time, with honest uncertainty."""

import importlib
from typing import TYPE_CHECKING, Any

from disc_jax.errors import DataWarning, FitWarning, InputError
from disc_jax.version import VERSION

if TYPE_CHECKING:
    from disc_jax import datasets, samplers
    from disc_jax.analysis.diagnostics import Diagnostics
    from disc_jax.analysis.labels.scoring import Score
    from disc_jax.corpus import Snippets, read_many, read_snippets
    from disc_jax.encoders.embedding import embed
    from disc_jax.fitting.compare import Comparison, compare
    from disc_jax.fitting.fit import fit
    from disc_jax.models import GASC, SCAN, ContextDiSC, DiSC, EDiSC
    from disc_jax.models.simulation import Simulation, simulate
    from disc_jax.posterior.result import Fit, load
    from disc_jax.posterior.trend import Trend
    from disc_jax.ranking.rank import rank
    from disc_jax.ranking.scan import scan
    from disc_jax.vectors import Vectors, learn_vectors, read_vectors

__version__ = VERSION

# Names load on first use, so reading a corpus never pays for JAX.
_HOMES = {
    **dict.fromkeys(("Snippets", "read_many", "read_snippets"), "corpus"),
    **dict.fromkeys(("ContextDiSC", "DiSC", "EDiSC", "GASC", "SCAN"), "models"),
    **dict.fromkeys(("Simulation", "simulate"), "models.simulation"),
    **dict.fromkeys(("Vectors", "learn_vectors", "read_vectors"), "vectors"),
    **dict.fromkeys(("Fit", "load"), "posterior.result"),
    **dict.fromkeys(("Comparison", "compare"), "fitting.compare"),
    "Diagnostics": "analysis.diagnostics",
    "Score": "analysis.labels.scoring",
    "Trend": "posterior.trend",
    "embed": "encoders.embedding",
    "fit": "fitting.fit",
    "rank": "ranking.rank",
    "scan": "ranking.scan",
}
_SUBPACKAGES = ("datasets", "samplers")

__all__ = [
    "GASC",
    "SCAN",
    "Comparison",
    "ContextDiSC",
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
    "Trend",
    "Vectors",
    "compare",
    "datasets",
    "embed",
    "fit",
    "learn_vectors",
    "load",
    "rank",
    "read_many",
    "read_snippets",
    "read_vectors",
    "samplers",
    "scan",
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
