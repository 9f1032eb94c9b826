"""The months and weekdays of many languages, from Unicode's locale data."""

import functools
import re
from collections import defaultdict

_LANGUAGES = """
    af bg ca cs cy da de el en es et eu fi fr ga gl hr hu id is it lt lv nb nl pl pt ro ru sk sl sq
    sr sv sw tr uk
"""
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WORD = re.compile(r"[^\W\d_]+(?:-feira)?")


def in_english(date: str, is_known: re.Pattern[str]) -> str:
    """A date in lower case, with its month in English and no weekday."""

    def translated(found: re.Match[str]) -> str:
        word = found[0]
        if len(word) <= 3 and is_known.fullmatch(word):  # "mar" is Tuesday too
            return word
        return _words().get(word, word)

    return " ".join(_WORD.sub(translated, date).split()).strip("., ")


@functools.cache
def _words() -> dict[str, str]:
    """Those that mean the same wherever they occur: listopad is October or November."""
    from babel.dates import get_day_names, get_month_names

    meanings = defaultdict(set)
    for language in _LANGUAGES.split():
        for context in "format", "stand-alone":
            for number, name in get_month_names("wide", context, language).items():
                meanings[name.lower()].add(_MONTHS[number - 1])
        for width in "wide", "abbreviated":
            for name in get_day_names(width, locale=language).values():
                meanings[name.lower().rstrip(".")].add("")
    return {word: each.pop() for word, each in meanings.items() if len(each) == 1 and len(word) > 1}
