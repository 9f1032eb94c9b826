"""The samplers by name, and which models each can fit."""

from disc_jax.errors import InputError
from disc_jax.models import MODELS, Model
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
    if sampler.supports(model):
        return sampler
    samplers = [name for name, other in SAMPLERS.items() if other().supports(model)]
    models = [name for name, other in MODELS.items() if sampler.supports(other(model.senses))]
    limit = ", without the document effect" if model.document_effect else ""
    raise InputError(
        f"The {sampler.name} sampler cannot fit this {type(model).__name__} model. It fits "
        f"{', '.join(models)}{limit}. This model works with {', '.join(samplers)}."
    )
