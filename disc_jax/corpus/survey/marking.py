"""A pass over a corpus that marks every use of its content words and of any targets."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from disc_jax.corpus.documents import Document
from disc_jax.corpus.extraction.document_times import Dated
from disc_jax.corpus.extraction.one_pass import Extraction
from disc_jax.corpus.text.tags import OTHER
from disc_jax.corpus.text.tokenizing import form_of
from disc_jax.corpus.text.unwanted import AS_NAMES, EXCLUDED
from disc_jax.corpus.text.windows import Batch
from disc_jax.plain_values import as_name

# A use's first word and the one after its last, by their places, and the word that it is a use of.
Mark = tuple[int, int, str]


class Stretch(NamedTuple):
    """Part of a document, with its marks in order."""

    batch: Batch
    marks: list[Mark]
    names: list[str]  # the words of the uses that were left out as proper names
    capitals: list[str]  # and of those that were kept though they have a capital
    dated: Dated
    text: str  # which text it is in: the document's id, or else its place in the corpus
    where: str
    metadata: Mapping[str, Any]


class Marker(Extraction):
    """An extraction that keeps no uses, but hands each marked stretch to `visit`."""

    def __init__(self, visit: Callable[[Stretch], None], *of_extraction: Any) -> None:
        super().__init__(*of_extraction)
        self._visit = visit
        self.excluded = 0

    def _collect(self, document: Document, dated: Dated, genre: str | None) -> None:
        text = as_name(document.id) or document.where
        for batch in self.scanner.batches(document.body):
            marks, names, capitals = self._marks(batch)
            place = dated, text, document.where, document.extra
            self._visit(Stretch(batch, marks, names, capitals, *place))

    def _marks(self, batch: Batch) -> tuple[list[Mark], list[str], list[str]]:
        tokens, unwanted = batch.passage.words, self.scanner.unwanted
        entries = map(self.scanner.entries.__getitem__, tokens[batch.start : batch.stop])
        found = [
            (place, place + 1, entry.word)
            for place, entry in enumerate(entries, batch.start)
            if entry.dropped is None and entry.word_class != OTHER and entry.word not in self.uses
        ]
        found += [(at, at + len(pattern.slots), target.name) for target, at, pattern in batch.hits]
        found.sort()
        if not unwanted.is_active:
            return found, [], []
        marks, names, capitals, has_exclusions = [], [], [], bool(self.options.exclude)
        for mark in found:
            start, end, word = mark
            token = tokens[start]
            # Most uses can be seen at a glance to be no name.
            if has_exclusions or not (isinstance(token, str) and token.islower()):
                is_named = word in self.uses and word.istitle()
                reason = unwanted.reason(batch.passage, start, end, is_named)
                self.excluded += reason == EXCLUDED
                if reason == AS_NAMES:
                    names.append(word)
                if reason:
                    continue
                if form_of(token)[0].isupper():
                    capitals.append(word)
            marks.append(mark)
        return marks, names, capitals

    def _cannot_tell_names(self) -> None:
        self.log.note("Every noun has a capital, so with no tags, names could not be left out.")

    def _how_read(self) -> str:
        return ""
