"""The one pass over a corpus, whatever its format: documents in, each target's uses out."""

import functools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from disc_jax.corpus.documents import Document
from disc_jax.corpus.extraction.conditions import Conditions
from disc_jax.corpus.extraction.document_times import Dated, Dater
from disc_jax.corpus.extraction.lemma_check import judged_for_lemmas
from disc_jax.corpus.extraction.near_forms import NearForms
from disc_jax.corpus.extraction.uses import Origin, Uses
from disc_jax.corpus.genre_merges import check_renamed, rename
from disc_jax.corpus.languages import UNSPACED, language_name
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.segmenters import advice_for
from disc_jax.corpus.snippets.length_tally import LengthTally, Text
from disc_jax.corpus.snippets.text_lengths import TextLengths
from disc_jax.corpus.text.lexicon import Lexicon
from disc_jax.corpus.text.targets import Target, compile_target
from disc_jax.corpus.text.windows import Scanner, Window
from disc_jax.phrasing import count, quote, tally
from disc_jax.plain_values import Plain, as_name, plain

_LONGEST_METADATA = 500


class Extraction:
    """Collects each target's uses. With no targets it takes every marked use, by its headword."""

    def __init__(
        self,
        targets: Mapping[str, list[str]],
        language: str,
        options: Options,
        log: Log,
        measures_texts: bool = False,
    ) -> None:
        self.options, self.log = options, log
        self.lexicon = Lexicon(language, options, log)
        self._split = split = self.lexicon.tokenizer()
        self.targets = [compile_target(*item, self.lexicon, split) for item in targets.items()]
        self.scanner = Scanner(self.targets, self.lexicon, split, options)
        self.dater = Dater(options, log)
        self.uses = {target.name: self._no_uses() for target in self.targets}
        self.headwords: set[str] = set()
        self.hit_lemmas: Counter[str] = Counter()
        self.documents_read = 0
        self.text_lengths: TextLengths | None = None  # once it has run, if it measures them
        self._tally = LengthTally() if measures_texts else None
        self._genres: dict[str, None] = {}
        self._filed: dict[str, list[Target]] = {}
        self._sought: dict[str, Target] = {}

    def _no_uses(self) -> Uses:
        return Uses(self.options.cap, self.options.seed)

    def run(self, documents: Iterable[Document]) -> None:
        for document, (dated, genre) in judged_for_lemmas(self._usable(documents), self.lexicon):
            self.documents_read += 1
            before = self.scanner.words_read
            self._collect(document, dated, genre)
            if self._tally:
                text = _text(document, dated, genre, self._tally)
                self._tally.add(text, self.scanner.words_read - before)
        if self.documents_read:
            self._report()
            self.text_lengths = self._tally.total(self.log) if self._tally else None

    def _usable(
        self, documents: Iterable[Document]
    ) -> Iterator[tuple[Document, tuple[Dated, str | None]]]:
        for document in Conditions(self.options.where, self.log).kept(documents):
            genre = self._genre(document)
            if document.headword is not None:
                self.headwords.add(document.headword)
                if self.targets and not self._filed_under(document.headword):
                    continue
            dated = self.dater(document)
            if dated:
                yield document, (dated, genre)

    def _collect(self, document: Document, dated: Dated, genre: str | None) -> None:
        origin = None
        found: Counter[str] = Counter()
        for name, window in self._windows(document):
            origin = origin or _origin(document, dated, genre)
            if name not in self.uses:
                self.uses[name] = self._no_uses()
            self.uses[name].add(origin, window)
            found[name] += 1
        if origin and origin.label and max(found.values()) > 1:
            message = "In {} with a label the target occurs more than once; each use got the label"
            self.log.tally("text", message, document.where)

    def _windows(self, document: Document) -> Iterator[tuple[str, Window]]:
        if document.marked is None:
            yield from ((target.name, use) for target, use in self.scanner.scan(document.body))
            return
        is_sought = document.marked[1] is None and document.headword is not None
        sought = [self._as_target(str(document.headword))] if is_sought else self.targets
        marked = self.scanner.marked(document.marked, document.wording, sought)
        if marked is None or (is_sought and not marked[0]):
            unfound = "whose headword is neither marked nor found"
            reason = unfound if is_sought else "with no word as the hit"
            self.log.skip("row", reason, document.where)
            return
        words, window = marked
        self.hit_lemmas[window.word] += 1
        if not self.targets:
            yield document.headword or "", window._replace(word=document.headword or window.word)
            return
        if document.headword is not None:
            words = dict.fromkeys(self._filed_under(document.headword), document.headword)
        elif not words:
            reason = "whose hit is not the target (give no target to keep every row)"
            self.log.skip("row", reason, f"{document.where} has {quote(window.form)}")
        yield from ((target.name, window._replace(word=word)) for target, word in words.items())

    def _filed_under(self, headword: str) -> list[Target]:
        if headword not in self._filed:
            self._filed[headword] = [t for t in self.targets if t.names(headword, self.lexicon)]
        return self._filed[headword]

    def _as_target(self, headword: str) -> Target:
        """A headword as a target. A dictionary may give it several spellings, or a word class."""
        if headword not in self._sought:
            given = [re.sub(r"_\w+$|[*?]", "", part) for part in re.split("[,;|]", headword)]
            given += [s for target in self._filed_under(headword) for s in target.spellings]
            spellings = [spelling.strip() for spelling in given if any(map(str.isalnum, spelling))]
            self._sought[headword] = compile_target(headword, spellings, self.lexicon, self._split)
        return self._sought[headword]

    @functools.cached_property
    def near_forms(self) -> NearForms:
        return NearForms(self.scanner.counted(), self.lexicon)

    def forms_of_other_words(self, target: Target, forms: Counter[str]) -> Counter[str]:
        """Those that were taken though their likeliest lemma is not the target."""
        slots = [slot for pattern in target.patterns for slot in pattern.slots]
        if any(slot.wildcard or slot.word_class for slot in slots):
            return Counter()
        spellings = set().union(*(slot.spellings for slot in slots))

        def is_another_word(form: str) -> bool:
            entry = self.near_forms.entries.get(form)
            if entry is None or not entry.is_guessed:
                return False
            return spellings.isdisjoint((entry.word, entry.form)) and self.lexicon.knows(entry.word)

        return Counter({form: seen for form, seen in forms.items() if is_another_word(form)})

    def _genre(self, document: Document) -> str | None:
        genre, renamed = as_name(document.genre), self.options.genres
        if not isinstance(renamed, dict):
            return genre
        if genre is not None:
            self._genres[genre] = None
        return rename(genre or "", renamed) or None

    @property
    def tells_names(self) -> bool:
        """Whether tags or capitals show which words are names."""
        return self.lexicon.has_tags or not self.lexicon.morphology.capital_nouns

    def _cannot_tell_names(self) -> None:
        self.log.warn("Every noun has a capital, so with no tags `drop_names` did nothing.")

    def _report(self) -> None:
        """Say what the pass did to the text, and which options found nothing to do."""
        options, language = self.options, self.lexicon.language
        if isinstance(options.genres, dict):
            check_renamed(options.genres, list(self._genres))
        if options.content_only and not self.lexicon.has_tags:
            self.log.warn("The corpus has no part-of-speech tags, so `content_only` did nothing.")
        if options.drop_names and not self.tells_names:
            self._cannot_tell_names()
        words, verbs = self._split.line_ends.joined, self.scanner.particles.joined
        if words:
            self.log.note(f"Rejoined {count(words, 'word')} broken at the end of a line.")
        if verbs:
            self.log.note(f"Read {count(verbs, 'verb')} with a particle that stands apart.")
        if self._split.left_out.total():
            self.log.note(f"Left out what is not the author's: {tally(+self._split.left_out)}.")
        self.log.weigh_passed_over(self.scanner.words_read)
        self.dater.doubt_the_outlying()
        if self.lexicon.has_long_s:
            self.log.note("Read f as a long s in words that make sense only so, such as 'houfe'.")
        if self._split.met_markup:
            self.log.note("Removed HTML and similar markup from the text.")
        if language in UNSPACED and options.tokenizer is None:
            self.log.warn(
                f"Running text in {language_name(language)} is cut into characters, not words, "
                f"so a target is also found within longer words. {advice_for(language)}"
            )
        self.log.note(
            f"Read {count(self.scanner.words_read, 'word')} in "
            f"{count(self.documents_read, 'text')} as {language_name(language)}{self._how_read()}."
        )

    def _how_read(self) -> str:
        return f", with a window of {count(self.options.window, 'word')} on each side"


def _origin(document: Document, dated: Dated, genre: str | None) -> Origin:
    extra = {name: _short(plain(value)) for name, value in document.extra.items()}
    name, label = as_name(document.id), as_name(document.label)
    return Origin(document.where, dated, genre, name, label, extra, document.is_row)


def _text(document: Document, dated: Dated, genre: str | None, tally: LengthTally) -> Text:
    """As `_origin`, but this is done for every text, so it skips what the tally would drop."""
    extra, dropped = document.extra, tally.dropped_columns
    cells = tuple([(name, _short(plain(extra[name]))) for name in extra if name not in dropped])
    name = as_name(document.id) if tally.keeps_documents else None
    return Text(name, dated.time, dated.cut_by, genre or "", cells)


def _short(value: Plain) -> Plain:
    """Every snippet saves its metadata, so a second column of full texts is cut short."""
    if not isinstance(value, str):
        return value
    text = value[:_LONGEST_METADATA] + "…" if len(value) > _LONGEST_METADATA else value
    return text.strip().encode(errors="replace").decode() or None
