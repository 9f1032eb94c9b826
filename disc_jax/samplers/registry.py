"""The samplers by name, and which models each can fit."""

from disc_jax import samplers
from disc_jax.errors import InputError
from disc_jax.models import Model
from disc_jax.samplers import Sampler
from disc_jax.validation import position_of

SAMPLERS: dict[str, type[Sampler]] = {
    sampler.name: sampler
    for sampler in (
        *(samplers.JointHMC, samplers.NUTS, samplers.MALA, samplers.HMC, samplers.MalaHMC),
        *(samplers.AuxUniform, samplers.PolyaGamma, samplers.PolyaGammaApprox, samplers.SVI),
    )
}


def resolve_sampler(sampler: str | Sampler, model: Model) -> Sampler:
    """Turn a name into a sampler, and refuse a pair that cannot work."""
    if not isinstance(sampler, Sampler):
        position_of("sampler", sampler, SAMPLERS)
        sampler = SAMPLERS[sampler].suited_to(model)
    if reason := sampler.refusal(model):
        others = [name for name, other in SAMPLERS.items() if not other().refusal(model)]
        raise InputError(f"{reason} This model works with {', '.join(others)}.")
    return sampler
