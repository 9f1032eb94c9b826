"""From dated text to Snippets."""

from disc_jax.corpus.reading import read_many, read_snippets
from disc_jax.corpus.snippets.value import Snippets
from disc_jax.corpus.time.timeline import Timeline

__all__ = ["Snippets", "Timeline", "read_many", "read_snippets"]
