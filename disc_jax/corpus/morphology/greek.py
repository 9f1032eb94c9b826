"""Ancient Greek, in which a word loses its last vowel before another."""

import re
import unicodedata

from disc_jax.corpus.morphology.base import Morphology

# Some editions mark an elision with a breathing on the last consonant.
_BREATHING_AS_APOSTROPHE = re.compile("(?<=[βγδζθκλμνξπρστφχψ])[\u0313\u0315]$")
_UNASPIRATED = str.maketrans("θφχ", "τπκ")
_VOWELS = ("α", "ε", "ο", "ι", "αι")
_ACUTE = "\u0301"


class Greek(Morphology):
    def letters(self, word: str) -> str:
        return _BREATHING_AS_APOSTROPHE.sub("'", super().letters(word))

    def lemma(self, form: str) -> str:
        # The dictionary lists some elided forms under the whole form, and not under its lemma.
        whole = filter(None, [self.listed(form), *_unelided(form)] if form.endswith("'") else [])
        return next(filter(None, map(self.listed, whole)), None) or super().lemma(form)

    def guesses(self, form: str) -> tuple[str, ...]:
        if not form.endswith("'"):
            return super().guesses(form)
        return tuple(self.listed(whole) or whole for whole in _unelided(form))


def _unelided(form: str) -> list[str]:
    """The words that a form may be cut from. Elision can aspirate a stem and move its accent."""
    stem = form.removesuffix("'")
    plain = re.sub("[θφχ]+$", lambda found: found[0].translate(_UNASPIRATED), stem)
    stems = [unicodedata.normalize("NFD", each) for each in dict.fromkeys([stem, plain])]
    wholes = [each + vowel for each in stems for vowel in _VOWELS]
    wholes += [each.replace(_ACUTE, "") + vowel + _ACUTE for each in stems for vowel in _VOWELS]
    return [unicodedata.normalize("NFC", whole) for whole in wholes]
