"""Everything that a fit holds: what was asked for, the draws, and whether to trust them."""

import dataclasses
import functools
import importlib.metadata
import itertools
import platform
import warnings
from collections.abc import Iterator
from typing import Any, Self

import jax
import numpy as np

from disc_jax.analysis.diagnostics import Diagnostics, diagnose
from disc_jax.corpus import Snippets
from disc_jax.errors import DataWarning, FitWarning
from disc_jax.inference import compiling
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.driver import Run, Sample, extend_sample
from disc_jax.inference.request import Request, Settings
from disc_jax.inference.search.modes import Mode
from disc_jax.inference.watchers import Stopwatch, Watchers
from disc_jax.models import Model
from disc_jax.models.counts import Counts, Sites, document_names
from disc_jax.models.density import Outcome, outcome
from disc_jax.progress import Progress
from disc_jax.samplers import Sampler
from disc_jax.version import VERSION


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Record(Sample):
    bound: BoundModel
    sampler: Sampler
    settings: Settings
    senses: tuple[str, ...]
    modes: tuple[Mode, ...]
    mode: int  # the index of the one that was sampled
    diagnostics: Diagnostics
    versions: dict[str, str]
    notes: tuple[str, ...] = ()  # what of the user's input went unused
    comparison: tuple[dict[str, Any], ...] = ()  # the rows by which senses="auto" was decided
    choice_warnings: tuple[str, ...] = ()  # those of its warnings that are about that decision

    @classmethod
    def of(cls, request: Request, run: Run) -> Self:
        libraries = {name: importlib.metadata.version(name) for name in ("jax", "numpyro", "numpy")}
        return cls(
            **vars(run.sample),
            **{name: value for name, value in vars(request).items() if name != "mode"},
            mode=request.mode - 1,
            modes=run.modes,
            diagnostics=diagnose(request, run),
            versions={"disc-jax": VERSION, "python": platform.python_version(), **libraries},
        )

    @property
    def request(self) -> Request:
        return Request(
            self.bound, self.senses, self.sampler, self.settings, self.mode + 1, self.notes
        )

    def extended(self, draws: int, progress: bool | None) -> Self:
        before = self.diagnostics
        stages = ("search", "warmup", "sampling", "sampling_cpu")
        stopwatch = Stopwatch({stage: getattr(before, f"{stage}_seconds") for stage in stages})
        with Progress(progress) as bar:
            watchers = Watchers(bar, stopwatch=stopwatch)
            run = extend_sample(self.request, self.modes, self, draws, watchers)
        settings = dataclasses.replace(self.settings, draws=before.draws + draws)
        after = diagnose(dataclasses.replace(self.request, settings=settings), run)
        messages = (*self.choice_warnings, *after.warnings)
        after = dataclasses.replace(after, warmup=before.warmup, warnings=messages)
        return dataclasses.replace(self, **vars(run.sample), settings=settings, diagnostics=after)

    def announced(self) -> Self:
        """Raise the fit's warnings at the line of the user's code that asked for it."""
        for note in self.notes:
            warnings.warn(note, DataWarning, stacklevel=3)
        for message in self.diagnostics.warnings:
            warnings.warn(message, FitWarning, stacklevel=3)
        return self

    @property
    def data(self) -> Snippets:
        return self.bound.data

    @property
    def model(self) -> Model:
        return self.bound.model

    @property
    def prevalence(self) -> np.ndarray:
        """[chain, draw, genre, period, sense]"""
        return self.series["prevalence"]

    @functools.cached_property
    def pooled_prevalence(self) -> np.ndarray:
        """[draw, genre, period, sense]"""
        return self.prevalence.reshape(-1, *self.prevalence.shape[2:]).astype(float)

    @functools.cached_property
    def mean_word_probability(self) -> np.ndarray:
        """[sense, period, word]"""
        return self.bound.mean_word_probability(self.each_kept_draw(), self.sense_probability)

    @property
    def guided_senses(self) -> tuple[str, ...]:
        return self.senses[: self.bound.pinned]

    @property
    def guiding_labels(self) -> dict[int, str]:
        known = () if self.bound.known is None else self.bound.known
        return {row: self.senses[k] for row, k in enumerate(known) if k >= 0}

    @property
    def held_out_labels(self) -> tuple[str | None, ...]:
        """The data's labels, less those of snippets whose sense the sampler was told."""
        if self.bound.known is None:
            return self.data.labels
        pairs = zip(self.data.labels, self.bound.known, strict=True)
        return tuple(label if known < 0 else None for label, known in pairs)

    def each_kept_draw(self) -> Iterator[Sites]:
        for index in np.ndindex(len(self.prevalence), len(self.kept_draws)):
            yield {name: value[index] for name, value in self.parameters.items()}

    def each_outcome(self, counts: Counts, stride: int = 1) -> Iterator[Outcome]:
        """One at a time, because all of them together would be draws × snippets × senses."""
        counts = jax.device_put(counts)
        compiled = compiling.program(outcome, self.model.without_data(), like=counts)
        for sites in itertools.islice(self.each_kept_draw(), 0, None, stride):
            yield jax.tree.map(np.asarray, compiled(counts, sites))

    def each_word_probability(self, periods: list[int] | slice = slice(None)) -> Iterator[Any]:
        """[sense, period, word] for each kept draw. Every call gives the same values."""
        if (tally := self.bound.word_tally) is None:
            return (self.bound.word_probability(s)[:, periods] for s in self.each_kept_draw())
        outcomes, random = self.each_outcome(self.bound.counts(pad=False)), np.random.default_rng(0)
        senses = (np.asarray(outcome.sense_probability) for outcome in outcomes)
        return (tally.word_probability(each, periods, random) for each in senses)

    def labels(self, axis: str) -> list[Any] | None:
        named = {
            "sense": self.senses,
            "genre": self.data.genres,
            "period": self.data.periods,
            "word": self.data.vocabulary,
            "document": document_names(self.data) if axis == "document" else (),
        }
        return list(named[axis]) if axis in named else None
