"""The paper's blocks, as conditional posteriors with each snippet's sense summed out."""

from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from disc_jax.models.counts import Counts
from disc_jax.models.likelihood import (
    WordTerms,
    additive_log_normaliser,
    additive_terms,
    free_log_normaliser,
    sense_logits,
    snippet_terms,
    sum_over_tokens,
)
from disc_jax.models.priors import TimeSeries
from disc_jax.samplers.block_move import Blocks
from disc_jax.samplers.conditional import given_neighbours, independent_normal
from disc_jax.samplers.halves import Half


def phi_blocks(prior: TimeSeries, phi: Array, evidence: Array, half: Half) -> Blocks:
    """φ[g,t] for one half. `evidence` is what `word_evidence` gives."""

    def likelihood(x: Array) -> tuple[Array, None]:
        return snippet_terms(prevalence_logits(x, half.counts) + evidence, half.counts), None

    mean, precision = given_neighbours(prior, phi, half.periods)
    return Blocks(likelihood, half.counts.cell, mean, precision, 0.0, half.periods < phi.shape[-2])


def theta_blocks(
    prior: TimeSeries, theta: Array, chi: Array, fixed_logits: Array, half: Half
) -> Blocks:
    """θ[t] for one half. `fixed_logits` holds the parts from φ and χ's tokens."""
    counts = half.counts

    def likelihood(x: Array) -> tuple[Array, Array]:
        from_normaliser = word_evidence(0.0, additive_log_normaliser(chi, x, counts), counts)
        return snippet_terms(fixed_logits + from_normaliser, counts), from_normaliser

    mean, precision = given_neighbours(prior, theta, half.periods)
    owner, is_real = counts.cell % counts.periods, half.periods < len(theta)
    return Blocks(likelihood, owner, mean, precision, counts.word_counts, is_real)


def chi_block(prior: Any, phi: Array, theta: Array, counts: Counts) -> Blocks:
    """All of χ, as one row."""
    shape = prior.event_shape
    from_phi = prevalence_logits(phi, counts)

    def likelihood(x: Array) -> tuple[Array, Array]:
        words = additive_terms(x.reshape(shape), theta, counts)
        logits = from_phi + word_evidence(words.token_sums, words.log_normaliser, counts)
        return snippet_terms(logits, counts), words.token_sums

    mean, precision = independent_normal(prior)
    # The token sums leave out the first sense's, which are linear in χ[0].
    linear = jnp.zeros(shape).at[0].set(counts.word_counts.sum(0))
    owner = jnp.zeros_like(counts.cell)
    return Blocks(likelihood, owner, mean.reshape(1, -1), precision[:1], linear.reshape(1, -1))


def psi_blocks(
    prior: TimeSeries, psi: Array, sense: Array, from_phi: Array, evidence: Array, half: Half
) -> Blocks:
    """ψ[k,t] for one sense and one half. `psi` is that sense's [period, word]."""
    counts = half.counts
    is_own = jnp.arange(len(evidence))[:, None] == sense
    others = jax.nn.logsumexp(jnp.where(is_own, -jnp.inf, from_phi + evidence), axis=0)

    def likelihood(x: Array) -> tuple[Array, Array]:
        own = free_evidence(x[None], counts)[0]
        return snippet_terms(jnp.stack([from_phi[sense] + own, others]), counts), own

    mean, precision = given_neighbours(prior, psi, half.periods)
    owner = counts.cell % counts.periods
    return Blocks(likelihood, owner, mean, precision, 0.0, half.periods < len(psi))


def prevalence_logits(phi: Array, counts: Counts) -> Array:
    """The part of `sense_logits` that comes from φ and from known senses."""
    zero = jnp.zeros(())
    return sense_logits(phi, WordTerms(zero, jnp.zeros((1, 1)), zero), counts)


def word_evidence(token_sums: Array | float, log_normaliser: Array, counts: Counts) -> Array:
    """The rest of `sense_logits`, which comes from the words, as [sense, snippet]."""
    by_cell = jnp.tile(log_normaliser, counts.genres)
    return token_sums - by_cell.at[:, counts.cell].get(mode="promise_in_bounds") * counts.length


def free_evidence(psi: Array, counts: Counts) -> Array:
    """Each sense stands alone here, so that moving one leaves the others' evidence as it is."""
    column = counts.token_period * counts.words + counts.token_word
    token_sums = sum_over_tokens(psi.reshape(len(psi), -1), column, counts)
    return word_evidence(token_sums, free_log_normaliser(psi, counts), counts)
