"""A few lines of a text with its uses marked, and what an encoder is given of them."""

import itertools
import re
from array import array
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from disc_jax.corpus.documents import APART, READY, Token
from disc_jax.corpus.survey.marking import Mark
from disc_jax.corpus.text import tokenizing
from disc_jax.corpus.text.tags import CLASSES, OTHER, word_class
from disc_jax.corpus.text.windows import SHOWN_WORDS, on_one_line
from disc_jax.corpus.time.timeline import Time

_LONGEST_PART = 120  # characters of a word, or of the gap before it
UNTAGGED = len(CLASSES)

MarkedText = tuple[str, tuple[tuple[int, int], ...]]  # with the span of each use


class Origin(NamedTuple):
    stage: int
    text: str | int  # uses with the same one are in the same text
    time: Time
    name: str | None  # of the text, to show
    row: int = -1  # among a word's `Snippets`, if it came from those
    writer: str | None = None  # if the corpus names one

    @property
    def unit(self) -> Hashable:
        """What counts as independent."""
        return self.text if self.writer is None else (self.writer,)


class Passage(NamedTuple):
    """A text with its marks. Some hundred thousand are held at once, so the numbers are packed."""

    text: str
    edges: array  # where each word starts and ends in the text
    places: array  # the start and end of each mark, in words
    words: tuple[str, ...]  # of each mark
    origin: Origin
    classes: bytes = b""  # of each word by its tag, if the text has tags

    @classmethod
    def around(cls, whole: tokenizing.Passage, marks: Sequence[Mark], origin: Origin) -> "Passage":
        """The marked words of a longer text, with those that a reader would want on each side."""
        first = max(min(marks)[0] - SHOWN_WORDS, 0)
        last = min(max(mark[1] for mark in marks) + SHOWN_WORDS, len(whole.words))
        parts = [""] * (2 * (last - first) + 1)
        parts[::2] = whole.gaps[first : last + 1]
        parts[1::2] = map(tokenizing.form_of, whole.words[first:last])
        if max(map(len, parts)) > _LONGEST_PART:
            parts = [re.sub(r"\s+", " ", part)[:_LONGEST_PART] for part in parts]
        edges = array("I", itertools.accumulate(map(len, parts[:-1])))
        places = array("H", [place - first for mark in marks for place in mark[:2]])
        tagged = whole.words[first:last] if not isinstance(whole.words[min(marks)[0]], str) else ()
        classes = bytes(map(_class_of, tagged))
        return cls("".join(parts), edges, places, tuple(mark[2] for mark in marks), origin, classes)

    def class_of(self, mark: Mark) -> int:
        """Its place in CLASSES, or UNTAGGED."""
        return self.classes[mark[0]] if self.classes else UNTAGGED

    def form_of(self, mark: Mark) -> str:
        return self.text[slice(*self._between(*mark[:2]))]

    @property
    def marks(self) -> list[Mark]:
        return list(zip(self.places[::2], self.places[1::2], self.words, strict=True))

    def _between(self, start: int, end: int) -> tuple[int, int]:
        """Where these words lie. One that opens or closes the passage has its punctuation."""
        low = self.edges[2 * start] if start >= 0 else 0
        return low, self.edges[2 * end - 1] if 2 * end <= len(self.edges) else len(self.text)

    def quotation(self, mark: Mark) -> tuple[str, str, str]:
        """The left context, the use and the right."""
        low, high = self._between(mark[0] - SHOWN_WORDS, mark[1] + SHOWN_WORDS)
        start, end = self._between(*mark[:2])
        text, start, end = on_one_line(
            self.text[low:start], self.text[start:end], self.text[end:high]
        )
        return text[:start], text[start:end], text[end:]

    def neighbours(self, mark: Mark, most: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The words on each side of a use, in lower case."""
        sides = range(max(mark[0] - most, 0), mark[0]), range(mark[1], len(self.edges) // 2)[:most]
        left, right = (
            tuple(self.text[slice(*self._between(at, at + 1))].lower() for at in side)
            for side in sides
        )
        return left, right

    def marked_text(
        self, start: int, end: int, marks: Sequence[Mark], spelt: Callable[[str, str], str]
    ) -> MarkedText:
        """The text from one word up to another, with each one-word use as `spelt(form, word)`."""
        low, high = self._between(start, end)
        respelt = {self._between(a, b): word for a, b, word in marks if b == a + 1}
        spans = [self._between(a, b) for a, b, _ in marks]
        cuts = sorted({low, high, *itertools.chain(*spans)})
        parts = [
            spelt(self.text[a:b], respelt[a, b]) if (a, b) in respelt else self.text[a:b]
            for a, b in itertools.pairwise(cuts)
        ]
        moved = dict(zip(cuts, itertools.accumulate(map(len, parts), initial=0), strict=True))
        return "".join(parts), tuple((moved[a], moved[b]) for a, b in spans)


def _class_of(token: Token) -> int:
    tag = None if isinstance(token, str) else token[2]
    name = OTHER if tag in (None, READY) else "verb" if tag == APART else word_class(tag)
    return CLASSES.index(name) if name in CLASSES else UNTAGGED
