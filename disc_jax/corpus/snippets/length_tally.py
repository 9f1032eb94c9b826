"""Adding up the lengths of texts as they come, in bounded memory."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from disc_jax.corpus.log import Log
from disc_jax.corpus.snippets.facts import Facts
from disc_jax.corpus.snippets.text_lengths import TextLengths
from disc_jax.corpus.time.timeline import Time
from disc_jax.phrasing import listing
from disc_jax.plain_values import Plain

MOST_ROWS = 20_000
_MOST_CHARACTERS = 1_000_000  # in the distinct values of one column


class Text(NamedTuple):
    document: str | None
    time: Time
    cut_by: Time
    genre: str
    cells: tuple[tuple[str, Plain], ...]  # its metadata, by column
    sampled: float = 1.0


class LengthTally:
    """Past `MOST_ROWS` it forgets the documents, and then the most varied columns one by one.

    Times and genres are never pooled, because uses are matched to their texts by those.
    """

    def __init__(self) -> None:
        self._words: Counter[Text] = Counter()
        self._can_pool = True
        self.keeps_documents = True
        self.dropped_columns: list[str] = []

    def add(self, text: Text, words: int) -> None:
        if words:
            self._words[self._pooled(text)] += words
        while self._can_pool and len(self._words) > MOST_ROWS:
            self._pool()

    def _pooled(self, text: Text) -> Text:
        if self.keeps_documents:
            return text
        cells = tuple([cell for cell in text.cells if cell[0] not in self.dropped_columns])
        return Text(None, text.time, text.cut_by, text.genre, cells, text.sampled)

    def _pool(self) -> None:
        if self.keeps_documents:
            self.keeps_documents = False
        elif values := _distinct_values(self._words):
            self.dropped_columns.append(max(values, key=lambda name: len(values[name])))
        else:
            self._can_pool = False
        before, self._words = self._words, Counter()
        for text, words in before.items():
            self._words[self._pooled(text)] += words

    def total(self, log: Log) -> TextLengths:
        texts, values = list(self._words), _distinct_values(self._words)
        wordy = [n for n in values if sum(len(str(v)) for v in values[n]) > _MOST_CHARACTERS]
        if not self.keeps_documents:
            log.note(f"Pooled the lengths of the texts, which made more than {MOST_ROWS:,} rows.")
        if dropped := [*self.dropped_columns, *wordy]:
            log.note(f"The lengths are not kept by {listing(dropped)}, whose values are too many.")
        cells = [dict(text.cells) for text in texts]
        facts = Facts(
            tuple(text.document for text in texts),
            tuple(text.time for text in texts),
            tuple(text.cut_by for text in texts),
            tuple(text.genre for text in texts),
            tuple((n, tuple(row.get(n) for row in cells)) for n in values if n not in wordy),
        )
        return TextLengths(facts, tuple(self._words.values()), tuple(t.sampled for t in texts))


def _distinct_values(texts: Iterable[Text]) -> dict[str, set[Plain]]:
    values = defaultdict(set)
    for text in texts:
        for name, value in text.cells:
            values[name].add(value)
    return values
