"""The one form in which an encoder sees the target, so that a sense cannot be an inflection."""

import unicodedata
from collections import Counter

from disc_jax.corpus import Snippets
from disc_jax.corpus.morphology.registry import morphology_of
from disc_jax.encoders.choice import language_of
from disc_jax.encoders.encoder import Encoder, Use


def stand_in(data: Snippets) -> str | None:
    """The commonest lemma of the uses, or None for a phrase or a pattern.

    It is taken from the text, because a target's name may be a mere label, or in the wrong case.
    """
    spans = zip(data.texts, data.spans, strict=True)
    forms = Counter(str(text)[slice(*span)] for text, span in spans if span and span[0] < span[1])
    name = (data.target or "").lower()
    if not forms or len(forms.most_common(1)[0][0].split()) != 1 or "*" in name or "?" in name:
        return None
    morphology = morphology_of(language_of(data) or "und")
    spelt, lemmas = Counter[str](), Counter[str]()
    for form, uses in forms.items():
        form = morphology.letters(unicodedata.normalize("NFKC", form))
        form = form if morphology.capital_nouns else form.lower()
        spelt[form] += uses
        lemmas[morphology.lemma(morphology.modern(form))] += uses
    named = [word for word, _ in (spelt + lemmas).most_common() if word.lower() == name]
    return named[0] if named else lemmas.most_common(1)[0][0]


def stand_in_for(encoder: Encoder, data: Snippets) -> str | None:
    return stand_in(data) if encoder.reads_lemmas else None


def with_lemma(use: Use, lemma: str | None) -> Use:
    text, start, end = use
    if not lemma:
        return use
    return text[:start] + lemma + text[end:], start, start + len(lemma)
