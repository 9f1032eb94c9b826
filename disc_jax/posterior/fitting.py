"""From snippets and a model to a `Fit`."""

import dataclasses
from typing import Any

from disc_jax.corpus import Snippets
from disc_jax.inference.settings import Settings
from disc_jax.models import Model
from disc_jax.models.base import AUTO
from disc_jax.posterior import comparing
from disc_jax.posterior.preparing import check_kinds, prepare
from disc_jax.posterior.record import Record
from disc_jax.posterior.result import Fit
from disc_jax.posterior.running import announce, search_and_sample
from disc_jax.posterior.supervision import Labels, SeedWords
from disc_jax.samplers import Sampler


def fit(
    data: Snippets,
    model: Model,
    *,
    seed: int = Settings.seed,
    labels: Labels = False,
    seed_words: SeedWords = None,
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
        model: For example `DiSC(senses=3)`. With senses="auto", `compare` chooses the number.
        seed: The same seed gives the same result.
        labels: Senses to treat as known: True for the labels in `data`, a label or None for
            each snippet, or {snippet number: label}. Otherwise no label reaches the sampler.
        seed_words: {name: [word, ...]}, a few telling context words for some or all senses.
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
    check_kinds(data, model)
    options: dict[str, Any] = {"labels": labels, "seed_words": seed_words, "seed": seed}
    options |= {"sampler": sampler, "chains": chains, "warmup": warmup, "draws": draws}
    options |= {"max_draws": max_draws, "thin": thin, "starts": starts, "word_draws": word_draws}
    if model.senses == AUTO:
        return Fit(announce(_with_best_senses(data, model, mode, progress, options)))
    return Fit(announce(search_and_sample(prepare(data, model, mode=mode, **options), progress)))


def _with_best_senses(
    data: Snippets, model: Model, mode: int, progress: bool | None, options: dict[str, Any]
) -> Record:
    """The fit that the recommended number would have given, with the evidence for that number."""
    prepare(
        data,
        dataclasses.replace(model, senses=comparing.fewest_senses(data, options)),
        mode=mode,
        **options,
    )
    shared = {name: options[name] for name in ("labels", "seed_words", "seed", "starts")}
    candidates = comparing.fit_candidates(data, [model], None, None, progress, shared)
    best = comparing.recommended(candidates).record
    request = prepare(data, best.model, mode=mode, **options)
    record = search_and_sample(request, progress, best.modes)
    warnings = (*comparing.comparison_warnings(candidates), *record.diagnostics.warnings)
    return dataclasses.replace(
        record,
        diagnostics=dataclasses.replace(record.diagnostics, warnings=warnings),
        comparison=tuple(comparing.comparison_table(candidates).to_dict("records")),
    )
