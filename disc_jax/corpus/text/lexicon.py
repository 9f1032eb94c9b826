"""What each token is modelled as. A corpus repeats its tokens, so each is worked out once."""

from disc_jax.corpus import languages
from disc_jax.corpus.documents import READY, Token
from disc_jax.corpus.inputs.word_lists import own_stopwords
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.text import spelling
from disc_jax.corpus.text.tags import OTHER, word_class
from disc_jax.corpus.text.tokenizing import MASK

FUNCTION_WORD = "function words"
NOT_CONTENT = "not tagged as noun, verb, adjective or adverb"
_LONGEST_WORD = 100


class Entry:
    """A token's form, the word that it is modelled as, and why it is dropped, if it is."""

    __slots__ = ("dropped", "form", "word", "word_class")

    def __init__(self, form: str, word: str, word_class: str | None, dropped: str | None) -> None:
        self.form, self.word, self.word_class, self.dropped = form, word, word_class, dropped


class Lexicon:
    def __init__(self, language: str, options: Options, log: Log) -> None:
        self.language, self._options, self._log = language, options, log
        self._lemmatize = languages.lemmatizer(language) if options.lemmatize else None
        self.has_tags = False
        # Without a list, the commonest words of the corpus stand in for one.
        self.needs_frequencies = options.stopwords is True and language not in languages.NAMES
        is_default = options.stopwords is True
        self._function_words = languages.function_words(language) if is_default else frozenset()
        listed = own_stopwords(options)
        self._stopwords = {self._plainest(spelling.normalize(word)) for word in listed}

    def spell(self, word: str) -> str:
        word = spelling.normalize(word)
        return self._folded(word) if self._options.fold_case else word

    def _folded(self, word: str) -> str:
        return spelling.fold(word, self.language)

    def _plainest(self, word: str) -> str:
        """The spelling to look a word up by, in a dictionary or a list."""
        folded = self._folded(word)
        return spelling.greek_citation_accents(folded) if self.language == "grc" else folded

    def entry(self, token: Token) -> Entry:
        written, lemma, tag = (token, None, None) if isinstance(token, str) else token
        form = self.spell(written)
        if not self._options.lemmatize:
            word = form
        else:
            word = self.spell(lemma or self._lemma(spelling.normalize(written))) or form
        kind = None if tag is None or tag == READY else word_class(tag)
        self.has_tags |= kind is not None
        return Entry(form, word, kind, self._why_dropped(form, word, kind, tag == READY))

    def _lemma(self, form: str) -> str:
        if self._lemmatize is None:
            self._log.warn(
                f"There is no lemmatiser for {languages.language_name(self.language)}, so each "
                "form is a word of its own. Check that `language` is an ISO code, such as "
                "'pl'. If so, list the target's forms, or give a `tokenizer`."
            )
            return form
        if len(form) > _LONGEST_WORD or "_" in form or not form:
            return form
        if self.language in languages.CAPITAL_NOUNS:
            # Schloss is a noun, but schloss is a form of schließen.
            return self._lemmatize(form.capitalize() if form.isupper() else form)
        plainest = self._plainest(form)
        if plainest == "na":  # the English dictionary takes it for the end of "gonna"
            return form
        lemma = self._folded(self._lemmatize(plainest))
        if self._options.fold_case or not form[0].isupper():
            return lemma
        return lemma.upper() if form.isupper() and len(form) > 1 else lemma.capitalize()

    def _why_dropped(self, form: str, word: str, kind: str | None, ready: bool) -> str | None:
        if form == MASK:
            return "masked by the corpus"
        if len(word) > _LONGEST_WORD:
            return f"longer than {_LONGEST_WORD} letters"
        form, word = self._plainest(form), self._plainest(word)
        if form in self._stopwords or word in self._stopwords:
            return "stopwords"
        # The English list has every inflection, so "mines" and "wills" need not go with "mine".
        by_lemma = self.language != "en" or "'" in form
        if form in self._function_words or (by_lemma and word in self._function_words):
            return FUNCTION_WORD
        if not ready and not any(map(str.isalpha, form)):
            return "numbers"
        return NOT_CONTENT if self._options.content_only and kind == OTHER else None
