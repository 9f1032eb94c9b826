"""Finding the targets in a stream of words, and cutting the window around each."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from disc_jax.corpus.documents import Piece, Token
from disc_jax.corpus.text.lexicon import Entry, Lexicon
from disc_jax.corpus.text.targets import Pattern, Target
from disc_jax.corpus.text.tokenizing import Passage, Tokenizer, form_of

SHOWN_WORDS = 15  # on each side, so that a reader sees more than the model does
_BATCH_WORDS = 10_000
_MOST_CACHED_TOKENS = 400_000
_WORDS_FOR_FREQUENCIES = 2_000_000
_LONGEST_SHOWN_SIDE = 10_000
_PHRASE_BREAK = re.compile(r"[.!?;:,·]")
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff]+")


class Window(NamedTuple):
    context: tuple[Entry, ...]
    form: str  # of the target, as it was matched
    text: str
    start: int
    end: int


class Scanner:
    """One pass over a corpus for any number of targets."""

    def __init__(
        self, targets: Sequence[Target], lexicon: Lexicon, split: Tokenizer, width: int
    ) -> None:
        self._targets, self._lexicon, self._split, self._width = targets, lexicon, split, width
        self._shown = max(width, SHOWN_WORDS)
        longest = max((len(target.patterns[0]) for target in targets), default=1)
        self._lookahead = self._shown + longest + 1
        self._opening: dict[str, list[Target]] = {}
        for target in targets:
            for spelling in {pattern[0].spelling for pattern in target.patterns}:
                self._opening.setdefault(spelling, []).append(target)
        self._entries: dict[Token, Entry] = {}
        self._openers: dict[Token, list[Target]] = {}  # the tokens that may begin a target
        self.words_read = 0
        self.frequencies: Counter[str] = Counter()

    def seen(self) -> Iterator[str]:
        return chain.from_iterable((entry.form, entry.word) for entry in self._entries.values())

    def scan(self, body: Iterable[Piece]) -> Iterator[tuple[Target, Window]]:
        """The uses in one document, of which only a batch of words is held at a time."""
        passage = Passage([], [""])
        start = 0
        free_from: dict[Target, int] = {}  # so that one target's uses never overlap
        for piece in body:
            _extend(passage, self._split(piece))
            stop = len(passage.words) - self._lookahead
            if stop - start >= _BATCH_WORDS:
                yield from self._uses(passage, start, stop, free_from)
                done = max(stop - self._shown - 1, 0)
                del passage.words[:done], passage.gaps[:done]
                free_from = {target: position - done for target, position in free_from.items()}
                start = stop - done
        yield from self._uses(passage, start, len(passage.words), free_from)

    def marked(
        self, pieces: tuple[Piece, Piece, Piece], wording: tuple[str, str, str] | None
    ) -> tuple[list[Target], Window, str] | None:
        """A given use: the targets that it is a use of, its window and its lemma."""
        left, hit, right = map(self._split, pieces)
        if not hit.words:
            return None
        passage = Passage([], [""])
        for part in (left, hit, right):
            _extend(passage, part)
        self._learn(passage.words, 0, len(passage.words))
        start, end = len(left.words), len(left.words) + len(hit.words)
        targets = [
            target
            for target in self._targets
            if any(0 < self._match(target, passage, i) <= end - i for i in range(start, end))
        ]
        window = self._window(passage, start, end)
        if wording is not None:
            window = Window(window.context, window.form, *_joined(*wording))
        return targets, window, " ".join(self._entries[token].word for token in hit.words)

    def _learn(self, words: list[Token], start: int, stop: int) -> None:
        if len(self._entries) > _MOST_CACHED_TOKENS:
            self._entries.clear()
            self._openers.clear()
        for token in set(words).difference(self._entries):
            entry = self._entries[token] = self._lexicon.entry(token)
            opened = [*self._opening.get(entry.form, ()), *self._opening.get(entry.word, ())]
            if opened:
                self._openers[token] = list(dict.fromkeys(opened))
        if self._lexicon.needs_frequencies and self.words_read < _WORDS_FOR_FREQUENCIES:
            self.frequencies.update(self._entries[token].word for token in words[start:stop])
        self.words_read += stop - start

    def _uses(
        self, passage: Passage, start: int, stop: int, free_from: dict[Target, int]
    ) -> Iterator[tuple[Target, Window]]:
        words, openers = passage.words, self._openers
        self._learn(words, start, stop)
        for position in [i for i in range(start, stop) if words[i] in openers]:
            for target in openers[words[position]]:
                length = self._match(target, passage, position)
                if length and position >= free_from.get(target, 0):
                    free_from[target] = position + length
                    yield target, self._window(passage, position, position + length)

    def _match(self, target: Target, passage: Passage, position: int) -> int:
        """How many words from here on are the target."""
        for pattern in target.patterns:
            if self._fits(pattern, passage, position):
                inner = "".join(passage.gaps[position + 1 : position + len(pattern)])
                if all(mark in "".join(target.spellings) for mark in _PHRASE_BREAK.findall(inner)):
                    return len(pattern)
        return 0

    def _fits(self, pattern: Pattern, passage: Passage, position: int) -> bool:
        tokens = passage.words[position : position + len(pattern)]
        return len(tokens) == len(pattern) and all(
            slot.admits(self._entries[token]) for slot, token in zip(pattern, tokens, strict=True)
        )

    def _window(self, passage: Passage, start: int, end: int) -> Window:
        words, gaps = passage
        around = words[max(start - self._width, 0) : start] + words[end : end + self._width]
        first, last = max(start - self._shown, 0), min(end + self._shown, len(words))
        left = _wording(passage, first, start) + gaps[start]
        hit = form_of(words[start]) + _wording(passage, start + 1, end)
        right = _wording(passage, end, last)
        if first > 0:
            left = left[len(gaps[first]) :]
        if last == len(words):
            right += gaps[last]
        form = " ".join(self._entries[token].form for token in words[start:end])
        return Window(
            tuple(map(self._entries.__getitem__, around)), form, *_joined(left, hit, right)
        )


def _extend(passage: Passage, more: Passage) -> None:
    passage.gaps[-1] = passage.gaps[-1][-_LONGEST_SHOWN_SIDE:] + more.gaps[0]
    passage.gaps.extend(more.gaps[1:])
    passage.words.extend(more.words)


def _wording(passage: Passage, start: int, stop: int) -> str:
    pairs = zip(passage.gaps[start:stop], passage.words[start:stop], strict=True)
    return "".join([gap + (word if isinstance(word, str) else word[0]) for gap, word in pairs])


def _joined(left: str, hit: str, right: str) -> tuple[str, int, int]:
    """The text on one line, and the span of the hit in it."""
    left, hit, right = (
        unicodedata.normalize("NFC", _BLANKS.sub(" ", part))
        for part in (left[-_LONGEST_SHOWN_SIDE:], hit, right[:_LONGEST_SHOWN_SIDE])
    )
    left = left.lstrip()
    return left + hit + right.rstrip(), len(left), len(left) + len(hit)
