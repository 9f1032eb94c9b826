"""The published, sense-labelled data sets, and the corpus of the demo."""

from disc_jax.datasets.demo import DEMO_CREDIT, demo_corpus
from disc_jax.datasets.labelled import load
from disc_jax.datasets.word_vectors import vectors

__all__ = ["DEMO_CREDIT", "demo_corpus", "load", "vectors"]
