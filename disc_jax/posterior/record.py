"""Everything that a fit holds, as plain values."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from disc_jax.checks import position_of
from disc_jax.corpus import Snippets
from disc_jax.inference.modes import Mode
from disc_jax.inference.settings import Settings
from disc_jax.inference.target import Target
from disc_jax.models import Model
from disc_jax.models.coordinates import Sites
from disc_jax.posterior.diagnostics import Diagnostics
from disc_jax.samplers import Sampler


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Record:
    target: Target
    sampler: Sampler
    settings: Settings
    senses: tuple[str, ...]
    series: dict[str, np.ndarray]  # each [chain, draw, ...]
    parameters: Sites  # each [chain, kept draw, ...]
    kept_draws: np.ndarray  # the numbers of the draws whose parameters were kept
    sense_probability: np.ndarray  # [snippet, sense]
    modes: tuple[Mode, ...]
    mode: int  # the index of the one that was sampled
    diagnostics: Diagnostics
    versions: dict[str, str]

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
        }
        return list(named[axis]) if axis in named else None

    def position(self, axis: str, label: Any) -> int:
        return position_of(axis, label, self.labels(axis) or ())
