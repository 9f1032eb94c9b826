"""What is known of each language: its code and its function words."""

import contextlib
import functools
import re
import unicodedata
from collections import Counter
from importlib import resources

import regex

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
# What ISO 639 spells in another way, or has no entry for.
_ALIASES = {name.casefold(): code for code, name in NAMES.items()} | {
    **{"modern greek": "el", "middle english": "enm", "old english": "ang", "farsi": "fa"},
    **{"deutsch": "de", "français": "fr", "español": "es", "italiano": "it", "svenska": "sv"},
    **{"nederlands": "nl", "русский": "ru", "latina": "la", "bokmål": "nb", "nynorsk": "nn"},
    **{"malay": "ms", "slovene": "sl", "gaelic": "gd", "filipino": "tl", "fil": "tl"},
}
_STANDARDS = ("cmn", "arb", "pes", "zsm", "ekk", "lvs", "swh", "als")  # of a macrolanguage
ELIDING = ("fr", "it", "ca")  # l'eau is two words
UNSPACED = ("zh", "lzh", "yue", "ja", "th", "lo", "km", "my")
_SCRIPT_NAMES = {"zh": r"\p{Han}", "ja": r"\p{Hiragana}\p{Katakana}", "th": r"\p{Thai}"}
_SCRIPT_NAMES |= {"lo": r"\p{Lao}", "km": r"\p{Khmer}", "my": r"\p{Myanmar}"}
_SCRIPTS = {code: regex.compile(f"[{names}]") for code, names in _SCRIPT_NAMES.items()}
_ANY_SCRIPT = regex.compile(f"[{''.join(_SCRIPT_NAMES.values())}]")
UNINFLECTED = ("zh", "lzh", "yue", "th", "lo", "km", "vi")
_WESTERN = "en enm de fr es it nl sv la pt ca gl ast da nb nn no fi is ga gd gv lb id ms sw tl"


def language_code(language: str) -> str:
    key = name_key(language)
    if key == "greek":
        raise InputError("Give `language` as 'grc' for Ancient Greek or 'el' for Modern Greek.")
    if not key or not isinstance(language, str):
        raise InputError(f"`language` needs a code such as 'en', not {quote(language)}.")
    key = re.sub(r"^([a-z]{2,3})[-_].*", r"\1", key)
    return _ALIASES.get(key) or (key if key in NAMES else _shortest_code(key))


@functools.cache
def _shortest_code(key: str) -> str:
    """The shortest ISO 639 code for any code or English name. An unknown one stays as it is."""
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    for spelt in key, key.title():
        with contextlib.suppress(InvalidLanguageValue, DeprecatedLanguageValue):
            found = Lang(spelt)
            if found.pt3 in _STANDARDS:
                found = found.macro() or found
            return found.pt1 or found.pt3 or key
    return key


def language_name(code: str) -> str:
    from iso639 import Lang
    from iso639.exceptions import DeprecatedLanguageValue, InvalidLanguageValue

    with contextlib.suppress(InvalidLanguageValue, DeprecatedLanguageValue):
        return NAMES.get(code) or Lang(code).name
    return quote(code)


def by_script(text: str) -> str | None:
    """The language of a text that is largely in a script with no spaces."""
    if text.isascii():
        return None
    found = {code: len(script.findall(text)) for code, script in _SCRIPTS.items()}
    others = len(regex.findall(r"\p{L}+", _ANY_SCRIPT.sub(" ", text)))
    if sum(found.values()) <= others:
        return None
    # Japanese can be mostly in Chinese characters, but Chinese has no kana.
    return "ja" if found["ja"] > 0.05 * found["zh"] else max(found, key=found.__getitem__)


def fits_cp1252(language: str | None) -> bool:
    return language is None or language_code(language) in _WESTERN.split()


@functools.cache
def function_words(code: str) -> frozenset[str]:
    if code not in NAMES:
        return frozenset()
    text = resources.files(__package__).joinpath("function_words", f"{code}.txt").read_text("utf-8")
    return frozenset(unicodedata.normalize("NFC", re.sub(r"#.*", "", text)).split())


def function_word_shares(forms: Counter[str]) -> dict[str, float]:
    """For each language with a list, how much of a text with these lower-case forms it covers."""
    return {
        code: sum(forms[word] for word in function_words(code)) / max(forms.total(), 1)
        for code in NAMES
    }


def likelier_language(shares: dict[str, float], assumed: str) -> str | None:
    likeliest = max(shares, key=shares.__getitem__)
    return likeliest if shares[likeliest] > max(0.12, 2 * shares[assumed]) else None
