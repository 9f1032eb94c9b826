"""A model's density and per-draw results, both read from its NumPyro trace."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array
from numpyro import handlers
from numpyro.distributions import Independent

from disc_jax.models.base import Model
from disc_jax.models.coordinates import Coordinates, Sites
from disc_jax.models.counts import Counts
from disc_jax.models.likelihood import sum_over_tokens
from disc_jax.models.priors import TimeSeries


class Outcome(NamedTuple):
    prevalence: Array  # [genre, period, sense]
    sense_probability: Array  # [snippet, sense]
    log_likelihood: Array
    snippet_log_likelihood: Array  # [snippet]


def trace_at(model: Model, counts: Counts, sites: Sites) -> dict[str, Any]:
    return handlers.trace(handlers.substitute(model, data=sites)).get_trace(counts)


def outcome(model: Model, counts: Counts, sites: Sites) -> Outcome:
    trace = trace_at(model, counts, sites)
    terms = _terms(trace["words"])
    return Outcome(
        trace["prevalence"]["value"],
        trace["sense_probability"]["value"],
        terms.sum(),
        terms[: len(counts.length)] + _shared_by_snippet(model, counts, sites),
    )


def _shared_by_snippet(model: Model, counts: Counts, sites: Sites) -> Array:
    """The first sense's Σ_i ψ, which the density itself needs only as a total."""
    first = model.word_logits(sites, counts)[0].reshape(1, -1)
    return sum_over_tokens(first, counts.token_period * counts.words + counts.token_word, counts)[0]


def log_density_terms(
    model: Model, counts: Counts, coordinates: Coordinates, position: Array
) -> list[Array]:
    """Small terms that add up to the log posterior.

    An accept test subtracts them one by one before it adds, because float32 cannot resolve
    the difference of two totals on a large corpus.
    """
    sites, log_jacobian = coordinates.to_sites(position)
    trace = trace_at(model, counts, sites)
    return [log_jacobian, *(_terms(site) for site in trace.values() if site["type"] == "sample")]


def log_density(model: Model, counts: Counts, coordinates: Coordinates, position: Array) -> Array:
    terms = log_density_terms(model, counts, coordinates, position)
    return jnp.stack([term.sum() for term in terms]).sum()


def _terms(site: dict[str, Any]) -> Array:
    distribution, value = site["fn"], site["value"]
    if isinstance(distribution, TimeSeries):
        return distribution.log_prob_by_chain(value)
    if isinstance(distribution, Independent):
        return distribution.base_dist.log_prob(value)
    return distribution.log_prob(value)
