"""The likelihood of every model, with each snippet's sense summed out.

    log p(W_d) = logsumexp_k( log φ̃[g,t,k] + Σ_i ψ[k,t,w_i] − L_d log Z[k,t] )

The first sense's Σ_i ψ is taken out of the logsumexp, where it becomes one dot product with the
word counts, so only the other senses are looked up token by token. Arrays over snippets keep
the sense first, because XLA reduces a leading axis faster.
"""

import functools
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from disc_jax.models.counts import Counts, Values

_UNCHECKED = "promise_in_bounds"


class WordTerms(NamedTuple):
    token_sums: Array  # [sense, snippet], Σ_i ψ less the first sense's
    log_normaliser: Array  # [sense, period], log Z
    shared: Array  # [period], the first sense's Σ_i ψ, summed over the period's snippets


def additive_terms(chi: Array, theta: Array, counts: Counts) -> WordTerms:
    """For ψ[k,t] = χ[k] + θ[t], with no sense × period × word array."""
    return WordTerms(
        _contrast_sums(chi, counts.token_word, counts),
        additive_log_normaliser(chi, theta, counts),
        (counts.word_counts * (chi[0] + theta)).sum(-1),
    )


def additive_log_normaliser(chi: Array, theta: Array, counts: Counts) -> Array:
    """Z = exp(χ) · exp(θ)ᵀ."""
    chi_top = lax.stop_gradient(chi.max(-1, keepdims=True))
    theta_top = lax.stop_gradient(theta.max(-1, keepdims=True))
    by_sense = jnp.exp(chi - chi_top) * counts.is_word
    product = jnp.matmul(by_sense, jnp.exp(theta - theta_top).T, precision="highest")
    return jnp.log(product) + chi_top + theta_top.T


def free_terms(psi: Array, counts: Counts) -> WordTerms:
    """For a ψ[sense, period, word] of any form."""
    column = counts.token_period * counts.words + counts.token_word
    return WordTerms(
        _contrast_sums(psi.reshape(len(psi), -1), column, counts),
        free_log_normaliser(psi, counts),
        (counts.word_counts * psi[0]).sum(-1),
    )


def free_log_normaliser(psi: Array, counts: Counts) -> Array:
    # Under a flat prior the padding drifts far away, so it must not set the maximum.
    psi = jnp.where(counts.is_word > 0, psi, -jnp.inf)
    top = lax.stop_gradient(psi.max(-1, keepdims=True))
    return jnp.log(jnp.exp(psi - top).sum(-1)) + top[..., 0]


def _contrast_sums(table: Array, column: Values, counts: Counts) -> Array:
    return jnp.pad(sum_over_tokens(table[1:] - table[0], column, counts), ((1, 0), (0, 0)))


def sum_over_tokens(table: Array, column: Values, counts: Counts) -> Array:
    """Add up table[sense, column[i]] over the tokens i of each snippet."""
    picked = jnp.asarray(table).at[:, column].get(mode=_UNCHECKED)
    sums = jnp.zeros((len(table), len(counts.length)), picked.dtype)
    return sums.at[:, counts.token_snippet].add(picked, mode=_UNCHECKED)


def sense_logits(phi: Array, words: WordTerms, counts: Counts) -> Array:
    """log p(z_d = k, W_d) as [sense, snippet], less the part that the senses share."""
    senses = phi.shape[-1]
    # One look-up serves both tables, and so does one scatter in the gradient.
    normalisers = jnp.broadcast_to(words.log_normaliser.T, phi.shape)
    tables = jnp.concatenate([jax.nn.log_softmax(phi), normalisers], axis=-1)
    rows = tables.reshape(-1, 2 * senses).at[counts.cell].get(mode=_UNCHECKED).T
    logits = rows[:senses] + words.token_sums - counts.length * rows[senses:]
    return logits if counts.log_allowed is None else logits + counts.log_allowed


def sense_logits_given(log_prior: Array, words: WordTerms, counts: Counts) -> Array:
    """The same, where each snippet has a [sense, snippet] prior of its own."""
    normalisers = words.log_normaliser.T.at[counts.cell % counts.periods].get(mode=_UNCHECKED).T
    logits = log_prior + words.token_sums - counts.length * normalisers
    return logits if counts.log_allowed is None else logits + counts.log_allowed


def snippet_terms(logits: Array, counts: Counts) -> Array:
    """With `WordTerms.shared`, these add up to the log-likelihood."""
    top = lax.stop_gradient(functools.reduce(jnp.maximum, logits))
    return (top + jnp.log(jnp.exp(logits - top).sum(0))) * counts.is_snippet
