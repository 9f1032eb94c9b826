"""The published, sense-labelled data sets, and the corpus of the demo."""

from disc_jax.datasets.demo import DEMO_CREDIT, demo_corpus
from disc_jax.datasets.labelled import load

__all__ = ["DEMO_CREDIT", "demo_corpus", "load"]
