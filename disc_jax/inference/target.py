"""A model bound to its data."""

import dataclasses
import functools
import math
from collections.abc import Iterable

import numpy as np
import scipy.special

from disc_jax.corpus import Snippets
from disc_jax.models import Model, guidance
from disc_jax.models.coordinates import Sites
from disc_jax.models.counts import Counts


@dataclasses.dataclass(frozen=True, eq=False)
class Target:
    """The posterior to sample."""

    model: Model
    data: Snippets
    known: np.ndarray | None = None  # each snippet's sense, or -1, if any are known
    seeds: tuple[tuple[int, ...], ...] = ()  # the ids of the first senses' seed words

    @functools.cached_property
    def pinned(self) -> int:
        """How many of the first senses the guidance holds in place."""
        return max(len(self.seeds), 0 if self.known is None else int(self.known.max()) + 1)

    @functools.cached_property
    def guidance(self) -> np.ndarray | None:
        """The log weight of each [sense, snippet]. A label overrules a seed word."""
        if not self.pinned:
            return None
        weights = guidance.from_seed_words(self.seeds, self.data, self.model.senses)
        if self.known is None:
            return weights
        return np.where(self.known < 0, weights, guidance.from_labels(self.known, len(weights)))

    @functools.cached_property
    def unguided_counts(self) -> Counts:
        return self.model.encode(self.data)

    @functools.cached_property
    def sizes(self) -> dict[str, int]:
        """The length of each axis that the model's sites may have."""
        counts = self.unguided_counts
        return {
            "sense": self.model.senses,
            "genre": counts.genres,
            "period": counts.periods,
            "word": counts.words,
            "dimension": counts.dimensions,
            "document": 0 if counts.documents is None else len(counts.documents.sizes),
        }

    @property
    def parameter_count(self) -> int:
        return sum(math.prod(self.sizes[a] for a in axes) for axes in self.model.axes.values())

    def counts(self, *, pad: bool) -> Counts:
        counts = self.model.encode(self.data, pad=True) if pad else self.unguided_counts
        return counts if self.guidance is None else guidance.guided(counts, self.guidance)

    def word_probability(self, sites: Sites) -> np.ndarray:
        """ψ̃[sense, period, word] for one draw."""
        logits = np.asarray(self.model.word_logits(sites, self.unguided_counts))
        return scipy.special.softmax(logits, axis=-1)

    def mean_word_probability(self, draws: Iterable[Sites]) -> np.ndarray:
        total, count = np.zeros(()), 0
        for sites in draws:
            total, count = total + self.word_probability(sites).astype(float), count + 1
        return total / count

    def cropped(self, sites: Sites) -> Sites:
        """Sites without their padding. Leading axes, such as the draw, are kept."""
        return {
            name: value[(..., *(slice(self.sizes[axis]) for axis in self.model.axes[name]))]
            for name, value in sites.items()
        }
