"""From snippets and a model to a `Fit`."""

import dataclasses

import numpy as np

from disc_jax.checks import whole_number
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.inference.settings import Settings
from disc_jax.inference.target import Target
from disc_jax.models import MODELS, Model
from disc_jax.posterior.result import Fit
from disc_jax.posterior.running import announce, search_and_sample
from disc_jax.posterior.supervision import Labels, known_senses
from disc_jax.samplers import Sampler
from disc_jax.samplers.registry import resolve_sampler

# One chain's state and one chunk of draws take some tens of times this many floats.
MAX_PARAMETERS = 20_000_000


def fit(
    data: Snippets,
    model: Model,
    *,
    seed: int = Settings.seed,
    labels: Labels = False,
    sampler: str | Sampler = "joint-hmc",
    chains: int = Settings.chains,
    warmup: int | None = None,
    draws: int | None = None,
    max_draws: int = Settings.max_draws,
    thin: int = Settings.thin,
    starts: int = Settings.starts,
    mode: int = 1,
    word_draws: int | None = None,
    progress: bool | None = None,
) -> Fit:
    """Find the senses of a word and their prevalence over time.

    Args:
        data: The uses of the word.
        model: For example `DiSC(senses=3)`.
        seed: The same seed gives the same result.
        labels: Senses to treat as known: True for the labels in `data`, a label or None for
            each snippet, or {snippet number: label}. Otherwise no label reaches the sampler.
        sampler: A name, or an object from `disc_jax.samplers` with other settings.
        chains: How many chains sample the chosen mode. They share the cores.
        warmup: Tuning iterations for each chain. The default depends on the sampler.
        draws: Draws for each chain. Without it, sampling goes on until every prevalence has
            R-hat ≤ 1.01 and ESS ≥ 400, or until `max_draws`.
        thin: Iterations for each draw.
        starts: How many random starts look for modes.
        mode: Which of the modes to sample, counting from the best.
        word_draws: The most draws of the word-level parameters to keep, over all chains. The
            default is 1,000, or all of them when `draws` is set, within 256 MB.
        progress: Whether to show a bar. By default it shows in a terminal or a notebook.
    """
    target = checked_target(data, model)
    known, senses = known_senses(labels, data, model.senses)
    target = dataclasses.replace(target, known=known)
    sampler = resolve_sampler(sampler, model)
    settings = Settings(
        seed=seed,
        chains=chains,
        warmup=sampler.default_warmup if warmup is None else warmup,
        draws=draws,
        max_draws=max_draws,
        thin=thin,
        starts=starts,
        word_draws=word_draws,
    )
    whole_number("mode", mode, 1, settings.starts)
    return Fit(announce(search_and_sample(target, senses, sampler, settings, mode, progress)))


def checked_target(data: Snippets, model: Model) -> Target:
    if not isinstance(data, Snippets):
        raise InputError(
            f"The data must be Snippets, not {type(data).__name__}. Make them with "
            "read_snippets, Snippets.from_tokens or datasets.load, and pass them first."
        )
    if not isinstance(model, Model):
        raise InputError(
            f"The model must be one of {', '.join(MODELS)} with its number of senses, such as "
            f"DiSC(senses=3), not {model!r}."
        )
    uses = np.count_nonzero(data.lengths)
    if uses < 2 * model.senses:
        raise InputError(
            f"Too few uses: {uses} of the {len(data)} snippets have context words, and "
            f"senses={model.senses} needs at least {2 * model.senses} (dozens a sense for a "
            "useful answer). Add text, lower `min_count`, widen the `window`, "
            "or ask for fewer senses."
        )
    target = Target(model, model.view(data))
    if target.parameter_count > MAX_PARAMETERS:
        raise InputError(
            f"With {len(data.vocabulary):,} words, {len(data.periods)} periods and {model.senses} "
            f"senses, this model has {target.parameter_count:,} parameters, and the limit is "
            f"{MAX_PARAMETERS:,}. Raise `min_count`, or use wider periods."
        )
    return target
