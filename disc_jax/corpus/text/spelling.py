"""When two spellings are one word. Accents always count."""

import re
import unicodedata

_TYPOGRAPHY = str.maketrans(
    {"ſ": "s", "ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st"}
    | {"ϲ": "σ", "\xad": "", "\u2060": ""}
    | {chr(wide): chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}
    | dict.fromkeys("’ʼ᾽᾿", "'")
)
_FINAL_SIGMA = re.compile(r"(?<=\w)σ$")
_GRAVE, _ACUTE, _CIRCUMFLEX = "\u0300", "\u0301", "\u0342"


def normalize(word: str) -> str:
    """One spelling for every way of typesetting a word."""
    if not word.isascii():
        word = _FINAL_SIGMA.sub("ς", unicodedata.normalize("NFC", word.translate(_TYPOGRAPHY)))
        word = word.encode(errors="replace").decode()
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


def without_accents(word: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFD", word) if not unicodedata.combining(c))
