"""What simplemma's dictionary knows of a language, with a few rules to mend its gaps."""

import functools
import itertools
import re
import unicodedata
from collections.abc import Iterator
from typing import ClassVar

Rules = tuple[tuple[str, str], ...]  # each a regular expression and its replacement

# The lemmatiser files these under another code.
_FILED_UNDER = {"no": "nb", **dict.fromkeys(("hr", "sr", "bs", "sh", "cnr"), "hbs")}
_ARABIC_VOWELS = "".join(map(chr, [*range(0x64B, 0x653), 0x670]))
# Editors add these for the reader: stress, length, and the vowels that most texts leave out.
_EDITORS_MARKS = {
    **dict.fromkeys(("ru", "uk", "be", "bg"), "\u0301"),
    "grc": "\u0304\u0306",
    "he": "".join(map(chr, [*range(0x591, 0x5BE), 0x5BF, 0x5C1, 0x5C2, 0x5C7])),
    "fa": _ARABIC_VOWELS,
    "ar": _ARABIC_VOWELS + "\u200c",
}
# Older spellings, which are tried only on a form that the dictionary lacks.
_RESPELLINGS: dict[str, Rules] = {
    "fr": ((r"oi(?=[st]$|ent$|ss)", "ai"), (r"y$", "i"), (r"(?<=[ae]n)s$", "ts")),
    "nl": ((r"(?<=.)sch(?=e?n?$)", "s"), ("ae", "aa"), ("y", "ij"), ("ph", "f")),
    "sv": (("^hv", "v"), ("fv", "v"), ("qv", "kv"), (r"(?<=[aeiouyåäölr])f$", "v"), ("w", "v")),
    "es": (("ç", "z"), ("ss", "s"), ("qua", "cua"), ("(?<=[aeiou])x(?=[aeiou])", "j")),
}
# A Spanish plural adds a syllable, and so loses the accent of the singular's last.
_UNSTRESSED = tuple((f"{a}([ns])$", rf"{b}\1es") for a, b in zip("áéíóú", "aeiou", strict=True))
# A dictionary gives a form one lemma, so it hides a plural that is also another word's form.
_PLURALS: dict[str, Rules] = {
    "fr": ((r"(?<![sxz])$", "s"), ("al$", "aux"), (r"(?<=[ae]u)$", "x")),
    "es": ((r"(?<=[aeiouáéó])$", "s"), (r"(?<=[dlnryíú])$", "es"), ("z$", "ces"), *_UNSTRESSED),
    "pt": (
        *((r"(?<=[aeiouáéêóã])$", "s"), (r"(?<=[rz])$", "es"), ("m$", "ns"), ("ês$", "eses")),
        *(("ão$", "ões"), ("ão$", "ães"), (r"(?<=[au])l$", "is"), ("el$", "éis"), ("ol$", "óis")),
    ),
    "ca": ((r"(?<![asxç])$", "s"), (r"(?<![cgçj])a$", "es"), ("ca$", "ques"), ("ó$", "ons")),
    "it": (
        *((r"(?<!i)o$", "i"), ("io$", "i"), (r"(?<![cg])a$", "e"), (r"(?<![aei]r)e$", "i")),
        *((r"(?<=[cg])o$", "hi"), (r"(?<=[cg])a$", "he")),
    ),
}
# Endings that make a form of the word, if the dictionary has no other account of that form.
_ENDINGS = {
    "nl": ("s", "en", "n", "e"),
    **dict.fromkeys(("nb", "da"), ("s", "n", "en", "et", "er", "ens", "ene", "erne")),
    "sv": ("s", "n", "t", "en", "et", "ar", "er", "or", "ens", "ets", "arna", "erna", "orna"),
}


class Morphology:
    """A language's forms and lemmas. They come in lower case, unless `capital_nouns` is true."""

    capital_nouns: ClassVar[bool] = False
    # Those that a verb can leave at the end of its clause, and the words that may then follow.
    particles: ClassVar[frozenset[str]] = frozenset()
    after_particles: ClassVar[frozenset[str]] = frozenset()
    auxiliaries: ClassVar[tuple[str, ...]] = ()  # the function words that take a particle
    # A subclass sets these, or else the tables above do.
    respellings: Rules = ()
    endings: tuple[str, ...] = ()

    def __init__(self, code: str) -> None:
        import simplemma
        from simplemma.strategies import DictionaryLookupStrategy
        from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

        self._code = _FILED_UNDER.get(code, code)
        self.has_dictionary = self._code in SUPPORTED_LANGUAGES
        # One token asks about the same form several times.
        self._look_up = functools.lru_cache(64)(DictionaryLookupStrategy().get_lemma)
        self._guesser = simplemma.Lemmatizer(cache_max_size=0)  # the caller keeps its own cache
        self._marks = dict.fromkeys(map(ord, _EDITORS_MARKS.get(code, "")))
        self.respellings = _RESPELLINGS.get(code, self.respellings)
        self.endings = _ENDINGS.get(self._code, self.endings)
        self._plurals = _PLURALS.get(code, ())

    def letters(self, word: str) -> str:
        """One spelling, in any case, for all the ways in which editions print a word."""
        if not self._marks or word.isascii():
            return word
        bare = unicodedata.normalize("NFD", word).translate(self._marks)
        return unicodedata.normalize("NFC", bare)

    def listed(self, form: str) -> str | None:
        """The dictionary's lemma, if it has this form."""
        return self._look_up(form, self._code) if self.has_dictionary else None

    def knows(self, form: str) -> bool:
        return self.listed(form) is not None

    def is_attested(self, form: str) -> bool:
        """Whether it is any word or name at all, and so not a slip for another."""
        return self.knows(form)

    def modern(self, form: str) -> str:
        """An unknown form in the first respelling that the dictionary knows, or as it is."""
        if not self.respellings or self.knows(form):
            return form
        tried = [form]
        for pattern, replacement in _compiled(self.respellings):
            if len(tried) == 1 and not pattern.search(form):
                continue
            for old in tried[:16]:
                new = pattern.sub(replacement, old)
                if new != old:
                    if self.knows(new):
                        return new
                    tried.append(new)
        return form

    def lemma(self, form: str) -> str:
        """A lemma that the dictionary has, or else the form itself."""
        listed = self.listed(form)
        if listed is not None or not self.has_dictionary:
            return form if listed is None else listed
        guess = self._guesser.lemmatize(form, self._code)
        return guess if self.knows(guess) else form

    def guesses(self, form: str) -> tuple[str, ...]:
        """Other lemmas that the form may have. They only find targets, so need not be words."""
        return () if self.knows(form) else (self._guesser.lemmatize(form, self._code),)

    def borrowed(self, lemma: str) -> set[str]:
        """Its forms that belong first to a commoner word. They are offered, and not taken."""
        return set()

    def is_lemma(self, form: str) -> bool:
        return self.listed(form) == form or form.lower() in _lemmas(self._code)

    def with_particle(self, particle: str, form: str, lemma: str) -> str | None:
        """The verb that these two make, if there is one."""
        return None

    def variants(self, lemma: str) -> set[str]:
        """The spellings under which the dictionary may file a lemma."""
        return {lemma}

    def forms(self, lemma: str) -> set[str]:
        """Inflections that `lemma` and `guesses` may not lead back from."""
        plurals = {re.sub(pattern, ending, lemma) for pattern, ending in self._plurals}
        return plurals | {lemma + end for end in self.endings if not self.knows(lemma + end)}


def with_letter_at(word: str, places: list[int], letter: str) -> Iterator[str]:
    """The word with that letter at each choice of those places, the most changed first."""
    for size in range(len(places), 0, -1):
        for chosen in itertools.combinations(places, size):
            yield "".join(letter if at in chosen else old for at, old in enumerate(word))


@functools.cache
def _compiled(rules: Rules) -> list[tuple[re.Pattern[str], str]]:
    return [(re.compile(pattern), replacement) for pattern, replacement in rules]


@functools.cache
def _lemmas(code: str) -> frozenset[str]:
    from simplemma.strategies import DEFAULT_DICTIONARY_FACTORY

    return frozenset(map(str.lower, set(DEFAULT_DICTIONARY_FACTORY.get_dictionary(code).values())))
