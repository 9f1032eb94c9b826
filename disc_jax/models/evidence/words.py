"""Context words as evidence: each is drawn from softmax(ψ[sense, period]).

    log p(W_d | k) = Σ_i ψ[k,t,w_i] − L_d log Z[k,t]

The first sense's Σ_i ψ is taken out as `shared`, whose total is one dot product with the word
counts. Only the other senses are then looked up token by token.
"""

import dataclasses
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from numpy.random import Generator

from disc_jax.corpus import Snippets
from disc_jax.models.counts import (
    UNCHECKED,
    Counts,
    Sites,
    Values,
    bucket,
    extended,
    product,
    spread_over,
)
from disc_jax.models.evidence.base import Basis, Evidence, LogLikelihood
from disc_jax.models.evidence.word_checks import CHECKS

if TYPE_CHECKING:
    from disc_jax.models.base import Model


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Words(Evidence):
    token_word: Any  # [token]
    token_snippet: Any  # [token]
    token_period: Any  # [token]
    length: Any  # [snippet]
    is_word: Any  # [word], 0 for padding
    word_counts: Any  # [period, word]
    vectors: Any = None  # [dimension, word], the faster way round for XLA

    name: ClassVar[str] = "words"
    noun: ClassVar[str] = "context words"
    cure: ClassVar[str] = "Try fewer senses, a lower `min_count`, a wider `window` or more text."
    checks: ClassVar = CHECKS

    @classmethod
    def of(cls, model: "Model", data: Snippets, basis: Basis | None) -> Self:
        snippet = np.repeat(np.arange(len(data), dtype=np.int32), data.lengths)
        tokens = data.word_ids, snippet, data.period_index[snippet]
        table = np.zeros((len(data.periods), len(data.vocabulary)))
        words = cls(*tokens, None, np.ones(table.shape[1]), table, model.word_vectors(data))
        return words._counted(len(data))

    @property
    def sizes(self) -> dict[str, int]:
        of_vectors = {} if self.vectors is None else {"dimension": len(self.vectors)}
        return {"word": len(self.is_word), **of_vectors}

    @property
    def present(self) -> np.ndarray:
        return self.length > 0

    def log_likelihood(self, model: "Model", sites: Sites, counts: Counts) -> LogLikelihood:
        effects = model.additive_effects(sites, counts)
        if effects is not None:
            return self.additive(*effects)
        psi = jnp.asarray(model.word_logits(sites, counts))
        contrasts = self.sums_by_period(psi[1:] - psi[0])
        return self._assembled(contrasts, self.free_log_normaliser(psi), psi[0])

    def additive(self, chi: Array, theta: Array) -> LogLikelihood:
        """For ψ[k,t] = χ[k] + θ[t], with no sense × period × word array."""
        contrasts = self._sums(chi[1:] - chi[0], self.token_word)
        return self._assembled(contrasts, self.additive_log_normaliser(chi, theta), chi[0] + theta)

    def additive_log_normaliser(self, chi: Array, theta: Array) -> Array:
        """Z = exp(χ) · exp(θ)ᵀ."""
        chi_top = lax.stop_gradient(chi.max(-1, keepdims=True))
        theta_top = lax.stop_gradient(theta.max(-1, keepdims=True))
        by_sense = jnp.exp(chi - chi_top) * self.is_word
        normaliser = product(by_sense, jnp.exp(theta - theta_top).T)
        return jnp.log(normaliser) + chi_top + theta_top.T

    def free_log_normaliser(self, psi: Array) -> Array:
        # Under a flat prior the padding drifts far away, so it must not set the maximum.
        psi = jnp.where(self.is_word > 0, psi, -jnp.inf)
        top = lax.stop_gradient(psi.max(-1, keepdims=True))
        return jnp.log(jnp.exp(psi - top).sum(-1)) + top[..., 0]

    def sums_by_period(self, psi: Array) -> Array:
        """Σ_i ψ[k,t,w_i] as [sense, snippet]."""
        column = self.token_period * len(self.is_word) + self.token_word
        return self._sums(psi.reshape(len(psi), self.word_counts.size), column)

    def take(self, rows: np.ndarray) -> Self:
        kept = self._with_tokens(np.isin(self.token_snippet, rows))
        renumbered = np.searchsorted(rows, kept.token_snippet).astype(np.int32)
        return dataclasses.replace(kept, token_snippet=renumbered)._counted(len(rows))

    def without(self, held: np.ndarray) -> Self:
        return self._with_tokens(~held[self.token_snippet])._counted(len(held))

    def padded(self, snippets: int) -> Self:
        return self.with_room(snippets, bucket(len(self.token_word)), bucket(len(self.is_word)))

    def with_room(self, snippets: int, tokens: int, words: int) -> Self:
        real, spare = len(self.length), tokens - len(self.token_word)
        return type(self)(
            np.r_[self.token_word, spread_over(words, spare)],
            np.r_[self.token_snippet, real + spread_over(snippets - real, spare)],
            extended(self.token_period, tokens),
            extended(self.length, snippets),
            extended(self.is_word, words),
            extended(self.word_counts, words),
            None if self.vectors is None else extended(self.vectors, words),
        )

    def simulate(
        self, model: "Model", sites: Sites, counts: Counts, sense: np.ndarray, random: Generator
    ) -> Self:
        periods, words = self.word_counts.shape
        # With each row's cumulative probabilities laid end to end, one search serves all tokens.
        steps = model.word_probability(sites, counts).astype(float).reshape(-1, words).cumsum(1)
        steps = steps / steps[:, -1:] + np.arange(len(steps))[:, None]
        row = sense.take(self.token_snippet) * periods + self.token_period
        drawn = _first_reaching(steps.ravel(), row + random.random(len(row)), words)
        drawn = (drawn - row * words).clip(0, words - 1).astype(np.int32)
        return dataclasses.replace(self, token_word=drawn)._counted(len(self.length))

    def _assembled(self, contrasts: Array, log_normaliser: Array, first: Array) -> LogLikelihood:
        """`first` is the first sense's ψ[period, word]."""
        shared, totals = self.sums_by_period(first[None])[0], (self.word_counts * first).sum(-1)
        by_sense = jnp.pad(contrasts, ((1, 0), (0, 0)))
        return LogLikelihood(by_sense, shared, totals, log_normaliser, self.length)

    def _sums(self, table: Array, column: Values) -> Array:
        """Add up table[sense, column[i]] over the tokens i of each snippet."""
        picked = jnp.asarray(table).at[:, column].get(**UNCHECKED)
        sums = jnp.zeros((len(table), len(self.length)), picked.dtype)
        return sums.at[:, self.token_snippet].add(picked, **UNCHECKED)

    def _with_tokens(self, keep: np.ndarray) -> Self:
        names = ("token_word", "token_snippet", "token_period")
        return dataclasses.replace(self, **{name: getattr(self, name)[keep] for name in names})

    def _counted(self, snippets: int) -> Self:
        """With `length` and `word_counts` worked out from the tokens."""
        shape = self.word_counts.shape
        seen = np.bincount(self.token_period * shape[1] + self.token_word, None, np.prod(shape))
        length = np.bincount(self.token_snippet, minlength=snippets).astype(float)
        word_counts = seen.reshape(shape).astype(float)
        return dataclasses.replace(self, length=length, word_counts=word_counts)


def _first_reaching(steps: np.ndarray, places: np.ndarray, per_unit: int) -> np.ndarray:
    """`np.searchsorted`, but faster, by a guide table with `per_unit` entries a unit of length.

    The table says where to start looking (Chen and Asau 1974), which is seldom far short.
    """
    guide = np.bincount((steps * per_unit).astype(int) + 1).cumsum()
    found = guide.take((places * per_unit).astype(int))
    short = np.flatnonzero(steps.take(found) < places)
    while len(short):
        found[short] += 1
        short = short[steps.take(found[short]) < places[short]]
    return found


def words_of(counts: Counts) -> Words:
    return cast(Words, counts.evidence[Words.name])
