"""The words around a target's uses, as vectors of their own meanings.

The encoder gives every word of a window a vector at no further cost. Those that are near to some
uses of the target are kept with the snippets, so that any sense can be named with no encoder.
"""

import numpy as np
import scipy.linalg

from disc_jax import hardware
from disc_jax.corpus.languages import function_words
from disc_jax.corpus.morphology.registry import morphology_of
from disc_jax.corpus.snippets.embeddings import NearWords
from disc_jax.encoders.cache import cached_readings
from disc_jax.encoders.cloze.encoder import ClozeEncoder
from disc_jax.encoders.encoder import OnDone, Use
from disc_jax.encoders.tuned import TunedEncoder

_MOST_USES, _MOST_TOKENS = 600, 1500
_AXES = 48  # a sense's mean lies along the first few axes of the uses
_NEAREST_USES = 5
_FEWEST_LETTERS = 3


def sampled(rows: list[int]) -> list[int]:
    """The uses whose words are read, spread evenly over the corpus."""
    places = np.linspace(0, len(rows) - 1, min(len(rows), _MOST_USES))
    return [rows[place] for place in places.round().astype(int)]


def read(
    encoder: TunedEncoder, uses: list[Use], language: str, on_done: OnDone
) -> tuple[np.ndarray, NearWords | None]:
    """The uses' own vectors, and their near words if there are any."""
    skipped = function_words(language)
    readings = cached_readings(encoder, uses, skipped, on_done)
    vectors = np.array([reading.vector for reading in readings])
    forms = [form for use in uses for form in encoder.words_around(use, skipped)]
    lemmas = _lemmas(set(forms), {text[start:end] for text, start, end in uses}, language)
    if not lemmas:
        return vectors, None
    tokens = np.concatenate([reading.words for reading in readings])[np.isin(forms, [*lemmas])]
    words = [lemmas[form] for form in forms if form in lemmas]
    return vectors, _nearest(words, tokens, vectors[:, : tokens.shape[1]])


def substitutes(
    encoder: ClozeEncoder, uses: list[Use], vectors: np.ndarray, language: str
) -> NearWords:
    """An encoder that hides the target says outright which other words would fit in its place."""
    words, tokens = encoder.substitutes(uses)
    kept = ~np.isin(words, [*function_words(language)])
    return _nearest(np.array(words)[kept].tolist(), tokens[kept], vectors[:, : tokens.shape[1]])


def _lemmas(forms: set[str], targets: set[str], language: str) -> dict[str, str]:
    """Of the forms that are real words, and neither the target nor made from it."""
    morphology = morphology_of(language)

    def cased(word: str) -> str:
        return word if morphology.capital_nouns else word.lower()

    of_target = {word.lower() for form in targets for word in (form, morphology.lemma(cased(form)))}
    stems = [word for word in of_target if len(word) > _FEWEST_LETTERS]
    spelt = {form: morphology.modern(cased(form)) for form in forms}
    lemmas = {
        form: cased(morphology.lemma(word))
        for form, word in spelt.items()
        if morphology.knows(word) or not morphology.has_dictionary
    }
    return {
        form: lemma
        for form, lemma in lemmas.items()
        if len(lemma) >= _FEWEST_LETTERS
        and lemma.lower() not in of_target
        and not any(stem in lemma.lower() for stem in stems)
    }


@hardware.one_blas_thread()
def _nearest(words: list[str], tokens: np.ndarray, targets: np.ndarray) -> NearWords:
    axes = scipy.linalg.svd(targets, full_matrices=False)[2][:_AXES]
    values = tokens @ axes.T
    likeness = np.sort(values @ (targets @ axes.T).T, axis=1)[:, -_NEAREST_USES:].mean(1)
    kept = np.sort(np.argsort(-likeness, kind="stable")[:_MOST_TOKENS])
    return NearWords(tuple(words[n] for n in kept), values[kept].astype(np.float32), axes)
