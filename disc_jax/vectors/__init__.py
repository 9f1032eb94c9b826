"""Word vectors for EDiSC: given, read from a file, or learned from a corpus."""

from disc_jax.vectors.learning import learn_vectors
from disc_jax.vectors.table import Vectors
from disc_jax.vectors.text_file import read_vectors

__all__ = ["Vectors", "learn_vectors", "read_vectors"]
