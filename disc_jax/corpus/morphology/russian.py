"""Russian, in the spelling from before 1918 too. pymorphy3 gives a target's whole paradigm."""

import functools
import re
from typing import Any

from disc_jax.corpus.morphology.base import Morphology

# Most texts leave out the dots of ё, so it is read as е.
_OLD_LETTERS = str.maketrans("ѣѢіІѳѲѵѴёЁѐѝ", "еЕиИфФиИеЕеи", "\u0300")
_HARD_SIGN = re.compile(r"(?<=\w)[ъЪ]$")
_LATIN_I = re.compile("(?<=[а-я])i|i(?=[а-я])")  # typed for the old і
_OLD_SPELLINGS = (
    *(("(?<=[жчшщ])аго$", "его"), ("аго$", "ого"), ("яго$", "его"), ("(?<=[ыи])я$", "е")),
    (r"^(бе|во|и|ра|ни)з(?=[кпстфхцчшщ])", r"\1с"),
)


@functools.cache
def _analyser() -> Any:
    import pymorphy3

    return pymorphy3.MorphAnalyzer()


class Russian(Morphology):
    respellings = _OLD_SPELLINGS

    def letters(self, word: str) -> str:
        modern = _LATIN_I.sub("и", super().letters(word).translate(_OLD_LETTERS))
        return _HARD_SIGN.sub("", modern)

    def forms(self, lemma: str) -> set[str]:
        readings = [p for p in _analyser().parse(lemma) if self.letters(p.normal_form) == lemma]
        # A rare reading, such as a surname, would bring in forms of other words.
        likely = [p for p in readings if p.score >= 0.1 * readings[0].score and "Surn" not in p.tag]
        return {self.letters(form.word) for reading in likely for form in reading.lexeme}
