"""From dated text to Snippets."""

from disc_jax.corpus.snippets import Snippets
from disc_jax.corpus.timeline import Timeline

__all__ = ["Snippets", "Timeline"]
