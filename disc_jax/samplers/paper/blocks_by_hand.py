"""The blocks of DiSC, SCAN and GASC, each of which reads only the snippets that depend on it.

A sweep moves χ, then the even periods' θ or ψ and φ, then the odd periods'.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from disc_jax.models import DiSC, Model
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.density import priors_at, sense_logits, snippet_terms
from disc_jax.models.evidence.words import UNCHECKED, words_of
from disc_jax.models.priors import TimeSeries
from disc_jax.samplers.base import StepInfo
from disc_jax.samplers.paper.base import given_neighbours, independent_normal
from disc_jax.samplers.paper.blocks import Blocks, State, Update
from disc_jax.samplers.paper.halves import Half, put, split, take


class Layout(NamedTuple):
    counts: Counts
    halves: Half


def lay_out(counts: Counts) -> Layout:
    return Layout(counts, split(counts))


def begin(model: Model, layout: Layout, sites: Sites) -> tuple[dict[str, Array], Array | None]:
    """A rough posterior precision for each coordinate of each block: the prior's plus counts.

    SCAN and GASC also carry each half's log-likelihood as [half, sense, snippet].
    """
    priors, senses = priors_at(model, layout.counts, sites), model.senses

    def of_half(half: Half) -> dict[str, Array]:
        def plus_prior(name: str, information: Any) -> Array:
            mean, precision = given_neighbours(priors[name], sites[name], half.periods)
            return jnp.broadcast_to(precision + information, mean.shape)

        phi = plus_prior("phi", half.counts.snippet_counts[..., None] / (2 * senses))
        name, sharing = ("theta", 1) if isinstance(model, DiSC) else ("psi", senses)
        words = plus_prior(name, words_of(half.counts).word_counts / sharing)
        return {"phi": phi.reshape(-1, senses), name: words}

    curvatures = jax.vmap(of_half)(layout.halves)
    if isinstance(model, DiSC):
        tokens = words_of(layout.counts).word_counts.sum(0)
        chi = independent_normal(priors["chi"])[1] + tokens / senses
        return curvatures | {"chi": chi.reshape(1, -1)}, None
    by_half = jax.vmap(lambda half: from_psi(take(sites["psi"], half.periods), half.counts))
    return curvatures, by_half(layout.halves)


def sweep(
    update: Update, model: Model, layout: Layout, state: State, key: Array
) -> tuple[State, list[StepInfo], Array]:
    """Update every block once. The last result is a key that was not used."""
    rows = len(layout.halves.periods) + 1
    keys = jax.random.split(key, rows * (model.senses + 1))
    keys = keys.reshape(rows, -1, *keys.shape[1:])
    chosen = _additive_sweep if isinstance(model, DiSC) else _free_sweep
    priors = priors_at(model, layout.counts, state.sites)
    return *chosen(update, priors, layout, state, keys), keys[-1, -1]


def _additive_sweep(
    update: Update, priors: dict[str, Any], layout: Layout, state: State, keys: Array
) -> tuple[State, list[StepInfo]]:
    phi, theta, chi = (state.sites[name] for name in ("phi", "theta", "chi"))
    blocks = chi_block(priors["chi"], phi, theta, layout.counts)
    senses = update("chi", blocks, chi.reshape(1, -1), state.scales["chi"], keys[-1, 0])
    chi = senses.value.reshape(chi.shape)

    def move_half(carry: tuple[Array, Array], inputs: Any) -> tuple[Any, Any]:
        (phi, theta), (half, phi_scales, theta_scales, keys) = carry, inputs
        token_sums = senses.reusable[:, half.snippets]
        fixed = from_phi(take(phi, half.periods), half.counts) + token_sums
        blocks = theta_blocks(priors["theta"], theta, chi, fixed, half)
        words = update("theta", blocks, take(theta, half.periods), theta_scales, keys[0])
        blocks = phi_blocks(priors["phi"], phi, token_sums + words.reusable, half)
        shares = update("phi", blocks, take(phi, half.periods), phi_scales, keys[-1])
        moved = put(phi, half.periods, shares.value), put(theta, half.periods, words.value)
        return moved, ({"phi": shares.scales, "theta": words.scales}, [shares.info, words.info])

    inputs = (layout.halves, state.scales["phi"], state.scales["theta"], keys[:-1])
    (phi, theta), (scales, infos) = lax.scan(move_half, (phi, theta), inputs)
    sites, scales = {"phi": phi, "theta": theta, "chi": chi}, scales | {"chi": senses.scales}
    return state._replace(sites=sites, scales=scales), [*infos, senses.info]


def _free_sweep(
    update: Update, priors: dict[str, Any], layout: Layout, state: State, keys: Array
) -> tuple[State, list[StepInfo]]:
    def move_half(carry: tuple[Array, Array], inputs: Any) -> tuple[Any, Any]:
        (phi, psi), (half, from_words, scales, keys) = carry, inputs
        fixed = from_phi(take(phi, half.periods), half.counts)

        def move_sense(from_words: Array, inputs: Any) -> tuple[Array, Any]:
            sense, sense_psi, scales, key = inputs
            blocks = psi_blocks(priors["psi"], sense_psi, sense, fixed, from_words, half)
            moved = update("psi", blocks, take(sense_psi, half.periods), scales, key)
            return from_words.at[sense].set(moved.reusable), moved._replace(reusable=None)

        by_sense = (jnp.arange(len(psi)), psi, scales["psi"], keys[:-1])
        from_words, words = lax.scan(move_sense, from_words, by_sense)
        blocks = phi_blocks(priors["phi"], phi, from_words, half)
        shares = update("phi", blocks, take(phi, half.periods), scales["phi"], keys[-1])
        moved = put(phi, half.periods, shares.value), put(psi, half.periods, words.value)
        scales = {"phi": shares.scales, "psi": words.scales}
        return moved, (from_words, scales, [shares.info, words.info])

    start = (state.sites["phi"], state.sites["psi"])
    inputs = (layout.halves, state.carried, state.scales, keys[:-1])
    (phi, psi), (from_words, scales, infos) = lax.scan(move_half, start, inputs)
    return State(state.sites | {"phi": phi, "psi": psi}, scales, from_words, state.iteration), infos


def phi_blocks(prior: TimeSeries, phi: Array, from_words: Array, half: Half) -> Blocks:
    """φ[g,t] for one half."""

    def terms(x: Array) -> tuple[Array, None]:
        return snippet_terms(from_phi(x, half.counts) + from_words, half.counts), None

    mean, precision = given_neighbours(prior, phi, half.periods)
    return Blocks(terms, half.counts.cell, mean, precision, 0.0, half.periods < phi.shape[-2])


def theta_blocks(prior: TimeSeries, theta: Array, chi: Array, fixed: Array, half: Half) -> Blocks:
    """θ[t] for one half. `fixed` holds the parts of the logits from φ and from χ's tokens."""
    counts, words = half.counts, words_of(half.counts)

    def terms(x: Array) -> tuple[Array, Array]:
        from_normaliser = _normalised(0.0, words.additive_log_normaliser(chi, x), counts)
        return snippet_terms(fixed + from_normaliser, counts), from_normaliser

    mean, precision = given_neighbours(prior, theta, half.periods)
    owner, is_real = counts.cell % counts.periods, half.periods < len(theta)
    return Blocks(terms, owner, mean, precision, words.word_counts, is_real)


def chi_block(prior: Any, phi: Array, theta: Array, counts: Counts) -> Blocks:
    """All of χ, as one row."""
    shape, words, fixed = prior.event_shape, words_of(counts), from_phi(phi, counts)

    def terms(x: Array) -> tuple[Array, Array]:
        part = words.additive(x.reshape(shape), theta)
        logits = fixed + _normalised(part.by_sense, part.log_normaliser, counts)
        return snippet_terms(logits, counts), part.by_sense

    mean, precision = independent_normal(prior)
    # The token sums leave out the first sense's, which are linear in χ[0].
    linear = jnp.zeros(shape).at[0].set(words.word_counts.sum(0))
    return Blocks(terms, None, mean.reshape(1, -1), precision[:1], linear.reshape(1, -1))


def psi_blocks(
    prior: TimeSeries, psi: Array, sense: Array, fixed: Array, from_words: Array, half: Half
) -> Blocks:
    """ψ[k,t] for one sense and one half. `psi` is that sense's [period, word]."""
    counts = half.counts
    is_own = jnp.arange(len(from_words))[:, None] == sense
    others = jax.nn.logsumexp(jnp.where(is_own, -jnp.inf, fixed + from_words), axis=0)

    def terms(x: Array) -> tuple[Array, Array]:
        from_words_now = from_psi(x[None], counts)[0]
        return snippet_terms(
            jnp.stack([fixed[sense] + from_words_now, others]), counts
        ), from_words_now

    mean, precision = given_neighbours(prior, psi, half.periods)
    owner = counts.cell % counts.periods
    return Blocks(terms, owner, mean, precision, 0.0, half.periods < len(psi))


def from_phi(phi: Array, counts: Counts) -> Array:
    """The part of each [sense, snippet] logit that comes from φ and from the guidance."""
    return sense_logits({"phi": phi}, [], counts)


def from_psi(psi: Array, counts: Counts) -> Array:
    """The words' part. Each sense stands alone, so moving one leaves the others' as it is."""
    words = words_of(counts)
    return _normalised(words.sums_by_period(psi), words.free_log_normaliser(psi), counts)


def _normalised(token_sums: Array | float, log_normaliser: Any, counts: Counts) -> Array:
    by_snippet = jnp.tile(log_normaliser, counts.genres).at[:, counts.cell].get(**UNCHECKED)
    return token_sums - by_snippet * words_of(counts).length
