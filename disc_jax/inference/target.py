"""A model bound to its data."""

import dataclasses
import functools
import math

import numpy as np

from disc_jax.corpus import Snippets
from disc_jax.models import Model
from disc_jax.models.coordinates import Sites
from disc_jax.models.counts import Counts, encode, with_known_senses


@dataclasses.dataclass(frozen=True, eq=False)
class Target:
    """The posterior to sample. `known` gives each snippet's sense, or -1, if any are known."""

    model: Model
    data: Snippets
    known: np.ndarray | None = None

    @functools.cached_property
    def pinned(self) -> int:
        """How many of the first senses the known snippets hold in place."""
        return 0 if self.known is None else int(self.known.max()) + 1

    @functools.cached_property
    def sizes(self) -> dict[str, int]:
        """The length of each axis that the model's sites may have."""
        return {
            "sense": self.model.senses,
            "genre": len(self.data.genres),
            "period": len(self.data.periods),
            "word": len(self.data.vocabulary),
        }

    @property
    def parameter_count(self) -> int:
        return sum(math.prod(self.sizes[a] for a in axes) for axes in self.model.axes.values())

    def counts(self, *, pad: bool) -> Counts:
        counts = encode(self.data, pad=pad)
        if self.known is None:
            return counts
        return with_known_senses(counts, self.known, self.model.senses)

    def cropped(self, sites: Sites) -> Sites:
        """Sites without their padding. Leading axes, such as the draw, are kept."""
        return {
            name: value[(..., *(slice(self.sizes[axis]) for axis in self.model.axes[name]))]
            for name, value in sites.items()
        }
