"""`fit`: from snippets and a model to a `Fit`.

`options.prepare` checks the arguments and makes a `Request`, and `options.completed` embeds its
snippets if need be. The driver's `search_and_sample` turns it into a `Run`, `Record.of` adds the
diagnostics, and a `Fit` wraps the record.
"""

import contextlib
import dataclasses
import os
from collections.abc import Hashable
from typing import Any

from disc_jax.analysis.joining import suggested_senses
from disc_jax.analysis.record import Record
from disc_jax.analysis.senses import shaping
from disc_jax.corpus import Snippets
from disc_jax.encoders import MissingWeights, choice
from disc_jax.fitting import candidates
from disc_jax.fitting.identity import identity
from disc_jax.inference import compiling
from disc_jax.inference.checkpoint import Checkpoint, identity_in
from disc_jax.inference.driver import search_and_sample
from disc_jax.inference.options import check_kinds, completed, prepare
from disc_jax.inference.request import Request, Settings
from disc_jax.models import Model
from disc_jax.models.base import AUTO
from disc_jax.models.counts import bucket
from disc_jax.models.earlier_context_disc import model_in_checkpoint
from disc_jax.models.guidance import Definitions, Labels, SeedWords, sense_names
from disc_jax.posterior.result import Fit
from disc_jax.samplers import Sampler


def fit(
    data: Snippets,
    model: Model,
    *,
    seed: int = Settings.seed,
    labels: Labels = False,
    seed_words: SeedWords = None,
    definitions: Definitions = None,
    sampler: str | Sampler = "joint-hmc",
    chains: int = Settings.chains,
    warmup: int | None = None,
    draws: int | None = None,
    max_draws: int = Settings.max_draws,
    thin: int = Settings.thin,
    starts: int | None = None,
    mode: int = 1,
    word_draws: int | None = None,
    chain_method: str = "auto",
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
) -> Fit:
    """Find the senses of a word and their prevalence over time.

    Args:
        data: The uses of the word.
        model: For running text `ContextDiSC(senses=8)`, and for bags of words `DiSC(senses=3)`.
            With senses="auto", `ContextDiSC` fits several groups and merges them, and for the
            other models `compare` chooses the number.
        seed: The same seed gives the same result on a CPU.
        labels: Senses to treat as known: True for the labels in `data`, a label or None for
            each snippet, or {snippet number: label}. Otherwise no label reaches the sampler.
        seed_words: {name: [word, ...]}, a few telling context words for some or all senses.
        definitions: For `ContextDiSC`, {name: a definition, or a list of example sentences}
            for some or all senses.
        sampler: A name, or an object from `disc_jax.samplers` with other settings.
        chains: How many chains sample the chosen mode. They share the cores.
        warmup: Tuning iterations for each chain. The default depends on the sampler.
        draws: Draws for each chain. Without it, sampling goes on until every prevalence has
            R-hat ≤ 1.01 and ESS ≥ 400, or until `max_draws`.
        thin: Iterations for each draw.
        starts: How many random starts look for modes. The default is 16, or 4 for "svi".
            `ContextDiSC` has one mode, and needs none.
        mode: Which of the modes to sample, counting from the best.
        word_draws: The most draws of the word-level parameters to keep, over all chains. The
            default is 1,000, or all of them when `draws` is set, within 256 MB.
        chain_method: "threads" gives each chain a core, and "vectorized" moves all chains as one
            array. "auto" takes the first on a CPU and the second on a GPU.
        checkpoint: A file that keeps the work so far. The same call goes on from it after an
            interruption, and ends with the same draws.
        progress: Whether to show a bar. By default it shows in a terminal or a notebook.
    """
    options = dict(locals())  # every argument, so that none is listed a second time
    del options["data"], options["model"], options["checkpoint"], options["progress"]
    return Fit(Plan(data, model, options).run(progress, checkpoint).announced())


class Plan:
    """A fit that has been checked, and can be run here or sent to another process."""

    def __init__(self, data: Snippets, model: Model, options: dict[str, Any]) -> None:
        check_kinds(data, model)
        self._data, self._model, self._options = data, model.for_data(data), options
        senses = candidates.fewest_senses(data, options) if model.senses == AUTO else model.senses
        self._merges = model.senses == AUTO and model.reads_embeddings
        if self._merges:
            senses = max(senses, candidates.automatic_groups(data))
        self.request = self._request(dataclasses.replace(self._model, senses=senses))

    @property
    def identity(self) -> dict[str, str]:
        return identity(self.request, self._model)

    @property
    def shape(self) -> Hashable:
        """A key that is equal for plans that share their compiled code."""
        bound = self.request.bound
        if bound.model.must_embed(bound.data):
            return bucket(len(bound.data) + 1), bound.data.counts.shape
        return compiling.shapes_of(bound.counts(pad=True))

    def run(
        self, progress: bool | None, checkpoint_path: str | os.PathLike[str] | None = None
    ) -> Record:
        saved = {} if checkpoint_path is None else identity_in(checkpoint_path)
        begun = model_in_checkpoint(self._model, saved)
        if begun is not self._model:
            return Plan(self._data, begun, self._options).run(progress, checkpoint_path)
        which = None if checkpoint_path is None else self.identity
        if which and not saved.items() <= which.items() and self._began_with_quick_encoder(saved):
            with choice.quick_for_english():
                return self.run(progress, checkpoint_path)
        with Checkpoint(checkpoint_path, which) as checkpoint:
            if self._merges:
                return self._with_merged_groups(progress, checkpoint)
            if self._model.senses == AUTO:
                return self._with_best_senses(progress, checkpoint)
            request = completed(self.request, progress)
            return Record.of(request, search_and_sample(request, progress, checkpoint=checkpoint))

    def _began_with_quick_encoder(self, saved: dict[str, str]) -> bool:
        """As an earlier release did for English, and as this one does without the other."""
        with choice.quick_for_english(), contextlib.suppress(MissingWeights):
            return saved.items() <= self.identity.items()
        return False

    def _request(self, model: Model) -> Request:
        return prepare(self._data, model, **self._options)

    def _with_merged_groups(self, progress: bool | None, checkpoint: Checkpoint) -> Record:
        """Fit groups and merge them by rule, sampling until the merged shares converge too."""
        request = completed(self.request, progress)
        named = request.senses[: request.bound.pinned]
        groups = sense_names(named, len(request.senses), "group")
        request = dataclasses.replace(request, senses=groups, merging=suggested_senses)
        record = Record.of(request, search_and_sample(request, progress, checkpoint=checkpoint))
        sense = suggested_senses(record.bound, record.sense_probability)
        merged = shaping.regrouped(record, sense_names(named, sense.max() + 1), sense)
        return dataclasses.replace(merged, merged_by_rule=True)

    def _with_best_senses(self, progress: bool | None, checkpoint: Checkpoint) -> Record:
        """The fit that the recommended number would have given, with the evidence for it."""
        names = ("labels", "seed_words", "definitions", "seed", "starts", "chain_method")
        shared = {name: value for name, value in self._options.items() if name in names}
        tried = candidates.fit_candidates(
            self._data, [self._model], None, None, progress, shared, checkpoint
        )
        best = candidates.recommended(tried).record
        request = completed(self._request(best.model), progress, best.request)
        record = Record.of(request, search_and_sample(request, progress, best.modes, checkpoint))
        doubts = tuple(candidates.comparison_warnings(tried))
        table = tuple(candidates.comparison_table(tried).to_dict("records"))
        return dataclasses.replace(record, comparison=table, choice_warnings=doubts).with_warnings()
