"""Posterior predictive checks: does text drawn from the fit look like the real text?"""

import dataclasses
from collections.abc import Callable

import numpy as np
import pandas as pd
import scipy.special

from disc_jax.models.coordinates import Sites
from disc_jax.models.counts import document_index
from disc_jax.posterior.record import Record

_TAIL = 0.01


@dataclasses.dataclass(frozen=True)
class _Layout:
    """What real and replicated text share."""

    snippet: np.ndarray  # [token]
    period: np.ndarray  # [token]
    cell: np.ndarray  # [snippet]
    document: np.ndarray  # [snippet]
    words: int


@dataclasses.dataclass(frozen=True)
class _Text:
    layout: _Layout
    word: np.ndarray  # [token]
    probability: np.ndarray  # [snippet, sense], from its words and its period alone
    expected: np.ndarray  # [period, word], in tokens


def _senses_in_documents(text: _Text) -> float:
    """The correlation between the senses of two snippets from one document."""
    cell, document = text.layout.cell, text.layout.document
    means = _sums(text.probability, cell) / np.bincount(cell).clip(1)[:, None]
    residual = text.probability - means[cell]
    sizes = np.bincount(document)
    products = (_sums(residual, document) ** 2 - _sums(residual**2, document)).sum(1)
    paired = (products / (sizes - 1).clip(1)).sum() / sizes[sizes > 1].sum()
    return paired / max((residual**2).sum(1).mean(), 1e-12)


def _words_in_documents(text: _Text) -> float:
    """The share of tokens whose word is also in another snippet of their document."""
    layout = text.layout
    keys = np.sort(layout.snippet * layout.words + text.word)
    snippet, word = np.divmod(keys[np.diff(keys, prepend=-1) > 0], layout.words)
    return _share_repeated(layout.document[snippet] * layout.words + word)


def _words_in_snippets(text: _Text) -> float:
    return _share_repeated(text.layout.snippet * text.layout.words + text.word)


def _phrases(text: _Text) -> float:
    """The share of pairs of neighbouring words that occur more than once."""
    together = text.layout.snippet[1:] == text.layout.snippet[:-1]
    return _share_repeated((text.word[:-1] * text.layout.words + text.word[1:])[together])


def _word_frequencies(text: _Text) -> float:
    """Freeman and Tukey's discrepancy of the word counts in each period, for each token."""
    seen = np.bincount(text.layout.period * text.layout.words + text.word, None, text.expected.size)
    return ((np.sqrt(seen) - np.sqrt(text.expected.ravel())) ** 2).sum() / len(text.word)


def _certainty(text: _Text) -> float:
    return text.probability.max(1).mean()


# Each check's statistic, and what it means when real text has too much of it. Worst first.
_CHECKS: dict[str, tuple[Callable[[_Text], float], str]] = {
    "senses cluster in documents": (
        _senses_in_documents,
        "Snippets from one text agree in sense more than the model allows, so the intervals are "
        "too narrow, and a few texts can pass for a change. The option `document_effect` "
        "allows for much of this.",
    ),
    "words cluster in documents": (
        _words_in_documents,
        "Texts have words of their own, so a sense may be one long text's topic. Read its "
        "examples, and see whether they come from several texts.",
    ),
    "words repeat in a snippet": (
        _words_in_snippets,
        "A repeated word counts as fresh evidence, so single snippets look surer than they are.",
    ),
    "fixed phrases": (
        _phrases,
        "Neighbouring words go together beyond their sense, so a sense may be a formula, and "
        "predictive fit will favour too many senses. Look for duplicated text.",
    ),
    "word frequencies by period": (
        _word_frequencies,
        "Words vary between periods more than the prior allows. Try wider periods.",
    ),
    "certainty of the senses": (
        _certainty,
        "The senses are sharper than the model expects. Try another number of senses.",
    ),
}
_TOO_LITTLE = "The real text has less of this than the model expects. Read the intervals with care."


def check_table(record: Record, replicates: int, seed: int) -> pd.DataFrame:
    data, random = record.data, np.random.default_rng(seed)
    snippet = np.repeat(np.arange(len(data)), data.lengths)
    cell = data.genre_index * len(data.periods) + data.period_index
    document = document_index(data).astype(int)
    layout = _Layout(snippet, data.period_index[snippet], cell, document, len(data.vocabulary))
    has_pairs, has_senses = document.max() + 1 < len(data), len(record.senses) > 1
    needs: dict[Callable[[_Text], float], bool] = {
        _senses_in_documents: has_pairs and has_senses,
        _words_in_documents: has_pairs,
        _certainty: has_senses,
    }
    checks = {name: check for name, check in _CHECKS.items() if needs.get(check[0], True)}

    draws = list(record.each_kept_draw())
    values = np.empty((2, replicates, len(checks)))
    for number, index in enumerate(np.linspace(0, len(draws) - 1, replicates).astype(int)):
        texts = _real_and_replicated(record, layout, draws[index], random)
        values[:, number] = [[statistic(t) for statistic, _ in checks.values()] for t in texts]
    real, replicated = values
    p_value = (replicated > real).mean(0) + (replicated == real).mean(0) / 2
    meanings = (meaning for _, meaning in checks.values())
    return pd.DataFrame(
        {
            "check": list(checks),
            "observed": real.mean(0),
            "expected": replicated.mean(0),
            "lower": np.quantile(replicated, 0.025, axis=0),
            "upper": np.quantile(replicated, 0.975, axis=0),
            "p_value": p_value,
            "passed": (p_value >= _TAIL) & (p_value <= 1 - _TAIL),
            "meaning": [
                meaning if p < _TAIL else _TOO_LITTLE if p > 1 - _TAIL else ""
                for meaning, p in zip(meanings, p_value, strict=True)
            ],
        }
    )


def _real_and_replicated(
    record: Record, layout: _Layout, sites: Sites, random: np.random.Generator
) -> tuple[_Text, _Text]:
    senses, periods = len(record.senses), len(record.data.periods)
    words = record.target.word_probability(sites).astype(float)
    own = logits = typical = sites["phi"].reshape(-1, senses)[layout.cell].astype(float)
    if record.model.document_effect:
        own = typical + sites["document_offset"][layout.document]
        # Fresh offsets, because the fitted ones would hand the clustering back to the check.
        fresh = random.normal(0, sites["document_sd"], sites["document_offset"].shape)
        logits = typical + fresh[layout.document]
    sense = (logits + random.gumbel(size=logits.shape)).argmax(1)

    row = sense[layout.snippet] * periods + layout.period
    steps = words.reshape(senses * periods, -1).cumsum(1)
    steps = steps / steps[:, -1:] + np.arange(len(steps))[:, None]
    places, drawn = row + random.random(len(row)), np.empty_like(row)
    order = np.argsort(places)  # a search in order stays in the cache
    drawn[order] = np.searchsorted(steps.ravel(), places[order])
    drawn -= row * layout.words

    log_words = np.log(words.clip(1e-300)).reshape(senses, -1)

    def text(word: np.ndarray, logits: np.ndarray) -> _Text:
        evidence = log_words.take(layout.period * layout.words + word, axis=1).T
        probability = typical + _sums(evidence, layout.snippet, len(typical))
        by_snippet = scipy.special.softmax(logits, 1) * record.data.lengths[:, None]
        tokens = _sums(by_snippet, record.data.period_index, periods)
        expected = np.einsum("tk,ktv->tv", tokens, words)
        return _Text(layout, word, scipy.special.softmax(probability, 1), expected)

    return text(record.data.word_ids.astype(int), own), text(
        drawn.clip(0, layout.words - 1), logits
    )


def _sums(values: np.ndarray, group: np.ndarray, groups: int = 0) -> np.ndarray:
    return np.stack([np.bincount(group, column, groups) for column in values.T], axis=1)


def _share_repeated(keys: np.ndarray) -> float:
    """Sorting is many times faster than `np.unique` on a large corpus."""
    same = np.diff(np.sort(keys), prepend=-1, append=-1) == 0
    return (same[1:] | same[:-1]).sum() / max(len(keys), 1)
