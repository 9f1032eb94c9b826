"""English, by LemmInflect's table, which is drawn from the SPECIALIST Lexicon.

simplemma's own list has obsolete words, and so takes "growing" for a form of "growe". It is asked
only about the words that the table lacks, and to choose between two lemmas.
"""

import csv
import functools
import gzip
import importlib.util
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from disc_jax.corpus.morphology.base import Morphology

_EARLY_MODERN = (
    *(("vv", "w"), ("^v(?=[^aeiouy])", "u"), ("(?<=[aeiolr])u(?=[aeiy])", "v")),
    *(("^i(?=[aeou])", "j"), ("ie$", "y"), ("tty$", "ty")),
    *(("(?<=[a-z])y(?=[a-z])", "i"), ("ck(?=s?$)", "c")),
    *((r"(x|k|p|ss|sh)t$", r"\1ed"), (r"(?<=\w{3})e(?=s?$)", ""), (r"([lnrt])\1(?=s?$)", r"\1")),
)
_OLD_ENDING = re.compile(r"(?<=\w\w)(?:'d|eth)$")


class _Table(NamedTuple):
    lemmas: dict[str, tuple[str, ...]]  # of each form
    nominal: frozenset[str]  # the forms that are nouns, adjectives or adverbs in their own right
    kinds: dict[str, set[str]]  # the lemmas of each part of speech
    borrowed: dict[str, set[str]]  # by each word, from a commoner one: wrong has "worse" from bad


@functools.cache
def _table() -> _Table:
    """LemmInflect's table, read from its file: importing the package would import spaCy too."""
    package = importlib.util.find_spec("lemminflect")
    assert package and package.origin
    lemmas, nominal, kinds = dict[str, tuple[str, ...]](), set(), defaultdict[str, set[str]](set)
    borrowed, owner = defaultdict[str, set[str]](set), dict[str, str]()
    file = Path(package.origin).parent / "resources" / "lemma_lu.csv.gz"
    with gzip.open(file, "rt", encoding="utf-8") as lines:
        for form, kind, listed in csv.reader(lines):
            if form.islower():
                of_form = tuple(listed.split("/"))
                kinds[kind].update(of_form)
                for lemma in of_form if kind in ("adj", "adv") else ():
                    if owner.setdefault(form, of_form[0]) != lemma and lemma[:2] != form[:2]:
                        borrowed[lemma].add(form)
                own = tuple(lemma for lemma in of_form if form not in borrowed.get(lemma, ()))
                lemmas[form] = lemmas.get(form, ()) + own
                if of_form[0] == form and kind != "verb":
                    nominal.add(form)
    return _Table(lemmas, frozenset(nominal), kinds, dict(borrowed))


class English(Morphology):
    respellings = _EARLY_MODERN

    def knows(self, form: str) -> bool:
        return form in _table().lemmas

    def _is_name(self, form: str) -> bool:
        return not self.knows(form) and (self.listed(form.capitalize()) or "").istitle()

    def is_attested(self, form: str) -> bool:
        """Also ask simplemma, for numerals and rare words, but pass over its old spellings."""
        is_old = form.endswith(("e", "es")) and self.knows(re.sub("es?$", "", form))
        return self.knows(form) or self._is_name(form) or not (is_old or self.listed(form) is None)

    def modern(self, form: str) -> str:
        if self.knows(form.removesuffix("'s")) or self.listed(form) is not None:
            return form
        endings = ("ed",) if form.endswith("'d") else ("es", "s")
        for ending in endings if _OLD_ENDING.search(form) else ():
            new = super().modern(_OLD_ENDING.sub(ending, form))
            if set(self.guesses(new)) - {new}:
                return new
        return super().modern(form)

    def lemma(self, form: str) -> str:
        table, bare = _table(), form.removesuffix("'s")
        lemmas = table.lemmas.get(bare)
        if lemmas:
            # Weed and united are words of their own, while saw and fell seldom are.
            stands_alone = bare in table.nominal and bare.endswith(("ed", "ing", "s"))
            if stands_alone or len(set(lemmas)) == 1:
                return bare if bare in table.nominal else lemmas[0]
            likeliest = self.listed(bare)
            if likeliest in lemmas:
                return likeliest
            return bare if bare in lemmas else lemmas[0]
        if len(bare) < 3:
            return bare
        guess = (self.listed(bare.capitalize()) or self._guesser.lemmatize(bare, "en")).lower()
        is_plural = bare in (guess + "s", guess + "es") and self.listed(guess) is not None
        return guess if is_plural or (self.is_lemma(guess) and self.listed(bare)) else bare

    def guesses(self, form: str) -> tuple[str, ...]:
        return _table().lemmas.get(form.removesuffix("'s"), ())

    def borrowed(self, lemma: str) -> set[str]:
        return _table().borrowed.get(lemma, set())

    def is_lemma(self, form: str) -> bool:
        return form in _table().lemmas.get(form, ())

    def forms(self, lemma: str) -> set[str]:
        """The regular inflections, which the table may lack or have only as words like "dues"."""
        if len(lemma) < 3 or not lemma.isalpha():
            return set()
        stem = re.sub(r"(?<=[^aeiou])y$", "i", lemma)
        plural = stem + "es" if stem != lemma or re.search("[sxz]$|[cs]h$", lemma) else lemma + "s"
        doubled = lemma + lemma[-1] if re.search("[^aeiou][aeiou][^aeiouwxy]$", lemma) else lemma
        verbal = {stem.removesuffix("e") + "ed", lemma.removesuffix("e") + "ing"}
        by_kind = {"noun": {plural}, "verb": {plural, *verbal, doubled + "ed", doubled + "ing"}}
        return {
            form
            for kind, forms in by_kind.items()
            for form in forms - _table().kinds["verb"]  # seed is not the past of see
            if (lemma in _table().kinds[kind] and set(self.guesses(form)) == {form})
            or not (self.knows(form) or self._is_name(form))
        }
