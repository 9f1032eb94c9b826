"""Snippets drawn from a model, with the truth behind them."""

import dataclasses

import jax
import numpy as np
import scipy.special
import xarray as xr
from numpyro import handlers

from disc_jax.checks import whole_number
from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models.base import Model
from disc_jax.models.counts import tabulate
from disc_jax.models.word_probability import word_probability


@dataclasses.dataclass(frozen=True, eq=False)
class Simulation:
    """Each snippet's true sense is its held-out label in `data`."""

    data: Snippets
    prevalence: xr.DataArray  # genre, period, sense
    word_probability: xr.DataArray  # sense, period, word; before rare words were dropped
    parameters: dict[str, np.ndarray]


def simulate(
    model: Model,
    *,
    periods: int = 9,
    snippets: int = 100,
    words: int = 1000,
    genres: int = 1,
    window: int = 7,
    stopword_probability: float = 0.5,
    min_count: int = 0,
    seed: int = 0,
) -> Simulation:
    """Draw parameters from the model's prior, then `snippets` for each genre and period.

    Each place in the window, on both sides, is lost with `stopword_probability`. Words seen
    fewer than `min_count` times are dropped; with 0, the data follow the model exactly.
    """
    if not isinstance(model, Model):
        raise InputError(f"simulate takes a model, such as DiSC(senses=3), not {model!r}.")
    sizes = {"genres": genres, "periods": periods, "words": words}
    genres, periods, words = (whole_number(name, size, 1) for name, size in sizes.items())
    if genres > 1 and not model.by_genre:
        raise InputError(f"{type(model).__name__} has no genres. Simulate from GASC instead.")
    nothing = np.zeros(0, int)
    counts = tabulate(nothing, nothing, nothing, nothing, (genres, periods, words))
    key = jax.random.key(whole_number("seed", seed, 0, 2**32 - 1))
    try:
        sites = jax.tree.map(np.asarray, handlers.seed(model.prior, key)(counts))
    except NotImplementedError as error:
        raise InputError('A flat prior cannot be drawn from. Use level="normal".') from error
    prevalence = scipy.special.softmax(sites["phi"].astype(float), axis=-1)
    truth = (prevalence, word_probability(model, sites))
    simulation = observe(*truth, snippets, window, stopword_probability, min_count, seed)
    return dataclasses.replace(simulation, parameters=sites)


def observe(
    prevalence: np.ndarray,
    word_probability: np.ndarray,
    snippets: int,
    window: int,
    stopword_probability: float,
    min_count: int,
    seed: int,
) -> Simulation:
    """The paper's observation model, for any φ̃[genre, period, sense] and ψ̃[sense, period, word]."""
    snippets, window = whole_number("snippets", snippets, 1), whole_number("window", window, 1)
    if not isinstance(stopword_probability, int | float) or not 0 <= stopword_probability < 1:
        raise InputError(
            f"stopword_probability must be from 0 to below 1, not {stopword_probability!r}."
        )
    genres, periods, senses = prevalence.shape
    random = np.random.default_rng(seed)
    words = _numbered("w", word_probability.shape[-1])
    genre_names = _numbered("genre ", genres) if genres > 1 else np.array(["all"])
    sense_names = _numbered("true ", senses)

    genre, period = np.divmod(np.repeat(np.arange(genres * periods), snippets), periods)
    sense = random.multinomial(1, prevalence[genre, period]).argmax(1)
    lengths = random.binomial(2 * window, 1 - stopword_probability, len(sense))
    source = np.repeat(sense * periods + period, lengths)
    tokens = np.empty(len(source), words.dtype)
    for index, row in enumerate(word_probability.reshape(senses * periods, -1).astype(float)):
        here = source == index
        tokens[here] = random.choice(words, here.sum(), p=row / row.sum())

    exact = whole_number("min_count", min_count, 0) == 0
    data = Snippets.from_tokens(
        [snippet.tolist() for snippet in np.split(tokens, np.cumsum(lengths)[:-1])],
        time=(period + 1).tolist(),
        genre=genre_names[genre].tolist(),
        label=sense_names[sense].tolist(),
        vocabulary=words.tolist() if exact else None,
        min_count=max(min_count, 1),
    )
    by_period, by_sense = ("period", list(data.periods)), ("sense", sense_names)
    return Simulation(
        data,
        xr.DataArray(prevalence, [("genre", genre_names), by_period, by_sense]),
        xr.DataArray(word_probability, [by_sense, by_period, ("word", words)]),
        {},
    )


def _numbered(prefix: str, count: int) -> np.ndarray:
    """Names whose alphabetical order is their numerical order."""
    return np.array([f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1)])
