"""The samplers. Pass one to `fit` by name, or as an object to change its settings."""

from disc_jax.samplers.base import Sampler
from disc_jax.samplers.joint_hmc import JointHMC
from disc_jax.samplers.nuts import NUTS
from disc_jax.samplers.paper.aux_uniform import AuxUniform
from disc_jax.samplers.paper.mala_hmc import HMC, MALA, MalaHMC
from disc_jax.samplers.paper.polya_gamma import PolyaGamma, PolyaGammaApprox
from disc_jax.samplers.svi import SVI

__all__ = [
    "HMC",
    "MALA",
    "NUTS",
    "SVI",
    "AuxUniform",
    "JointHMC",
    "MalaHMC",
    "PolyaGamma",
    "PolyaGammaApprox",
    "Sampler",
]
