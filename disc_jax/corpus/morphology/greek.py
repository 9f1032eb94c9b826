"""Ancient Greek, which elides a last vowel before another, and is often typed with no accents."""

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterator

from disc_jax.corpus.morphology.base import Morphology

# Some editions mark an elision with a breathing on the last consonant.
_BREATHING_AS_APOSTROPHE = re.compile("(?<=[βγδζθκλμνξπρστφχψ])[\u0313\u0315]$")
_UNASPIRATED = str.maketrans("θφχ", "τπκ")
_VOWELS = ("α", "ε", "ο", "ι", "αι")
_ACUTE, _CIRCUMFLEX, _SUBSCRIPT, _BREATHINGS = "\u0301", "\u0342", "\u0345", "\u0313\u0314"
_BARE = re.compile("[α-ω]+")
_BREATHED = re.compile("[αεου]ι|[αεηο]υ|[αεηιουωρ]")
_LAST_SYLLABLES = re.compile("(?:(?:[αεου]ι|[αεηο]υ|[αεηιουω])[^αεηιουω]*){1,3}$")


class Greek(Morphology):
    def __init__(self, code: str) -> None:
        super().__init__(code)
        self._readings = functools.lru_cache(64)(self._lemmas_if_accented)

    def listed(self, form: str) -> str | None:
        return super().listed(form) or next(iter(self._readings(form)), None)

    def _lemmas_if_accented(self, form: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, map(super().listed, _accented(form)))))

    def variants(self, lemma: str) -> set[str]:
        return {lemma, *(each for each in _accented(lemma) if self.listed(each) == each)}

    def letters(self, word: str) -> str:
        return _BREATHING_AS_APOSTROPHE.sub("'", super().letters(word))

    def lemma(self, form: str) -> str:
        # The dictionary lists some elided forms under the whole form, and not under its lemma.
        whole = filter(None, [self.listed(form), *_unelided(form)] if form.endswith("'") else [])
        return next(filter(None, map(self.listed, whole)), None) or super().lemma(form)

    def guesses(self, form: str) -> tuple[str, ...]:
        if not form.endswith("'"):
            return *super().guesses(form), *self._readings(form)
        return tuple(self.listed(whole) or whole for whole in _unelided(form))


def _accented(form: str) -> Iterator[str]:
    """The ways to mark a word that has no marks, the plainest first."""
    ending = _BARE.fullmatch(form) and _LAST_SYLLABLES.search(form)
    if not ending:
        return
    start, ends = _BREATHED.match(form), range(len(form), ending.start(), -1)
    vowels = [end for end in ends if form[end - 1] in "αεηιουω"]
    subscripts = [(end, _SUBSCRIPT) for end in vowels if form[end - 1] in "αηω"]
    accents = [(end, accent) for end in vowels for accent in (_ACUTE, _CIRCUMFLEX)]
    breathings = [(start.end(), mark) for mark in _BREATHINGS] if start else [(0, "")]
    for marks in itertools.product([(0, ""), *subscripts], [(0, ""), *accents], breathings):
        marked = form
        for end, mark in sorted(marks, key=lambda each: -each[0]):
            marked = marked[:end] + mark + marked[end:]
        yield unicodedata.normalize("NFC", marked)


def _unelided(form: str) -> list[str]:
    """The words that a form may be cut from. Elision can aspirate a stem and move its accent."""
    stem = form.removesuffix("'")
    plain = re.sub("[θφχ]+$", lambda found: found[0].translate(_UNASPIRATED), stem)
    stems = [unicodedata.normalize("NFD", each) for each in dict.fromkeys([stem, plain])]
    wholes = [each + vowel for each in stems for vowel in _VOWELS]
    wholes += [each.replace(_ACUTE, "") + vowel + _ACUTE for each in stems for vowel in _VOWELS]
    return [unicodedata.normalize("NFC", whole) for whole in wholes]
