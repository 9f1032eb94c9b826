"""A model is a prior and its evidence. Read `literal.py` first: it is DiSC in a dozen lines."""

from disc_jax.models.base import Model
from disc_jax.models.context_disc import ContextDiSC
from disc_jax.models.disc import DiSC
from disc_jax.models.edisc import EDiSC
from disc_jax.models.gasc import GASC, SCAN

MODELS: dict[str, type[Model]] = {
    model.__name__: model for model in (DiSC, EDiSC, SCAN, GASC, ContextDiSC)
}

__all__ = ["GASC", "MODELS", "SCAN", "ContextDiSC", "DiSC", "EDiSC", "Model"]
