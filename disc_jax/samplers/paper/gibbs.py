"""The Gibbs sweep that the auxiliary-variable samplers share: senses, then logits one by one."""

import abc
import dataclasses
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from disc_jax.models import GASC, SCAN, DiSC, Model
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.density import log_likelihoods, priors_at, sense_logits
from disc_jax.models.evidence.words import words_of
from disc_jax.models.priors import TimeSeries
from disc_jax.samplers.base import StepInfo
from disc_jax.samplers.paper.base import (
    PaperSampler,
    given_neighbours,
    independent_normal,
    is_as_published,
    open_uniforms,
    parameters,
    to_normal,
)
from disc_jax.samplers.paper.halves import alternate_periods, put, take


class State(NamedTuple):
    sites: Sites
    iteration: Array


class Columns(NamedTuple):
    """Independent columns with normal priors, each seen through one or more multinomials.

    counts[:, m, c] ~ Multinomial(softmax(value[:, c] + offset[:, m, c]))
    """

    value: Array  # [entry, column]
    mean: Array  # [entry, column]
    precision: Array  # [column]
    offset: Array  # [entry, multinomial, column]
    counts: Array  # [entry, multinomial, column]


@dataclasses.dataclass(frozen=True, kw_only=True)
class GibbsSampler(PaperSampler):
    models: ClassVar[tuple[type[Model], ...]] = (DiSC, SCAN, GASC)

    @abc.abstractmethod
    def redraw(self, columns: Columns, key: Array) -> Array:
        """New values for all the entries, of which there are at least two."""

    def refusal(self, model: Model) -> str:
        if is_as_published(model, self.models):
            return ""
        limit = ", without the document effect" if model.document_effect else ""
        return (
            f"The {self.name} sampler cannot fit this {type(model).__name__} model. It fits "
            f"{', '.join(kind.__name__ for kind in self.models)}{limit}."
        )

    def prepare(self, model: Model, counts: Counts, warmup: int) -> Counts:
        return counts

    def init(self, model: Model, problem: Counts, sites: Sites) -> State:
        return State(parameters(model, sites), jnp.zeros((), jnp.int32))

    def step(
        self, model: Model, problem: Counts, state: State, key: Array
    ) -> tuple[State, StepInfo]:
        sense_key, phi_key, word_key, chi_key, kappa_key = jax.random.split(key, 5)
        sites, priors = dict(state.sites), priors_at(model, problem, state.sites)
        snippets, tokens = _assigned_counts(model, problem, sites, sense_key)

        sites["phi"] = self._series(priors["phi"], sites["phi"], 0.0, snippets[None], phi_key)
        if isinstance(model, DiSC):
            chi = sites["chi"]
            theta = self._series(priors["theta"], sites["theta"], chi[:, None], tokens, word_key)
            prior, by_period = independent_normal(priors["chi"]), tokens.swapaxes(0, 1)
            sites["chi"] = self._rows(chi, *prior, theta[:, None], by_period, chi_key)
            sites["theta"] = theta
        else:
            sites["psi"] = self._series(priors["psi"], sites["psi"], 0.0, tokens[None], word_key)

        done = state.iteration + 1
        info = StepInfo(jnp.ones(()), jnp.zeros((), jnp.int32), jnp.array(False))
        return State(self._with_kappa(model, sites, done, kappa_key), done), info

    def _series(
        self, prior: TimeSeries, value: Array, offset: Array | float, count: Array, key: Array
    ) -> Array:
        def redraw_half(value: Array, inputs: tuple[Array, Array]) -> tuple[Array, None]:
            periods, key = inputs
            mean, precision = given_neighbours(prior, value, periods)
            new = self._rows(
                take(value, periods), mean, precision, offset, take(count, periods), key
            )
            return put(value, periods, new), None

        halves = jnp.asarray(alternate_periods(value.shape[-2]))
        return lax.scan(redraw_half, value, (halves, jax.random.split(key, len(halves))))[0]

    def _rows(
        self,
        value: Array,
        mean: Array,
        precision: Array,
        offset: Array | float,
        count: Array,
        key: Array,
    ) -> Array:
        """Arrays with the entries on the last axis. `count` has a first for the multinomials."""
        entries = value.shape[-1]
        if entries == 1:  # its softmax is 1 whatever the value, so only the prior is left
            return mean + to_normal(*open_uniforms(key, value.shape)) * lax.rsqrt(precision)

        def by_entry(array: Array, *leading: int) -> Array:
            return jnp.moveaxis(array.reshape(*leading, -1, entries), -1, 0)

        offsets = by_entry(jnp.broadcast_to(offset, count.shape), len(count))
        columns = Columns(
            by_entry(value), by_entry(mean), precision.ravel(), offsets, by_entry(count, len(count))
        )
        return self.redraw(columns, key).T.reshape(value.shape)


def sweep(columns: Columns, draw: Callable[[Array, Array, Any], Array], inputs: Any) -> Array:
    """Replace each entry in turn by `draw(value, η, that entry's inputs)`.

    η = logit − log C is its [multinomial, column] log odds. C adds the new entries before it
    to the old ones after it: taking the entry away from a total would cancel when it dominates.
    """
    logits = columns.value[:, None] + columns.offset
    nothing = jnp.full_like(logits[0], -jnp.inf)
    _, later = lax.scan(
        lambda total, logit: (jnp.logaddexp(total, logit), total), nothing, logits, reverse=True
    )

    def advance(earlier: Array, entry: Any) -> tuple[Array, Array]:
        value, offset, later, entry_inputs = entry
        new = draw(value, value + offset - jnp.logaddexp(earlier, later), entry_inputs)
        return jnp.logaddexp(earlier, new + offset), new

    return lax.scan(advance, nothing, (columns.value, columns.offset, later, inputs))[1]


def _assigned_counts(model: Model, counts: Counts, sites: Sites, key: Array) -> tuple[Array, Array]:
    """Draw each snippet's sense. Count snippets[g,t,k] and tokens[k,t,v]."""
    words, logits = (
        words_of(counts),
        sense_logits(sites, log_likelihoods(model, counts, sites), counts),
    )
    gumbel = -jnp.log(-jnp.log(*open_uniforms(key, logits.shape)))
    z = jnp.argmax(logits + gumbel, axis=0)
    snippets = jnp.zeros((counts.genres * counts.periods, model.senses)).at[counts.cell, z].add(1)
    place = (z[words.token_snippet] * counts.periods + words.token_period) * counts.words
    tokens = jnp.zeros(model.senses * words.word_counts.size).at[place + words.token_word].add(1)
    return snippets.reshape(sites["phi"].shape), tokens.reshape(-1, *words.word_counts.shape)
