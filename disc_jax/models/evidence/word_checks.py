"""The predictive checks on context words, the most harmful failure first."""

from typing import Any

import numpy as np

from disc_jax.models.evidence.base import Check, Text


def _tokens(text: Text) -> tuple[np.ndarray, np.ndarray, int]:
    """Each token's snippet and word, wide enough to be combined, and the number of words."""
    words: Any = text.counts.evidence["words"]
    return words.token_snippet.astype(int), words.token_word.astype(int), text.counts.words


def _words_in_documents(text: Text) -> float:
    """The share of tokens whose word is also in another snippet of their document."""
    snippet, word, words = _tokens(text)
    keys = np.sort(snippet * words + word)
    snippet, word = np.divmod(keys[np.diff(keys, prepend=-1) > 0], words)
    return _share_repeated(text.document[snippet] * words + word)


def _words_in_snippets(text: Text) -> float:
    snippet, word, words = _tokens(text)
    return _share_repeated(snippet * words + word)


def _phrases(text: Text) -> float:
    """The share of pairs of neighbouring words that occur more than once."""
    snippet, word, words = _tokens(text)
    return _share_repeated((word[:-1] * words + word[1:])[snippet[1:] == snippet[:-1]])


def _word_frequencies(text: Text) -> float:
    """Freeman and Tukey's discrepancy of the word counts in each period, for each token."""
    words: Any = text.counts.evidence["words"]
    period, periods = text.counts.cell % text.counts.periods, text.counts.periods
    tokens = [np.bincount(period, share * words.length, periods) for share in text.prior.T]
    expected = np.einsum("kt,ktv->tv", tokens, text.model.word_probability(text.sites, text.counts))
    return ((np.sqrt(words.word_counts) - np.sqrt(expected)) ** 2).sum() / len(words.token_word)


def _share_repeated(keys: np.ndarray) -> float:
    """Sorting is many times faster than `np.unique` on a large corpus."""
    same = np.diff(np.sort(keys), prepend=-1, append=-1) == 0
    return (same[1:] | same[:-1]).sum() / max(len(keys), 1)


CHECKS = {
    "words cluster in documents": Check(
        _words_in_documents,
        "Texts have words of their own, so a sense may be one long text's topic. Read its "
        "examples, and see whether they come from several texts.",
        needs_documents=True,
    ),
    "words repeat in a snippet": Check(
        _words_in_snippets,
        "A repeated word counts as fresh evidence, so single snippets look surer than they are.",
    ),
    "fixed phrases": Check(
        _phrases,
        "Neighbouring words go together beyond their sense, so a sense may be a formula, and "
        "predictive fit will favour too many senses. Look for duplicated text.",
    ),
    "word frequencies by period": Check(
        _word_frequencies,
        "Words vary between periods more than the prior allows. Try wider periods.",
    ),
    "certainty of the senses": Check(
        lambda text: text.merged_probability.max(1).mean(),
        "The senses are sharper than the model expects. Try another number of senses.",
        needs_senses=True,
    ),
}
