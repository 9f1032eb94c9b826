"""From a use of a word to its contextual embedding."""

from disc_jax.encoders.cache import cached_uses
from disc_jax.encoders.encoder import Encoder
from disc_jax.encoders.loading import load_encoder
from disc_jax.encoders.weights import MissingWeights

__all__ = ["Encoder", "MissingWeights", "cached_uses", "load_encoder"]
