"""From a word to the numbers that the network reads: those of its lemma, ending and mark."""

import bisect
import functools
import unicodedata
from collections.abc import Sequence

import regex
from rapidfuzz.distance import Prefix

ABSENT, UNKNOWN = 0, 1  # the numbers of no word at all, and of a lemma that is not listed
NO_MARK, COMMA, STOP = range(3)  # what follows a word
MARKS = dict.fromkeys(",—–()", COMMA) | dict.fromkeys(".;:!?\u00b7\u0387\u037e", STOP)
ENDING_LETTERS = (3, 2, 1)
_SHORTEST_STEM, _LONGEST_ENDING = 4, 4
_NO_LETTER = regex.compile(r"[\P{L}\p{Lm}]")


def bare(word: str) -> str:
    """Its letters alone, in lower case. Editions differ in all the rest."""
    return _NO_LETTER.sub("", unicodedata.normalize("NFKD", word.replace("ϲ", "σ"))).casefold()


class Vocabulary:
    def __init__(
        self,
        lemmas: Sequence[str],
        endings: Sequence[str],
        forms: Sequence[str],
        lemma_of_form: Sequence[int],
    ) -> None:
        """`lemmas` begins with two blanks, `endings` with one, and `forms` are bare and sorted."""
        self.lemmas, self.endings = lemmas, endings
        self.forms, self.lemma_of_form = forms, lemma_of_form
        self._lemmas = {bare(lemma): number for number, lemma in enumerate(lemmas) if lemma}
        self._endings = {ending: number for number, ending in enumerate(endings)}
        self.numbers = functools.lru_cache(maxsize=2**17)(self._numbers)

    def lemma_number(self, lemma: str) -> int:
        return self._lemmas.get(bare(lemma), UNKNOWN)

    def _numbers(self, word: str) -> tuple[int, int]:
        form = bare(word)
        endings = (self._endings.get(form[-letters:]) for letters in ENDING_LETTERS)
        return self._lemma_of(form), next(filter(None, endings), 0)

    def _lemma_of(self, form: str) -> int:
        """A form that was never seen takes the lemma of one that differs only in its ending."""
        place = bisect.bisect_left(self.forms, form)
        if place < len(self.forms) and self.forms[place] == form:
            return int(self.lemma_of_form[place])
        if form in self._lemmas:
            return self._lemmas[form]
        beside = range(max(place - 1, 0), min(place + 1, len(self.forms)))
        shared, nearest = max((Prefix.similarity(form, self.forms[n]), n) for n in beside)
        is_kin = shared >= max(_SHORTEST_STEM, len(form) - _LONGEST_ENDING)
        return int(self.lemma_of_form[nearest]) if is_kin else UNKNOWN
