"""Snippets drawn from a model, with the truth behind them."""

import dataclasses
from typing import Any

import jax
import numpy as np
import scipy.special
import xarray as xr
from numpyro import handlers

from disc_jax.corpus import Snippets
from disc_jax.errors import InputError
from disc_jax.models.base import Model
from disc_jax.models.counts import Counts, Sites
from disc_jax.models.disc import DiSC
from disc_jax.models.edisc import EDiSC
from disc_jax.models.evidence.words import Words
from disc_jax.validation import whole_number
from disc_jax.vectors import Vectors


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
    document_size: int = 5,
    window: int = 7,
    stopword_probability: float = 0.5,
    min_count: int = 0,
    seed: int = 0,
) -> Simulation:
    """Draw parameters from the model's prior, then `snippets` for each genre and period.

    A document has `document_size` snippets. Each place in the window, on both sides, is lost
    with `stopword_probability`. Words seen fewer than `min_count` times are dropped; with 0, the
    data follow the model exactly. EDiSC uses the first `words` words of its vectors.
    ContextDiSC draws embeddings, with a `noise` of 1 unless it has its own. It does not
    explain context words, so those are drawn from DiSC.

    Args:
        model: Its settings give the prior.
        periods, genres: How many of each.
        window: The places on each side of the target.
        seed: The same seed gives the same data.
    """
    if not isinstance(model, Model):
        raise InputError(f"simulate takes a model, such as DiSC(senses=3), not {model!r}.")
    sizes = {"genres": genres, "periods": periods, "snippets": snippets, "words": words}
    genres, periods, snippets, words = (whole_number(name, n, 1) for name, n in sizes.items())
    if genres > 1 and not model.by_genre:
        raise InputError(f"{type(model).__name__} has no genres. Simulate from GASC instead.")
    vocabulary = _vocabulary(model, words)
    layout = _layout(genres, periods, snippets, document_size)
    blank = Snippets.from_tokens([[]] * len(layout["time"]), vocabulary=vocabulary, **layout)
    model, blank = model.for_simulation(blank)
    counts = model.encode(blank)
    key = jax.random.key(whole_number("seed", seed, 0, 2**32 - 1))
    try:
        sites = jax.tree.map(np.asarray, handlers.seed(model.full_prior, key)(counts))
    except NotImplementedError as error:
        raise InputError('A flat prior cannot be drawn from. Use level="normal".') from error
    logits = np.repeat(sites["phi"].astype(float)[:, :, None], snippets, axis=2)
    if counts.documents is not None:
        logits += sites["document_offset"][counts.documents.of_snippet].reshape(logits.shape)
    simulation = observe(
        scipy.special.softmax(logits, axis=-1),
        _word_probability(model, sites, counts, blank, key),
        *(snippets, window, stopword_probability, min_count, seed),
        document_size=document_size,
        vocabulary=vocabulary,
    )
    data = simulation.data
    if model.reads_embeddings:
        sense = simulation.prevalence.indexes["sense"].get_indexer(data.labels)
        random = np.random.default_rng([seed, 1])
        [evidence] = counts.evidence.values()
        drawn = evidence.simulate(model, sites, counts, sense, random)
        data = data.with_embeddings(drawn.points)
    return dataclasses.replace(simulation, data=data, parameters=sites)


def _word_probability(
    model: Model, sites: Sites, counts: Counts, blank: Snippets, key: Any
) -> np.ndarray:
    if Words not in model.evidence:
        model = DiSC(model.senses)
        counts = model.encode(blank)
        sites = handlers.seed(model.prior, jax.random.fold_in(key, 1))(counts)
    return model.word_probability(sites, counts)


def observe(
    prevalence: np.ndarray,
    word_probability: np.ndarray,
    snippets: int,
    window: int,
    stopword_probability: float,
    min_count: int,
    seed: int,
    *,
    document_size: int = 5,
    vocabulary: list[str] | None = None,
) -> Simulation:
    """The paper's observation model, for any φ̃[genre, period, sense] and ψ̃[sense, period, word].

    Each snippet may have its own φ̃ instead, as [genre, period, snippet, sense].
    """
    snippets, window = whole_number("snippets", snippets, 1), whole_number("window", window, 1)
    if not isinstance(stopword_probability, int | float) or not 0 <= stopword_probability < 1:
        raise InputError(
            f"stopword_probability must be from 0 to below 1, not {stopword_probability!r}."
        )
    genres, periods, *_, senses = prevalence.shape
    by_snippet = prevalence.reshape(genres, periods, -1, senses)
    by_snippet = np.broadcast_to(by_snippet, (genres, periods, snippets, senses))
    random = np.random.default_rng(seed)
    words = np.array(vocabulary or _numbered("w", word_probability.shape[-1]))
    sense_names = np.array(_numbered("true ", senses))

    layout = _layout(genres, periods, snippets, document_size)
    sense = random.multinomial(1, by_snippet.reshape(-1, senses)).argmax(1)
    lengths = random.binomial(2 * window, 1 - stopword_probability, len(sense))
    source = np.repeat(sense * periods + np.array(layout["time"]) - 1, lengths)
    tokens = np.empty(len(source), words.dtype)
    for index, row in enumerate(word_probability.reshape(senses * periods, -1).astype(float)):
        here = source == index
        tokens[here] = random.choice(words, here.sum(), p=row / row.sum())

    exact = whole_number("min_count", min_count, 0) == 0
    data = Snippets.from_tokens(
        [snippet.tolist() for snippet in np.split(tokens, np.cumsum(lengths)[:-1])],
        label=sense_names[sense].tolist(),
        vocabulary=words.tolist() if exact else None,
        min_count=max(min_count, 1),
        **layout,
    )
    by_period, by_sense = ("period", list(data.periods)), ("sense", sense_names)
    return Simulation(
        data,
        xr.DataArray(by_snippet.mean(2), [("genre", list(data.genres)), by_period, by_sense]),
        xr.DataArray(word_probability, [by_sense, by_period, ("word", words)]),
        {},
    )


def _layout(genres: int, periods: int, snippets: int, document_size: int) -> dict[str, Any]:
    """Each snippet's time, genre and document."""
    size = whole_number("document_size", document_size, 1)
    genre_names = _numbered("genre ", genres) if genres > 1 else ["all"]
    places = list(np.ndindex(genres, periods, snippets))
    return {
        "time": [period + 1 for _, period, _ in places],
        "genre": [genre_names[genre] for genre, _, _ in places],
        "document": [f"text {g + 1}-{t + 1}-{number // size + 1}" for g, t, number in places],
    }


def _vocabulary(model: Model, words: int) -> list[str]:
    if not isinstance(model, EDiSC):
        return _numbered("w", words)
    if not isinstance(model.vectors, Vectors):
        raise InputError(
            "To simulate from EDiSC, give it a mapping of `vectors`: see read_vectors."
        )
    return list(model.vectors)[:words]


def _numbered(prefix: str, count: int) -> list[str]:
    """Names whose alphabetical order is their numerical order."""
    return [f"{prefix}{number:0{len(str(count))}}" for number in range(1, count + 1)]
