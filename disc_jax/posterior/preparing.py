"""A request for a fit, checked before any long work."""

import dataclasses
from typing import Any

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.inference import hardware
from disc_jax.inference.settings import Settings
from disc_jax.inference.target import Target
from disc_jax.models import MODELS, Model
from disc_jax.posterior.supervision import Labels, SeedWords, guidance, sense_names
from disc_jax.samplers import Sampler
from disc_jax.samplers.registry import resolve_sampler
from disc_jax.validation import position_of, whole_number

# One chain's state and one chunk of draws take some tens of times this many floats.
MAX_PARAMETERS = 20_000_000


@dataclasses.dataclass(frozen=True, eq=False)
class Request:
    target: Target
    senses: tuple[str, ...]
    sampler: Sampler
    settings: Settings
    mode: int  # counted from 1
    notes: tuple[str, ...] = ()  # what of the user's input goes unused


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
    _check_uses(data, model.senses)
    guide = guidance(labels, seed_words, data)
    guide.check_room(model.senses)
    model = model.bound(data)
    target = Target(model, model.view(data), guide.known, guide.seeds)
    _check_size(target)
    sampler = resolve_sampler(sampler, model)
    settings = settings_for(sampler, **numbers)
    return Request(
        target,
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


def _check_uses(data: Snippets, senses: int) -> None:
    uses = np.count_nonzero(data.lengths)
    if uses < 2 * senses:
        raise InputError(
            f"Too few uses: {uses} of the {len(data)} snippets have context words, and "
            f"senses={senses} needs at least {2 * senses} (dozens a sense for a "
            "useful answer). Add text, lower `min_count`, widen the `window`, "
            "or ask for fewer senses."
        )


def _check_size(target: Target) -> None:
    data = target.data
    if target.parameter_count > MAX_PARAMETERS:
        raise InputError(
            f"With {len(data.vocabulary):,} words, {len(data.periods)} periods and "
            f"{target.model.senses} senses, this model has {target.parameter_count:,} parameters, "
            f"and the limit is {MAX_PARAMETERS:,}. Raise `min_count`, or use wider periods."
        )
