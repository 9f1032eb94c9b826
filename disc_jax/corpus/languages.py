"""What is known of each language: its code, its lemmas and its function words."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Callable
from importlib import resources

from disc_jax.errors import InputError
from disc_jax.phrasing import quote
from disc_jax.plain_values import name_key

# The languages that have a list of function words.
NAMES = {
    "en": "English",
    "de": "German",
    "fr": "French",
    "es": "Spanish",
    "it": "Italian",
    "nl": "Dutch",
    "sv": "Swedish",
    "ru": "Russian",
    "la": "Latin",
    "grc": "Ancient Greek",
}
_ALIASES = {name.casefold(): code for code, name in NAMES.items()} | {
    **{"eng": "en", "deu": "de", "ger": "de", "fra": "fr", "fre": "fr", "spa": "es"},
    **{"ita": "it", "nld": "nl", "dut": "nl", "swe": "sv", "rus": "ru", "lat": "la"},
    **{"chinese": "zh", "japanese": "ja", "thai": "th", "modern greek": "el"},
}
ELIDING = ("fr", "it", "ca")  # l'eau is two words
UNSPACED = ("zh", "lzh", "yue", "ja", "th", "lo", "km", "my")
CAPITAL_NOUNS = ("de", "lb")
_WESTERN = "en enm de fr es it nl sv la pt ca gl ast da nb nn no fi is ga gd gv lb id ms sw tl"


def language_code(language: str) -> str:
    key = name_key(language)
    if key == "greek":
        raise InputError("Give `language` as 'grc' for Ancient Greek or 'el' for Modern Greek.")
    if not key or not isinstance(language, str):
        raise InputError(f"`language` needs a code such as 'en', not {quote(language)}.")
    key = re.sub(r"^([a-z]{2,3})[-_].*", r"\1", key)
    return _ALIASES.get(key, key)


def language_name(code: str) -> str:
    return NAMES.get(code, quote(code))


def fits_cp1252(language: str | None) -> bool:
    return language is None or language_code(language) in _WESTERN.split()


@functools.cache
def function_words(code: str) -> frozenset[str]:
    if code not in NAMES:
        return frozenset()
    text = resources.files(__package__).joinpath("function_words", f"{code}.txt").read_text("utf-8")
    return frozenset(unicodedata.normalize("NFC", re.sub(r"#.*", "", text)).split())


def lemmatizer(code: str) -> Callable[[str], str] | None:
    import simplemma
    from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

    if code not in SUPPORTED_LANGUAGES:
        return None
    # The caller keeps its own cache of words.
    return functools.partial(simplemma.Lemmatizer(cache_max_size=0).lemmatize, lang=code)


def function_word_shares(forms: Counter[str]) -> dict[str, float]:
    """For each language with a list, how much of a text with these lower-case forms it covers."""
    return {
        code: sum(forms[word] for word in function_words(code)) / max(forms.total(), 1)
        for code in NAMES
    }


def likelier_language(shares: dict[str, float], assumed: str) -> str | None:
    likeliest = max(shares, key=shares.__getitem__)
    return likeliest if shares[likeliest] > max(0.12, 2 * shares[assumed]) else None
