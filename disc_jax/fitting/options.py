"""The arguments of `fit`, checked before any long work and made into a `Request`."""

import dataclasses
from typing import Any

from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.inference import hardware
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.request import Request, Settings
from disc_jax.models import MODELS, Model
from disc_jax.models.guidance import Labels, SeedWords, read_guidance, sense_names
from disc_jax.samplers import Sampler
from disc_jax.samplers.registry import resolve_sampler
from disc_jax.validation import position_of, whole_number

# One chain's state and one chunk of draws take some tens of times this many floats.
MAX_PARAMETERS = 20_000_000


def prepare(
    data: Snippets,
    model: Model,
    *,
    labels: Labels = False,
    seed_words: SeedWords = None,
    sampler: str | Sampler = "joint-hmc",
    mode: int = 1,
    **numbers: Any,
) -> Request:
    """The options are those of `fit`."""
    check_kinds(data, model)
    guide = read_guidance(labels, seed_words, data)
    guide.check_room(model.senses)
    model = model.for_data(data)
    bound = BoundModel(model, model.view(data), guide.known, guide.seeds)
    _check_uses(bound)
    _check_size(bound)
    sampler = resolve_sampler(sampler, model)
    settings = settings_for(sampler, **numbers)
    return Request(
        bound,
        sense_names(guide.names, model.senses),
        sampler,
        settings,
        whole_number("mode", mode, 1, settings.starts),
        (*model.notes(data), *guide.notes),
    )


def settings_for(sampler: Sampler, chain_method: str = "auto", **numbers: Any) -> Settings:
    for name in numbers:
        position_of("option", name, [field.name for field in dataclasses.fields(Settings)])
    if chain_method == "auto":
        chain_method = "threads" if hardware.platform() == "cpu" else "vectorized"
    for name in "warmup", "draws", "starts":
        if numbers.get(name) is None:
            numbers[name] = getattr(sampler, f"default_{name}")
    return Settings(chain_method=chain_method, **numbers)


def check_kinds(data: Any, model: Any) -> None:
    if not isinstance(data, Snippets):
        raise InputError(
            f"The data must be Snippets, not {type(data).__name__}. Make them with "
            "read_snippets, Snippets.from_tokens or datasets.load, and pass them first."
        )
    check_model(model)


def check_model(model: Any) -> None:
    if not isinstance(model, Model):
        raise InputError(
            f"The model must be one of {', '.join(MODELS)} with its number of senses, such as "
            f"DiSC(senses=3), not {model!r}."
        )


def _check_uses(bound: BoundModel) -> None:
    model, uses = bound.model, bound.has_evidence.sum()
    if uses < 2 * model.senses:
        raise InputError(
            f"Too few uses: {uses} of the {len(bound.data)} snippets have {model.evidence_noun}, "
            f"and senses={model.senses} needs at least {2 * model.senses} (dozens a sense for a "
            f"useful answer). Try fewer senses, {model.evidence[0].cure}."
        )


def _check_size(bound: BoundModel) -> None:
    data = bound.data
    if bound.parameter_count > MAX_PARAMETERS:
        raise InputError(
            f"With {len(data.vocabulary):,} words, {len(data.periods)} periods and "
            f"{bound.model.senses} senses, this model has {bound.parameter_count:,} parameters, "
            f"and the limit is {MAX_PARAMETERS:,}. Raise `min_count`, or use wider periods."
        )
