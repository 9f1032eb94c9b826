"""From dated text to Snippets."""

import importlib
from typing import TYPE_CHECKING, Any

from disc_jax.corpus.snippets.value import Snippets
from disc_jax.corpus.time.timeline import Timeline

if TYPE_CHECKING:
    from disc_jax.corpus.reading import read_many, read_snippets

__all__ = ["Snippets", "Timeline", "read_many", "read_snippets"]


def __getattr__(name: str) -> Any:
    """Load the readers on first use, so that `disc-jax --help` does not wait for them."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.reading"), name)
