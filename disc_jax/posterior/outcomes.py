"""What each kept draw says of each snippet."""

from collections.abc import Iterable, Iterator

import jax
import numpy as np

from disc_jax.inference import compiling
from disc_jax.models import Model
from disc_jax.models.coordinates import Sites
from disc_jax.models.counts import Counts
from disc_jax.models.density import Outcome, outcome


def each_outcome(model: Model, counts: Counts, draws: Iterable[Sites]) -> Iterator[Outcome]:
    """One at a time, because all of them together would be draws × snippets × senses."""
    counts = jax.device_put(counts)
    compiled = compiling.program(outcome, model.without_data(), like=counts)
    for sites in draws:
        yield jax.tree.map(np.asarray, compiled(counts, sites))
