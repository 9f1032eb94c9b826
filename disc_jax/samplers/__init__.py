"""The samplers. Pass one to `fit` by name, or as an object to change its settings."""

from disc_jax.samplers.base import Sampler
from disc_jax.samplers.joint_hmc import JointHMC
from disc_jax.samplers.nuts import NUTS

__all__ = ["NUTS", "JointHMC", "Sampler"]
