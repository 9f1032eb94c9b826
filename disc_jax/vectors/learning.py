"""Vectors from a corpus: positive pointwise mutual information, then a truncated SVD."""

import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import scipy.sparse
import scipy.sparse.linalg

from disc_jax.corpus import Snippets
from disc_jax.corpus.options import Options
from disc_jax.corpus.reading import Corpus
from disc_jax.corpus.whole_text import running_text
from disc_jax.errors import InputError
from disc_jax.phrasing import count
from disc_jax.validation import whole_number
from disc_jax.vectors.table import Vectors

_MOST_WORDS = 50_000
_MOST_CONTEXTS = 10_000
_BATCH_TOKENS = 1_000_000
# Levy, Goldberg and Dagan (2015): this keeps rare contexts from dominating.
_CONTEXT_SMOOTHING = 0.75


def learn_vectors(
    source: Corpus | Snippets | Iterable[Snippets] | Mapping[str, Snippets],
    *,
    dimensions: int = 100,
    window: int = 7,
    min_count: int = 3,
    **options: Any,
) -> Vectors:
    """Learn a vector for each content word of a corpus. Nothing is downloaded.

    Args:
        source: A corpus as for `read_snippets`, all of whose text is used; or snippets.
        dimensions: The length of each vector. A tiny vocabulary gets fewer.
        window: The words on each side that count as a word's context.
        min_count: Rarer words get no vector. Nor do those beyond the commonest 50,000.
        options: Those of `read_snippets`. Give the same ones, so that the words are the same.
    """
    dimensions = whole_number("dimensions", dimensions, 1, 1000)
    min_count = whole_number("min_count", min_count, 1)
    checked = Options.checked(window=window, **options)
    words, ids = _numbered(_stretches(source, checked), checked.window, min_count)
    together = _co_occurrences(ids, len(words), checked.window)
    information = _positive_information(together)
    informed = np.flatnonzero(np.diff(information.indptr))
    if len(informed) < 3 or information.shape[1] < 3:
        raise InputError(
            f"Too little text to learn vectors from: {count(len(informed), 'word')} occur "
            f"{min_count} times or more beside others. Add text, or give a file of vectors."
        )
    matrix = _reduced(information[informed], dimensions)
    return Vectors(dict(zip((words[v] for v in informed), matrix, strict=True)))


def _stretches(source: Any, options: Options) -> Iterator[Sequence[str | None]]:
    sets = list(source.values()) if isinstance(source, Mapping) else source
    sets = [sets] if isinstance(sets, Snippets) else sets
    if isinstance(sets, list | tuple) and sets and all(isinstance(s, Snippets) for s in sets):
        return (tokens for data in sets for tokens in data.tokens)
    return running_text(source, options)


def _numbered(
    stretches: Iterable[Sequence[str | None]], window: int, min_count: int
) -> tuple[list[str], np.ndarray]:
    """The words from the commonest down, and the text as their numbers, with -1 for any other."""
    numbers: defaultdict[str | None, int] = defaultdict(lambda: len(numbers), {None: 0})
    text = array.array("i")
    for stretch in stretches:
        text.extend(map(numbers.__getitem__, stretch))
        text.extend([0] * window)  # so that no window spans two texts
    ids, seen = np.frombuffer(text, np.intc), list(numbers)
    frequency = np.bincount(ids, minlength=len(seen))
    frequency[0] = 0
    kept = np.argsort(-frequency, kind="stable")[: min((frequency >= min_count).sum(), _MOST_WORDS)]
    renumbered = np.full(len(seen), -1, np.int32)
    renumbered[kept] = np.arange(len(kept))
    return [str(seen[number]) for number in kept], renumbered[ids]


def _co_occurrences(ids: np.ndarray, words: int, window: int) -> scipy.sparse.csr_array:
    """How often two different words share a window, as [word, context]."""
    shape = (words, min(words, _MOST_CONTEXTS))
    total = scipy.sparse.csr_array(shape, dtype=np.float32)
    for start in range(0, len(ids), _BATCH_TOKENS):
        pairs = []
        for gap in range(1, window + 1):
            right = ids[start + gap : start + gap + _BATCH_TOKENS]
            left = ids[start : start + len(right)]
            for word, context in ((left, right), (right, left)):
                counted = (word >= 0) & (context >= 0) & (context < shape[1]) & (word != context)
                pairs.append(np.stack([word[counted], context[counted]]))
        rows, columns = np.concatenate(pairs, axis=1)
        total += scipy.sparse.csr_array((np.ones(len(rows), np.float32), (rows, columns)), shape)
    return total


def _positive_information(together: scipy.sparse.csr_array) -> scipy.sparse.csr_array:
    pairs = together.tocoo()
    by_word, by_context = together.sum(1), together.sum(0) ** _CONTEXT_SMOOTHING
    expected = by_word[pairs.row] * by_context[pairs.col] / by_context.sum()
    values = np.log(pairs.data / expected)
    kept = values > 0
    return scipy.sparse.csr_array((values[kept], (pairs.row[kept], pairs.col[kept])), pairs.shape)


def _reduced(information: scipy.sparse.csr_array, dimensions: int) -> np.ndarray:
    """The truncated SVD's rows at unit length, since length tells of frequency, not meaning."""
    rank = min(dimensions, min(information.shape) - 1)
    start = np.random.default_rng(0).standard_normal(min(information.shape))
    left, values, _ = scipy.sparse.linalg.svds(information, rank, v0=start)
    matrix = (left * np.sqrt(values))[:, np.argsort(-values)]
    return matrix / np.linalg.norm(matrix, axis=1, keepdims=True).clip(1e-6)
