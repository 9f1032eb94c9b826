"""Many words from one corpus, ranked by how much they changed."""

from disc_jax.ranking.ranking import rank

__all__ = ["rank"]
