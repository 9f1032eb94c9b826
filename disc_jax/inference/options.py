"""The arguments of `fit`, checked before any long work and made into a `Request`."""

import dataclasses
from typing import Any

from disc_jax import hardware
from disc_jax.corpus import Snippets
from disc_jax.encoders.definitions import embed_definitions
from disc_jax.errors import InputError
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.request import Request, Settings
from disc_jax.models import MODELS, Model
from disc_jax.models.guidance import Definitions, Labels, SeedWords, read_guidance, sense_names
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
    definitions: Definitions = None,
    sampler: str | Sampler = "joint-hmc",
    mode: int = 1,
    **numbers: Any,
) -> Request:
    """Check the options of `fit`, and make a request, which is `completed` before it is run."""
    check_kinds(data, model)
    guide = read_guidance(labels, seed_words, definitions, data)
    guide.check_room(model.senses)
    model = model.for_data(data)
    bound = BoundModel(model, model.view(data), guide.known, guide.seeds, None, guide.definitions)
    if guide.definitions:
        _check_definable(model, data)
    if not model.must_embed(data):
        _check_evidence(bound)
    sampler = resolve_sampler(sampler, model)
    settings = settings_for(sampler, **numbers)
    return Request(
        bound,
        sense_names(guide.names, model.senses),
        sampler,
        settings,
        whole_number("mode", mode, 1, settings.starts),
        guide.notes,
    )


def completed(request: Request, progress: bool | None, earlier: Request | None = None) -> Request:
    """The request with its embeddings, which an `earlier` one for the same data may have."""
    bound = request.bound
    data = bound.model.embedded(earlier.bound.data if earlier else bound.data, progress)
    if data is not bound.data or bound.definitions:
        defined = embed_definitions(bound.definitions, data) if bound.definitions else None
        bound = dataclasses.replace(bound, data=data, defined=defined)
        _check_evidence(bound)
    notes = (*bound.model.notes(data), *request.notes)
    return dataclasses.replace(request, bound=bound, notes=notes)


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


def _check_definable(model: Model, data: Snippets) -> None:
    if not model.reads_embeddings:
        raise InputError(
            f"`definitions` need the model ContextDiSC, and not {model.name}. With this model, "
            "name the senses by `seed_words`."
        )
    if not model.must_embed(data) and data.encoder is None:
        raise InputError(
            "`definitions` must be embedded as the uses were, and these embeddings are your own. "
            "Name their `encoder`, or guide the fit by `seed_words` or `labels`."
        )


def _check_evidence(bound: BoundModel) -> None:
    data, model, uses = bound.data, bound.model, bound.has_evidence.sum()
    if uses < 2 * model.senses:
        raise InputError(
            f"Too few uses: {uses} of the {len(bound.data)} snippets have {model.evidence_noun}, "
            f"and senses={model.senses} needs at least {2 * model.senses} (dozens a sense for a "
            f"useful answer). {model.evidence[0].cure}"
        )
    if bound.parameter_count > MAX_PARAMETERS:
        raise InputError(
            f"With {len(data.vocabulary):,} words, {len(data.periods)} periods and "
            f"{bound.model.senses} senses, this model has {bound.parameter_count:,} parameters, "
            f"and the limit is {MAX_PARAMETERS:,}. Raise `min_count`, or use wider periods."
        )
