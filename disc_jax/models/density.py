"""A model's density, with each snippet's sense summed out.

log p(snippet d) = logsumexp_k( log p(sense k) + Σ_kinds log p(evidence of d | sense k) )
"""

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from numpyro import handlers
from numpyro.distributions import Independent

from disc_jax.models import document_effect
from disc_jax.models.coordinates import Coordinates
from disc_jax.models.counts import UNCHECKED, Counts, Sites, product
from disc_jax.models.evidence.base import LogLikelihood
from disc_jax.models.priors import TimeSeries

if TYPE_CHECKING:
    from disc_jax.models.base import Model


# Within these, a product with zeros and ones is quicker than a look-up.
_FEW_CELLS, _FITS_THE_CACHE = 32, 100_000


class Outcome(NamedTuple):
    """What one draw says of the data."""

    prevalence: Array  # [genre, period, sense]
    sense_probability: Array  # [snippet, sense]
    log_likelihood: Array
    snippet_log_likelihood: Array  # [snippet]


def outcome(model: "Model", counts: Counts, sites: Sites) -> Outcome:
    parts = log_likelihoods(model, counts, sites)
    logits = sense_logits(sites, parts, counts)
    terms = _likelihood_terms(logits, parts, counts)
    shared = sum(part.shared for part in parts if part.shared is not None)
    return Outcome(
        model.shares(sites, counts),
        jax.nn.softmax(logits, axis=0).T,
        terms.sum(),
        terms[: len(counts.cell)] + shared * counts.is_snippet,
    )


def log_likelihoods(model: "Model", counts: Counts, sites: Sites) -> list[LogLikelihood]:
    return [kind.log_likelihood(model, sites, counts) for kind in counts.evidence.values()]


def sense_logits(sites: Sites, parts: Sequence[LogLikelihood], counts: Counts) -> Array:
    """log p(z_d = k, evidence of d) as [sense, snippet], less the part that the senses share."""
    phi = sites["phi"]
    tables = [jax.nn.log_softmax(phi)] if counts.documents is None else []
    tables += [part.log_normaliser.T for part in parts if part.log_normaliser is not None]
    rows = iter(_by_snippet(tables, phi.shape, counts))
    has_texts = counts.documents is not None
    logits = document_effect.log_sense_prior(sites, counts) if has_texts else next(rows)
    for part in parts:
        logits += part.by_sense
        if part.size is not None:
            logits -= part.size * next(rows)
    return logits if counts.log_allowed is None else logits + counts.log_allowed


def snippet_terms(logits: Array, counts: Counts) -> Array:
    """The sum over the senses, which is 0 for padding."""
    return _log_sum_exp(logits) * counts.is_snippet


@jax.custom_jvp
def _log_sum_exp(logits: Array) -> Array:
    top = functools.reduce(jnp.maximum, logits)
    return top + jnp.log(sum(jnp.exp(logits - top)))


@_log_sum_exp.defjvp
def _with_softmax(primals: tuple[Array], tangents: tuple[Array]) -> tuple[Array, Array]:
    top = functools.reduce(jnp.maximum, primals[0])
    weights = jnp.exp(primals[0] - top)
    total = sum(weights)
    return top + jnp.log(total), (weights * (1 / total) * tangents[0]).sum(0)


def priors_at(model: "Model", counts: Counts, sites: Sites) -> dict[str, Any]:
    """The distribution of each site, given those before it."""
    trace = _prior_trace(model.full_prior, counts, sites)
    return {name: site["fn"] for name, site in trace.items()}


def joint_terms(model: "Model", counts: Counts, sites: Sites) -> list[Array]:
    """Small terms that add up to the log of the prior times the likelihood.

    An accept test subtracts them one by one before it adds, because float32 cannot resolve
    the difference of two totals on a large corpus.
    """
    parts = log_likelihoods(model, counts, sites)
    likelihood = _likelihood_terms(sense_logits(sites, parts, counts), parts, counts)
    return [*prior_terms(model.full_prior, counts, sites), likelihood]


def prior_terms(prior: Callable[[Any], Sites], counts: Any, sites: Sites) -> list[Array]:
    return [*map(_small_terms, _prior_trace(prior, counts, sites).values())]


def log_density_terms(
    model: "Model", counts: Counts, coordinates: Coordinates, position: Array
) -> list[Array]:
    """`joint_terms` in the samplers' coordinates, after the log of their Jacobian."""
    sites, log_jacobian = coordinates.to_sites(position)
    return [log_jacobian, *model.joint_terms(counts, sites)]


def log_density(model: "Model", counts: Counts, coordinates: Coordinates, position: Array) -> Array:
    terms = log_density_terms(model, counts, coordinates, position)
    return jnp.stack([term.sum() for term in terms]).sum()


def _by_snippet(tables: list[Array], shape: tuple[int, ...], counts: Counts) -> list[Array]:
    """Each [genre, period, sense] table as [sense, snippet], in one look-up and one scatter."""
    if not tables:
        return []
    joined = jnp.concatenate([jnp.broadcast_to(table, shape) for table in tables], axis=-1)
    by_cell = joined.reshape(-1, joined.shape[-1])
    if len(by_cell) <= _FEW_CELLS and len(by_cell) * len(counts.cell) <= _FITS_THE_CACHE:
        in_cell = jax.nn.one_hot(counts.cell, len(by_cell), axis=0)
        rows = product(by_cell.T, in_cell)
    else:
        # Without the barrier, XLA would work out the table again for every snippet.
        rows = lax.optimization_barrier(by_cell).at[counts.cell].get(**UNCHECKED).T
    return [rows[first : first + shape[-1]] for first in range(0, len(rows), shape[-1])]


def _likelihood_terms(logits: Array, parts: Sequence[LogLikelihood], counts: Counts) -> Array:
    totals = [total for part in parts for total in (part.shared_totals, part.description)]
    return jnp.concatenate([snippet_terms(logits, counts), *(t for t in totals if t is not None)])


def _prior_trace(prior: Callable[[Any], Sites], counts: Any, sites: Sites) -> dict[str, Any]:
    trace = handlers.trace(handlers.substitute(prior, data=sites)).get_trace(counts)
    return {name: site for name, site in trace.items() if site["type"] == "sample"}


def _small_terms(site: dict[str, Any]) -> Array:
    distribution, value = site["fn"], site["value"]
    if isinstance(distribution, TimeSeries):
        terms = distribution.log_prob_by_chain(value)
    elif isinstance(distribution, Independent):
        terms = distribution.base_dist.log_prob(value)
    else:
        terms = distribution.log_prob(value)
    return terms if site["scale"] is None else site["scale"] * terms
