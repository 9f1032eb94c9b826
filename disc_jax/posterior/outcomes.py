"""What each kept draw says of each snippet."""

import functools
from collections.abc import Iterable, Iterator

import jax
import numpy as np

from disc_jax.models import Model
from disc_jax.models.coordinates import Sites
from disc_jax.models.counts import Counts
from disc_jax.models.density import Outcome, outcome

_compiled = functools.partial(jax.jit, static_argnums=0)(outcome)


def each_outcome(model: Model, counts: Counts, draws: Iterable[Sites]) -> Iterator[Outcome]:
    """One at a time, because all of them together would be draws × snippets × senses."""
    model, counts = model.without_data(), jax.device_put(counts)
    for sites in draws:
        yield jax.tree.map(np.asarray, _compiled(model, counts, sites))
