"""The one pass over a corpus, whatever its format: documents in, each target's uses out."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from disc_jax.corpus.documents import Document
from disc_jax.corpus.extraction.document_times import Dated, Dater
from disc_jax.corpus.extraction.uses import Origin, Uses
from disc_jax.corpus.languages import UNSPACED, language_name
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.snippets.genres import check_renamed, rename
from disc_jax.corpus.text.lexicon import Lexicon
from disc_jax.corpus.text.targets import Target, compile_target
from disc_jax.corpus.text.tokenizing import Tokenizer
from disc_jax.corpus.text.windows import Scanner, Window
from disc_jax.phrasing import count, quote
from disc_jax.plain_values import Plain, as_name, plain

_LONGEST_METADATA = 500


class Extraction:
    """With no targets, every marked use is taken, under its headword if it has one."""

    def __init__(
        self, targets: Mapping[str, list[str]], language: str, options: Options, log: Log
    ) -> None:
        self.options, self.log = options, log
        self.lexicon = Lexicon(language, options, log)
        self._split = split = Tokenizer(language, options.tokenizer)  # type: ignore[arg-type]
        self.targets = [compile_target(*item, self.lexicon, split) for item in targets.items()]
        self.scanner = Scanner(self.targets, self.lexicon, split, options.window)
        self.dater = Dater(options, log)
        self.uses = {target.name: self._no_uses() for target in self.targets}
        self.headwords: set[str] = set()
        self.hit_lemmas: Counter[str] = Counter()
        self.documents_read = 0
        self._genres: dict[str, None] = {}

    def _no_uses(self) -> Uses:
        return Uses(self.options.cap, self.options.seed)

    def run(self, documents: Iterable[Document]) -> None:
        for document in documents:
            genre = self._genre(document)
            if document.headword is not None:
                self.headwords.add(document.headword)
                if self.targets and not self._filed_under(document.headword):
                    continue
            if dated := self.dater(document):
                self.documents_read += 1
                self._collect(document, dated, genre)
        if self.documents_read:
            self._check_options()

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
        marked = self.scanner.marked(document.marked, document.wording)
        if marked is None:
            self.log.skip("row", "with no word as the hit", document.where)
            return
        targets, window, lemma = marked
        self.hit_lemmas[lemma] += 1
        if not self.targets:
            yield document.headword or "", window
            return
        if document.headword is not None:
            targets = self._filed_under(document.headword)
        elif not targets:
            reason = "whose hit is not the target (give no target to keep every row)"
            self.log.skip("row", reason, f"{document.where} has {quote(window.form)}")
        yield from ((target.name, window) for target in targets)

    def _filed_under(self, headword: str) -> list[Target]:
        return [target for target in self.targets if target.names(headword, self.lexicon)]

    def _genre(self, document: Document) -> str | None:
        genre, renamed = as_name(document.genre), self.options.genres
        if not isinstance(renamed, dict):
            return genre
        if genre is not None:
            self._genres[genre] = None
        return rename(genre or "", renamed) or None

    def _check_options(self) -> None:
        options, language = self.options, self.lexicon.language
        if isinstance(options.genres, dict):
            check_renamed(options.genres, list(self._genres))
        if options.content_only and not self.lexicon.has_tags:
            self.log.warn("The corpus has no part-of-speech tags, so `content_only` did nothing.")
        if self._split.met_markup:
            self.log.note("Removed HTML and similar markup from the text.")
        if language in UNSPACED and options.tokenizer is None:
            self.log.warn(
                f"Running text in {language_name(language)} is cut into characters, not words. "
                "Give a `tokenizer`: 'whitespace' if the words are already spaced."
            )
        self.log.note(
            f"Read {count(self.scanner.words_read, 'word')} in "
            f"{count(self.documents_read, 'text')} as {language_name(language)}, with a window "
            f"of {count(options.window, 'word')} on each side."
        )


def _origin(document: Document, dated: Dated, genre: str | None) -> Origin:
    extra = {name: _short(plain(value)) for name, value in document.extra.items()}
    return Origin(
        document.where, dated, genre, as_name(document.id), as_name(document.label), extra
    )


def _short(value: Plain) -> Plain:
    """Every snippet saves its metadata, so a second column of full texts is cut short."""
    if not isinstance(value, str):
        return value
    text = value[:_LONGEST_METADATA] + "…" if len(value) > _LONGEST_METADATA else value
    return text.strip().encode(errors="replace").decode() or None
