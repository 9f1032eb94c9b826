"""What each token is modelled as. A corpus repeats its tokens, so each is worked out once."""

import dataclasses
import re
from collections.abc import Sequence

from disc_jax.corpus import languages
from disc_jax.corpus.documents import APART, READY, Token
from disc_jax.corpus.inputs.word_lists import given_spellings, given_stopwords
from disc_jax.corpus.log import Log
from disc_jax.corpus.morphology.base import with_letter_at
from disc_jax.corpus.morphology.registry import morphology_of
from disc_jax.corpus.options import Options
from disc_jax.corpus.text import spelling
from disc_jax.corpus.text.tags import OTHER, is_proper, word_class
from disc_jax.corpus.text.tokenizing import ADDRESS, ILLEGIBLE, MASK, Tokenizer

FUNCTION_WORD = "function words"
NOT_CONTENT = "not tagged as noun, verb, adjective or adverb"
_LONGEST_WORD = 100
_MOST_LONG_S, _WORDS_TO_SHOW_LONG_S = 4, 3
_HOMONYM = re.compile(r"(?<=\D)#\d+$")  # a dictionary's number, as in dico#2
_NO_WORD = re.compile("[_#/@]")
# A lemmatiser changes far more than this of running text in most languages, and a sample with
# under the second share of forms that are no lemma is not running text in any.
_MOST_CHANGED, _MOST_INFLECTED = 0.35, 0.02
_ENOUGH_TO_BE_SURE = 200


def _unnumbered(word: str) -> str:
    return _HOMONYM.sub("", word) if "#" in word else word


@dataclasses.dataclass(slots=True, eq=False)
class Entry:
    """A token, the word that it is modelled as, and why it is dropped, if it is."""

    written: str  # with only its case and typography evened out
    form: str  # in today's spelling, or the user's
    word: str
    dropped: str | None = None
    is_guessed: bool = False  # its lemma is ours, and may be wrong
    has_capital: bool = False
    word_class: str | None = None
    is_proper: bool | None = None  # by its tag, if it has one
    names: set[str] = dataclasses.field(init=False)  # a target of any of these has this use

    def __post_init__(self) -> None:
        self.names = {self.written, self.form, self.word}


class Lexicon:
    def __init__(self, language: str, options: Options, log: Log) -> None:
        self.language, self._options, self._log = language, options, log
        self.morphology = morphology_of(language)
        self.has_tags = False
        self._long_s_words: set[str] = set()
        self._keeps_lemmas = self._is_sure_of_lemmas = False
        # Without a list, the commonest words of the corpus stand in for one.
        self.needs_frequencies = options.stopwords is True and language not in languages.NAMES
        listed = languages.function_words(language) if options.stopwords is True else ()
        self.function_words = {self._plainest(self.morphology.letters(word)) for word in listed}
        if language == "grc":  # which is often typed with no accents
            self.function_words |= {*map(spelling.without_accents, self.function_words)}
        self._stopwords = {self._plainest(self.spell(word)) for word in given_stopwords(options)}
        self._standard = {self.spell(a): self.spell(b) for a, b in given_spellings(options).items()}

    def tokenizer(self) -> Tokenizer:
        knows = self.knows if self.morphology.has_dictionary else None
        return Tokenizer(self.language, self._options.tokenizer, knows)  # type: ignore[arg-type]

    def spell(self, word: str) -> str:
        return self._cased(self._letters(word))

    def spellings(self, word: str) -> frozenset[str]:
        """All the spellings of a target's word."""
        spelt = self.spell(word)
        return frozenset({*self.morphology.variants(spelt), self._standard.get(spelt, spelt)})

    def inflections(self, word: str) -> frozenset[str]:
        if not self._options.lemmatize or not self.morphology.has_dictionary:
            return frozenset()
        return frozenset(self._like(f, word) for f in self.morphology.forms(self._for_lookup(word)))

    def knows(self, word: str) -> bool:
        return self.morphology.knows(self._for_lookup(self._letters(word)))

    def _letters(self, word: str) -> str:
        return self.morphology.letters(spelling.normalize(word))

    def _cased(self, word: str) -> str:
        return spelling.fold(word, self.language) if self._options.fold_case else word

    def _plainest(self, word: str) -> str:
        """The spelling to look a word up by, in a dictionary or a list."""
        folded = spelling.fold(word, self.language)
        return spelling.greek_citation_accents(folded) if self.language == "grc" else folded

    def _for_lookup(self, word: str) -> str:
        if self.morphology.capital_nouns:
            return word.capitalize() if word.isupper() else word
        return self._plainest(word)

    def _like(self, word: str, written: str) -> str:
        """A word from the dictionary, spelt as tokens are, and in the case of `written`."""
        if self.morphology.capital_nouns:
            return self.spell(word)
        word = spelling.fold(self.spell(word), self.language)
        if self._options.fold_case or not written[:1].isupper():
            return word
        return word.upper() if written.isupper() and len(written) > 1 else word.capitalize()

    def entry(self, token: Token) -> Entry:
        given, lemma, tag = (token, None, None) if isinstance(token, str) else token
        given = self._letters(given)
        written = self._cased(given)
        form = self._standard.get(written, written)
        if not self._options.lemmatize:
            entry = Entry(written, form, form)
        elif lemma or len(form) > _LONGEST_WORD or _NO_WORD.search(form) or not form:
            entry = Entry(written, form, self.spell(lemma or "") or form)
        else:
            respelt = form.capitalize() if given.istitle() else form
            entry = self._guessed(written, given if form == written else respelt)
        entry.word = self._standard.get(entry.word, entry.word)
        entry.names.update((entry.word, _unnumbered(entry.word)))
        entry.has_capital = given[:1].isupper()
        if tag == APART:  # its form alone is another verb's
            entry.names, entry.word_class = {entry.word}, "verb"
        elif tag is not None and tag != READY:
            entry.word_class, entry.is_proper, self.has_tags = word_class(tag), is_proper(tag), True
        entry.dropped = None if tag == APART else self._why_dropped(entry, tag == READY)
        return entry

    def _guessed(self, written: str, given: str) -> Entry:
        morphology = self.morphology
        if not morphology.has_dictionary:
            if self.language not in languages.UNINFLECTED:
                self._log.warn(
                    f"There is no lemmatiser for {languages.language_name(self.language)}, so each "
                    "form is a word of its own. Check that `language` is a name or an ISO code, "
                    "such as 'pl'. If so, list the target's forms, end it with *, or give a "
                    "`tokenizer`."
                )
            return Entry(written, self._cased(given), self._cased(given))
        plain = self._for_lookup(given)
        may_have_long_s = "f" in given[:-1] and not morphology.is_attested(plain)
        modern = (may_have_long_s and self._with_long_s(given)) or morphology.modern(plain)
        if modern != plain:
            given = self._like(modern, given)
        form, lemma = self._cased(given), morphology.lemma(modern)
        guesses = set(morphology.guesses(modern)) - {lemma, form}
        lemma = form if lemma == form else self._like(lemma, given)
        is_kept = self._keeps_lemmas and lemma != form and morphology.is_lemma(modern)
        entry = Entry(written, form, form if is_kept else lemma)
        if not (is_kept and self._is_sure_of_lemmas):
            entry.is_guessed = True
            entry.names.update([lemma, *(self._like(guess, given) for guess in guesses)])
        return entry

    def _with_long_s(self, given: str) -> str | None:
        """The known word that this is, if some f in it is a long s that was scanned wrongly."""
        places = [at for at, letter in enumerate(given[:-1]) if letter == "f"][:_MOST_LONG_S]
        for spelt in with_letter_at(given, places, "s"):
            word = self.morphology.modern(self._for_lookup(spelt))
            if self.morphology.knows(word):
                self._long_s_words.add(word)
                return word
        return None

    @property
    def has_long_s(self) -> bool:
        """Whether enough words have shown that this corpus has f for it."""
        return len(self._long_s_words) >= _WORDS_TO_SHOW_LONG_S

    def judge_whether_lemmas(self, sample: Sequence[str], is_punctuated: bool) -> None:
        """Find out whether the text is lemmas already. If so, they must stay as they are."""
        morphology, is_sure = self.morphology, len(sample) >= _ENOUGH_TO_BE_SURE
        can_lemmatize = self._options.lemmatize and morphology.has_dictionary
        if not can_lemmatize or (is_punctuated and not is_sure):
            return
        forms = (self._for_lookup(self._letters(word)) for word in sample)
        known = [form for form in forms if morphology.knows(form)]
        changed = [form for form in known if morphology.lemma(form).lower() != form.lower()]
        if not known or len(changed) > _MOST_CHANGED * len(known):
            return
        if sum(not morphology.is_lemma(form) for form in changed) <= _MOST_INFLECTED * len(known):
            self._keeps_lemmas, self._is_sure_of_lemmas = True, is_sure
            if changed:
                self._log.note("The text looks like lemmas already, so they were left as they are.")

    def _why_dropped(self, entry: Entry, ready: bool) -> str | None:
        form = self._plainest(_unnumbered(entry.form))
        word = form if entry.word == entry.form else self._plainest(_unnumbered(entry.word))
        if form == MASK:
            return "masked by the corpus"
        if not form.isalnum() and ADDRESS.fullmatch(form):
            entry.names.clear()
            return "web addresses"
        if ILLEGIBLE in form:
            return "partly or wholly illegible"
        if len(word) > _LONGEST_WORD:
            return f"longer than {_LONGEST_WORD} letters"
        if form in self._stopwords or word in self._stopwords:
            return "stopwords"
        # The English list has every inflection, so "mines" and "wills" need not go with "mine".
        by_lemma = self.language != "en" or "'" in form
        written = form if entry.written == entry.form else self._plainest(entry.written)
        listed = self.function_words
        if form in listed or written in listed or (by_lemma and word in listed):
            return FUNCTION_WORD
        if not (ready or form.isalpha() or any(map(str.isalpha, form))):
            return "numbers"
        return NOT_CONTENT if self._options.content_only and entry.word_class == OTHER else None
