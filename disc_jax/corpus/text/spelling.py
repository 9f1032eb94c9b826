"""When two spellings are one word. Accents always count."""

import functools
import re
import unicodedata

import regex

_TYPOGRAPHY = str.maketrans(
    {"ſ": "s", "ϲ": "σ"} | dict.fromkeys("’ʼ᾽᾿", "'") | dict.fromkeys("•‧", "·")
)
# Ligatures, the joined shapes of Arabic letters, wide and narrow forms, and PDFs' radicals for Han.
_PRESENTATION = regex.compile(
    r"[ĳĲŀĿ\u2f00-\u2fdf\ufb00-\ufdff\ufe70-\uffef\U0001d400-\U0001d7ff]+"
)
# The non-joiner is spelling in Persian. The rest only shape the letters, or their direction.
_UNSEEN = regex.compile(r"[\p{Default_Ignorable_Code_Point}\u0640](?<!\p{Arabic}\u200c(?=\w))")
_BRACKETS = re.compile(r"(?<=\w)[\[\]()<>⟨⟩]|^[\[⟨](?=\w)")
_UNUSUAL = re.compile("[^\0-ÿа-яА-Я]")  # no letter of these alphabets needs any step below
_FINAL_SIGMA = re.compile(r"(?<=\w)σ$")
_GRAVE, _ACUTE, _CIRCUMFLEX = "\u0300", "\u0301", "\u0342"


def normalize(word: str) -> str:
    """One spelling for every way of typesetting a word."""
    if word.isalnum() and (word.isascii() or not _UNUSUAL.search(word)):
        return word
    if not word.isascii():
        word = _PRESENTATION.sub(lambda found: unicodedata.normalize("NFKC", found[0]), word)
        word = unicodedata.normalize("NFC", _UNSEEN.sub("", word).translate(_TYPOGRAPHY))
        word = _FINAL_SIGMA.sub("ς", _BRACKETS.sub("", word)).encode(errors="replace").decode()
    elif not word.isalnum():
        word = _BRACKETS.sub("", word)
    return "_".join(word.split())


def fold(word: str, language: str) -> str:
    """Lower case. `casefold` would lose the final sigma, and make Maße and Masse one word."""
    if language in ("tr", "az"):
        word = word.replace("I", "ı").replace("İ", "i")
    return word.lower() if word.isascii() else unicodedata.normalize("NFC", word.lower())


def greek_citation_accents(word: str) -> str:
    """A Greek word as it is accented alone: no grave, and no accent from a following enclitic."""
    letters = unicodedata.normalize("NFD", word).replace(_GRAVE, _ACUTE)
    if letters.count(_ACUTE) + letters.count(_CIRCUMFLEX) > 1:
        before, _, after = letters.rpartition(_ACUTE)
        letters = before + after
    return unicodedata.normalize("NFC", letters)


def from_beta_code(text: str) -> str:
    """Greek letters for text that is all in ASCII. Any other is left as it is."""
    return re.sub(r"\S+", lambda word: _greek(word[0]), text) if text.isascii() else text


@functools.lru_cache(maxsize=2**17)
def _greek(word: str) -> str:
    from betacode.conv import beta_to_uni

    return beta_to_uni(word)


def without_accents(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c))
