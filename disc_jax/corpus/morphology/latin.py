"""Latin, however an edition prints it. Words are spelt with v and i, as in virtus and iam."""

import re
import unicodedata

from disc_jax.corpus.morphology.base import Morphology, with_letter_at

_LETTERS = str.maketrans({"j": "i", "v": "u", "æ": "ae", "œ": "oe", "ę": "ae"})
_MAY_BE_V = re.compile("(?<![qgstcfpmh])u(?=[aeiouy])")
_SURELY_V = re.compile("(?:^|(?<=[aeo]))u(?=[aeiou])")
_ENCLITIC = re.compile("(?<=..)(?:que|ne|[uv]e)$")
_MOST_CHOICES = 4
_FEWEST_CASES = 3
# The endings of the declensions, with each gender apart where a stem can have both. The
# genitive plural is the last but one.
_PARADIGMS = [
    endings.split()
    for endings in (
        *("a ae am as arum is", "i o um os orum is", "um i o a orum is", "em is i e es um ibus"),
        *("is i e a um ibus", "em is i e es ium ibus", "us ui um u uum ibus"),
        "es ei em e erum ebus",
    )
]
# How the end of a nominative can turn into the stem, as in dux and ducis.
_STEMS = (
    *(("(?:us|um|a|is|es|e|s)?$", ""), ("x$", "c"), ("x$", "g"), ("ex$", "ic"), ("x$", "ct")),
    *(("s$", "t"), ("s$", "d"), ("s$", "r"), ("es$", "it"), ("us$", "or"), ("us$", "er")),
    *(("o$", "on"), ("(?:o|en)$", "in"), ("er$", "r"), ("ut$", "it")),
)


class Latin(Morphology):
    def letters(self, word: str) -> str:
        plain = unicodedata.normalize("NFD", word.lower().translate(_LETTERS))
        plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
        spelt = self._with_v(plain.translate(_LETTERS))
        # Both are read alike, but where the edition tells voluit from volvit, that stands.
        lower = word.lower()
        if 0 < lower.count("v") < spelt.count("v") and self.knows(lower):
            spelt = lower
        return spelt.upper() if word.isupper() else spelt.capitalize() if word.istitle() else spelt

    def _with_v(self, word: str) -> str:
        """The word with v for each u that is a consonant, by the dictionary or else by a rule."""
        places = [found.start() for found in _MAY_BE_V.finditer(word)][:_MOST_CHOICES]
        known = filter(self.knows, with_letter_at(word, places, "v"))
        return next(known, None) or _SURELY_V.sub("v", word)

    def modern(self, form: str) -> str:
        """The form without an enclitic, unless the whole is a word itself, such as itaque."""
        stripped = _ENCLITIC.sub("", form)
        if stripped == form:
            return form
        bare, lemma = self.letters(stripped), self.listed(form)
        is_same_word = lemma is None or lemma == self.listed(bare) != form
        return bare if self.knows(bare) and is_same_word else form

    def lemma(self, form: str) -> str:
        """Keep a noun that the dictionary takes for a verb's form, as it does vita for vito's."""
        cases = {"a": ("am", "arum"), "s": ("um", "orum")}.get(form[-1:], ())
        stem = re.sub("(?:a|us)$", "", form)
        is_noun = any(self.listed(stem + case) == form for case in cases)
        return form if is_noun else super().lemma(form)

    def forms(self, lemma: str) -> set[str]:
        """The whole of each paradigm that the dictionary has partly under this lemma.

        It gives a form one lemma, so it has ducem under dux, but ducis only under duco.
        """
        lemmas = {lemma, self.letters(self.listed(lemma) or lemma).lower()}

        def is_filed_here(form: str) -> bool:
            return form != lemma and self.letters(self.listed(form) or "").lower() in lemmas

        stems = {re.sub(pattern, ending, lemma, count=1) for pattern, ending in _STEMS}
        paradigms = (
            [stem + end for end in ends]
            for stem in stems
            for ends in _PARADIGMS
            # A noun in -us has no neuter plural, or anima would be a form of animus.
            if ends[0] != "um" or stem + "um" == lemma or is_filed_here(stem + "arum")
        )
        # Declensions share endings, but not that of the genitive plural.
        found = (
            forms
            for forms in paradigms
            if sum(map(is_filed_here, forms)) >= _FEWEST_CASES and is_filed_here(forms[-2])
        )
        return {self.letters(form) for forms in found for form in forms}
