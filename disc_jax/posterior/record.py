"""Everything that a fit holds, as plain values."""

import dataclasses
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.inference.driver import Sample
from disc_jax.inference.modes import Mode
from disc_jax.inference.settings import Settings
from disc_jax.inference.target import Target
from disc_jax.models import Model
from disc_jax.models.coordinates import Sites
from disc_jax.models.counts import document_names
from disc_jax.posterior.diagnostics import Diagnostics
from disc_jax.samplers import Sampler
from disc_jax.validation import position_of


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Record(Sample):
    target: Target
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

    @property
    def data(self) -> Snippets:
        return self.target.data

    @property
    def model(self) -> Model:
        return self.target.model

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
        return self.target.mean_word_probability(self.each_kept_draw())

    @property
    def guided_senses(self) -> tuple[str, ...]:
        return self.senses[: self.target.pinned]

    @property
    def guiding_labels(self) -> dict[int, str]:
        known = () if self.target.known is None else self.target.known
        return {row: self.senses[k] for row, k in enumerate(known) if k >= 0}

    @property
    def held_out_labels(self) -> tuple[str | None, ...]:
        """The data's labels, less those of snippets whose sense the sampler was told."""
        if self.target.known is None:
            return self.data.labels
        pairs = zip(self.data.labels, self.target.known, strict=True)
        return tuple(label if known < 0 else None for label, known in pairs)

    def each_kept_draw(self) -> Iterator[Sites]:
        for index in np.ndindex(len(self.prevalence), len(self.kept_draws)):
            yield {name: value[index] for name, value in self.parameters.items()}

    def labels(self, axis: str) -> list[Any] | None:
        named = {
            "sense": self.senses,
            "genre": self.data.genres,
            "period": self.data.periods,
            "word": self.data.vocabulary,
            "document": document_names(self.data) if axis == "document" else (),
        }
        return list(named[axis]) if axis in named else None

    def position(self, axis: str, label: Any) -> int:
        return position_of(axis, label, self.labels(axis) or ())
