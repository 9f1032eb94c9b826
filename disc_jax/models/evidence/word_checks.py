"""The predictive checks on context words, the most harmful failure first."""

from typing import Any

import numpy as np

from disc_jax.models.evidence.base import Check, Text


def _tokens(text: Text) -> tuple[np.ndarray, np.ndarray, int]:
    """Each token's snippet and word, and the number of words.

    They are as narrow as a key made of two of them allows, since narrow numbers sort faster.
    """
    evidence: Any = text.counts.evidence["words"]
    words = text.counts.words
    kind = np.int32 if max(len(text.document), words) * words < 2**31 else np.int64
    return np.asarray(evidence.token_snippet, kind), np.asarray(evidence.token_word, kind), words


def _words_in_documents(text: Text) -> float:
    """The share of tokens whose word is also in another snippet of their document."""
    snippet, word, words = _tokens(text)
    keys = np.sort(snippet * words + word)
    keys = keys[np.r_[True, keys[1:] != keys[:-1]]]
    snippet = keys // words
    document = text.document.astype(keys.dtype).take(snippet)
    return _share_repeated(document * words + (keys - snippet * words))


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
    periods = text.counts.periods
    period = text.counts.cell % periods
    tokens = [np.bincount(period, share * words.length, periods) for share in text.prior.T]
    expected = np.einsum("kt,ktv->tv", tokens, text.model.word_probability(text.sites, text.counts))
    return ((np.sqrt(words.word_counts) - np.sqrt(expected)) ** 2).sum() / len(words.token_word)


def _share_repeated(keys: np.ndarray) -> float:
    keys = np.sort(keys)  # many times faster than `np.unique` on a large corpus
    same = np.r_[False, keys[1:] == keys[:-1], False]
    return np.count_nonzero(same[1:] | same[:-1]) / max(len(keys), 1)


CHECKS = {
    "words cluster in documents": Check(
        _words_in_documents,
        "Texts have words of their own, so a sense may be one long text's topic. Read its "
        "examples, and see whether they come from several texts.",
        needs_documents=True,
        needs_draw=False,
    ),
    "words repeat in a snippet": Check(
        _words_in_snippets,
        "A repeated word counts as fresh evidence, so single snippets look surer than they are.",
        needs_draw=False,
    ),
    "fixed phrases": Check(
        _phrases,
        "Neighbouring words go together beyond their sense, so a sense may be a formula, and "
        "predictive fit will favour too many senses. Look for duplicated text.",
        needs_draw=False,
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
