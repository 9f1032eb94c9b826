"""Which of the package's encoders reads a language, and how far it can be trusted there."""

import contextlib
import contextvars
import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from disc_jax.corpus import Snippets, languages
from disc_jax.encoders.bases import BASES, ENGLISH, LARGE, MULTILINGUAL, QUICK
from disc_jax.encoders.cloze.encoder import GREEK
from disc_jax.errors import InputError
from disc_jax.phrasing import quote

_TEXTS_TO_JUDGE = 300
_WORDS_TO_JUDGE = 50
# Function words are about half of English prose, and under a tenth of other languages' words.
_LEAST_ENGLISH = 0.12
# The languages that the small model's makers taught it, as its model card lists them.
_SMALL_READS = """
    ar bg ca cs da de el en es et fa fi fr gl gu he hi hr hu hy id it ja ka ko ku lt lv mk mn mr ms
    my nb nl no pl pt ro ru sk sl sq sr sv th tr uk ur vi zh
"""
# The manual has the figures behind these two.
_GOOD_IN = {
    QUICK.encoder: ("en",),
    ENGLISH.encoder: ("en",),
    MULTILINGUAL.encoder: ("en", "de", "es", "ru"),
    LARGE.encoder: ("en", "de", "es", "ru"),
}
_NEAR_CHANCE = ("la", "grc")
_SAFER_WAYS = (
    "Read each group's examples, answer some questions about single uses so that the senses are "
    "your own, and compare the result with that of EDiSC, which needs no encoder."
)
_SETTING = "DISC_JAX_ENGLISH_ENCODER"
_is_quick = contextvars.ContextVar("is_quick", default=False)


def language_of(data: Snippets) -> str | None:
    return language_in(data.texts, data.language)


def language_in(texts: Sequence[str | None], read_as: str | None) -> str | None:
    """The language of these texts, or None if it cannot be told.

    Text is read as English unless the user says otherwise, so then the words are looked at too.
    """
    if read_as not in (None, "en"):
        return read_as
    some = filter(None, texts[:: len(texts) // _TEXTS_TO_JUDGE + 1])
    forms = Counter(re.findall(r"[^\W\d_]+", " ".join(some).lower()))
    if forms.total() < _WORDS_TO_JUDGE:
        return "en"
    shares = languages.function_word_shares(forms)
    other = languages.likelier_language(shares, "en")
    return other or ("en" if shares["en"] >= _LEAST_ENGLISH else None)


def default_for(language: str) -> str:
    if language == "en":
        return QUICK.encoder if _is_quick.get() else _set_for_english()
    if language == "grc":
        return GREEK
    return (MULTILINGUAL if language in _SMALL_READS.split() else LARGE).encoder


def _set_for_english() -> str:
    name = os.environ.get(_SETTING) or ENGLISH.encoder
    if name not in (ENGLISH.encoder, QUICK.encoder):
        raise InputError(f"{_SETTING} is {quote(name)}. Set it to english or default, or unset it.")
    return name


@contextlib.contextmanager
def quick_for_english() -> Iterator[None]:
    token = _is_quick.set(True)
    try:
        yield
    finally:
        _is_quick.reset(token)


def is_good_in(language: str | None, encoder: str) -> bool:
    return language in _GOOD_IN.get(encoder, ())


def doubts_about(data: Snippets) -> tuple[str, ...]:
    doubt = doubt_about(data.encoder.name, language_of(data)) if data.encoder else None
    return (f"{doubt}, so its groups may not be senses. {_SAFER_WAYS}",) if doubt else ()


def doubt_about(name: str, language: str | None) -> str | None:
    """What to say of one of the package's encoders where it is not known to do well."""
    if name == GREEK:
        return f"The encoder {quote(name)} often parts the uses of one sense by their topic"
    if name not in BASES or is_good_in(language, name):
        return None
    where = languages.language_name(language) if language else "this text's language"
    if language in _NEAR_CHANCE:
        return (
            f"On labelled words in {where}, the encoder {quote(name)} was little better than chance"
        )
    return f"The encoder {quote(name)} has not been measured on {where}"
