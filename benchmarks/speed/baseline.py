"""The models as a textbook would write them in NumPyro: centred, padded, a full log-softmax."""

import functools
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro.distributions import ImproperUniform as Flat
from numpyro.distributions import InverseGamma, Normal, constraints
from numpyro.infer import NUTS, init_to_uniform, init_to_value

import disc_jax as dj
from disc_jax.inference import compiling

WARMUP = 300
CHUNK = 10


def series(name: str, shape: tuple[int, ...], alpha: float, step: Any, first: float) -> jax.Array:
    """A centred normal process along the second axis from the end, with these variances."""
    x = numpyro.sample(name, Flat(constraints.real, (), shape))
    later = Normal(alpha * x[..., :-1, :], step**0.5).log_prob(x[..., 1:, :])
    numpyro.factor(
        f"{name}_prior", Normal(0, first**0.5).log_prob(x[..., 0, :]).sum() + later.sum()
    )
    return x


def stationary(name: str, shape: tuple[int, ...], alpha: float, kappa: float) -> jax.Array:
    return series(name, shape, alpha, kappa, kappa / (1 - alpha**2))


def prior(data: dj.Snippets, model: Any, rho: Any) -> tuple[jax.Array, jax.Array]:
    """φ and ψ."""
    periods, words, senses = len(data.periods), len(data.vocabulary), model.senses
    shape = (len(data.genres), periods, senses)
    if isinstance(model, dj.GASC):
        kappa = numpyro.sample("kappa_phi", InverseGamma(model.a, model.b))
        phi = series("phi", shape, 1, 2 * kappa, model.level_sd_phi**2)
        shape = (senses, periods, words)
        return phi, series("psi", shape, 1, 2 * model.kappa_psi, model.level_sd_psi**2)
    columns = words if rho is None else len(rho)
    phi = stationary("phi", shape, model.alpha_phi, model.kappa_phi)
    theta = stationary("theta", (periods, columns), model.alpha_theta, model.kappa_theta)
    chi = numpyro.sample("chi", Normal(0, model.kappa_chi**0.5).expand([senses, columns]))
    if rho is None:
        return phi, chi[:, None] + theta
    bias = numpyro.sample("bias", Normal(0, model.kappa_bias**0.5).expand([words]))
    return phi, (chi[:, None] + theta) @ rho + bias


def textbook(data: dj.Snippets, model: Any, rho: Any) -> None:
    is_token = np.arange(data.lengths.max()) < data.lengths[:, None]
    tokens = np.zeros(is_token.shape, int)
    tokens[is_token] = data.word_ids

    log_phi, log_psi = map(jax.nn.log_softmax, prior(data, model, rho))
    log_words = jnp.where(is_token, log_psi[:, data.period_index[:, None], tokens], 0).sum(-1)
    log_sense = log_phi[data.genre_index, data.period_index]
    numpyro.factor("words", jax.nn.logsumexp(log_sense + log_words.T, axis=-1).sum())


class Baseline:
    """NumPyro's NUTS at its defaults. It is compiled once, with the options that we use."""

    def __init__(self, data: dj.Snippets, model: Any, warmup: int, start: Any = None) -> None:
        data, self._warmup = model.view(data), warmup
        self._kernel = NUTS(
            functools.partial(textbook, data, model, model.word_vectors(data)),
            init_strategy=init_to_uniform if start is None else init_to_value(values=start),
        )
        self.advance = compiling.program(self._advance, like=(), options=compiling.ONE_THREAD)

    def start(self, seed: int) -> Any:
        return self._kernel.init(jax.random.PRNGKey(seed), self._warmup, None, (), {})

    def _advance(self, state: Any) -> tuple[Any, dict[str, jax.Array]]:
        """The state after a chunk of iterations, and their draws."""

        def step(state: Any, _: None) -> tuple[Any, dict]:
            state = self._kernel.sample(state, (), {})
            return state, state.z

        return jax.lax.scan(step, state, length=CHUNK)
