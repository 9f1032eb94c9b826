"""The samplers by name, and which models each can fit."""

from disc_jax.errors import InputError
from disc_jax.models import Model
from disc_jax.samplers.base import Sampler
from disc_jax.samplers.joint_hmc import JointHMC
from disc_jax.samplers.nuts import NUTS
from disc_jax.samplers.paper.aux_uniform import AuxUniform
from disc_jax.samplers.paper.mala_hmc import HMC, MALA, MalaHMC
from disc_jax.samplers.paper.polya_gamma import PolyaGamma, PolyaGammaApprox
from disc_jax.samplers.svi import SVI
from disc_jax.validation import position_of

SAMPLERS: dict[str, type[Sampler]] = {
    sampler.name: sampler
    for sampler in (
        *(JointHMC, NUTS, MALA, HMC, MalaHMC),
        *(AuxUniform, PolyaGamma, PolyaGammaApprox, SVI),
    )
}


def resolve_sampler(sampler: str | Sampler, model: Model) -> Sampler:
    """Turn a name into a sampler, and refuse a pair that cannot work."""
    if not isinstance(sampler, Sampler):
        position_of("sampler", sampler, SAMPLERS)
        sampler = SAMPLERS[sampler]()
    if reason := sampler.refusal(model):
        others = [name for name, other in SAMPLERS.items() if not other().refusal(model)]
        raise InputError(f"{reason} This model works with {', '.join(others)}.")
    return sampler
