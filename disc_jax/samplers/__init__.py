"""The samplers. Pass one to `fit` by name, or as an object to change its settings."""

from disc_jax.samplers.aux_uniform import AuxUniform
from disc_jax.samplers.base import Sampler
from disc_jax.samplers.hmc import HMC
from disc_jax.samplers.joint_hmc import JointHMC
from disc_jax.samplers.mala import MALA
from disc_jax.samplers.mala_hmc import MalaHMC
from disc_jax.samplers.nuts import NUTS
from disc_jax.samplers.polya_gamma import PolyaGamma
from disc_jax.samplers.polya_gamma_approx import PolyaGammaApprox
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
