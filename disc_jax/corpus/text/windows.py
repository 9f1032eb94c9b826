"""Finding the targets in a stream of words, and cutting the window around each."""

import operator
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, compress, islice
from typing import Any, NamedTuple

from disc_jax.corpus.documents import Marked, Piece, Token
from disc_jax.corpus.options import Options
from disc_jax.corpus.text.lexicon import Entry, Lexicon
from disc_jax.corpus.text.particles import Particles
from disc_jax.corpus.text.targets import Pattern, Slot, Target
from disc_jax.corpus.text.tokenizing import Passage, Tokenizer, form_of
from disc_jax.corpus.text.unwanted import NAMES, Unwanted

SHOWN_WORDS = 15  # on each side, so that a reader sees more than the model does
_WORDS_ON_REQUEST = 45  # beyond those
_BATCH_WORDS = 10_000
_MOST_CACHED_TOKENS = 400_000
COMPARED_WORDS = 8
_LONGEST_SHOWN_SIDE = 10_000
_FORM = operator.attrgetter("form")
_BLANKS = re.compile(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff]+")


class Window(NamedTuple):
    context: tuple[Entry, ...]
    form: str  # of the target, as it was matched
    text: str
    start: int
    end: int
    left: tuple[str, ...] = ()  # the nearest forms, by which a reprint is known
    right: tuple[str, ...] = ()
    unwanted: str | None = None  # why the user does not want it
    word: str = ""  # which of the target's words it is a form of
    around: tuple[str, str] = ("", "")  # more text, before `text` and after it


class Batch(NamedTuple):
    """The words from `start` up to `stop`. Those around them are there as their context."""

    passage: Passage
    start: int
    stop: int
    hits: list[tuple[Target, int, Pattern]]  # with the place where each begins


class Scanner:
    """One pass over a corpus for any number of targets."""

    def __init__(
        self, targets: Sequence[Target], lexicon: Lexicon, split: Tokenizer, options: Options
    ) -> None:
        self._lexicon, self._split, self._width = lexicon, split, options.window
        self.entries: dict[Token, Entry] = {}
        self.unwanted = Unwanted(options, lexicon, self.entries)
        self._shown = max(options.window, SHOWN_WORDS, self.unwanted.reach)
        longest = max((len(target.patterns[0].slots) for target in targets), default=1)
        self._lookahead = self._shown + longest + 1
        self._opening: dict[str, list[Target]] = {}
        self._wild = [(p.slots[0], t) for t in targets for p in t.patterns if p.slots[0].wildcard]
        for target in targets:
            firsts = [pattern.slots[0] for pattern in target.patterns]
            for spelling in set().union(*(slot.spellings | slot.inflections for slot in firsts)):
                self._opening.setdefault(spelling, []).append(target)
        self._openers: dict[Token, list[Target]] = {}  # the tokens that may begin a target
        self._counts: Counter[Token] = Counter()
        self.words_read = 0
        self.particles = Particles(lexicon)
        self._joined = self.particles.join if options.lemmatize else lambda passage: passage

    def counted(self) -> Iterator[tuple[Entry, int]]:
        """Each kind of token read, and how often. A vast corpus keeps only the commoner ones."""
        for token, seen in self._counts.items():
            yield self.entries.get(token) or self._lexicon.entry(token), seen

    def scan(self, body: Iterable[Piece]) -> Iterator[tuple[Target, Window]]:
        """The uses in one document."""
        for passage, _, _, hits in self.batches(body, _WORDS_ON_REQUEST):
            for target, position, pattern in hits:
                end = position + len(pattern.slots)
                word = self._word(target, passage, position, pattern)
                yield target, self._window(passage, position, end, word, target, pattern.symbols)

    def batches(self, body: Iterable[Piece], more: int = 0) -> Iterator[Batch]:
        """One document in batches, with `more` words around them.

        Each is valid only until the next is asked for.
        """
        passage = Passage([], [""])
        start = 0
        free_from: dict[Target, int] = {}  # so that one target's uses never overlap
        for piece in body:
            _extend(passage, self._joined(self._split(piece)))
            stop = len(passage.words) - self._lookahead - more
            if stop - start >= _BATCH_WORDS:
                yield self._batch(passage, start, stop, free_from)
                done = max(stop - self._shown - more - 1, 0)
                del passage.words[:done], passage.gaps[:done]
                free_from = {target: position - done for target, position in free_from.items()}
                start = stop - done
        yield self._batch(passage, start, len(passage.words), free_from)

    def marked(
        self, pieces: Marked, wording: tuple[str, str, str] | None, targets: Sequence[Target]
    ) -> tuple[dict[Target, str], Window] | None:
        """A given use: the targets that it is a use of, each with the word matched, and its
        window, whose word is the hit's lemma.
        """
        left, hit, right = (self._split(piece or "") for piece in pieces)
        passage = Passage([], [""])
        for part in (left, hit, right):
            _extend(passage, part)
        self._learn(self._joined(passage).words, 0, len(passage.words))
        start, end = len(left.words), len(left.words) + len(hit.words)
        if pieces[1] is None:
            start, end = self._nearest(passage, start, targets)
        if start == end:
            return None
        matched = {t: word for t in targets if (word := self._word_within(t, passage, start, end))}
        lemma = self._lemma(passage, start, end)
        window = self._window(passage, start, end, lemma, next(iter(matched), None))
        if wording is not None:
            text, first, last = on_one_line(*wording)
            window = window._replace(text=text, start=first, end=last, around=("", ""))
        return matched, window

    def _word_within(self, target: Target, passage: Passage, start: int, end: int) -> str | None:
        for at in range(start, end):
            pattern = self._match(target, passage, at)
            if pattern and len(pattern.slots) <= end - at:
                return self._word(target, passage, at, pattern)
        return None

    def _word(self, target: Target, passage: Passage, start: int, pattern: Pattern) -> str:
        """The target's spelling that a hit is a form of, or for a wildcard the hit's lemma."""
        end = start + len(pattern.slots)
        if len(target.spellings) > 1:
            # A form can fit several, as "found" fits find and found. Its likeliest lemma decides.
            lemmas = [self.entries[token].word for token in passage.words[start:end]]
            named = (p for p in target.patterns if [slot.spelling for slot in p.slots] == lemmas)
            pattern = next((p for p in named if self._fits(p, passage, start)), pattern)
        is_wild = any(slot.wildcard for slot in pattern.slots)
        return self._lemma(passage, start, end) if is_wild else pattern.source

    def _lemma(self, passage: Passage, start: int, end: int) -> str:
        return " ".join([self.entries[token].word for token in passage.words[start:end]])

    def _nearest(self, passage: Passage, place: int, targets: Sequence[Target]) -> tuple[int, int]:
        """The use of a target that is nearest to `place`, or else the word there."""
        for start in sorted(range(len(passage.words)), key=lambda i: abs(i - place - 0.1)):
            if length := max((_length(self._match(t, passage, start)) for t in targets), default=0):
                return start, start + length
        return place, min(place + 1, len(passage.words))

    def _learn(self, words: list[Token], start: int, stop: int) -> None:
        if len(self.entries) > _MOST_CACHED_TOKENS:
            self.entries.clear()
            self._openers.clear()
            self._counts = Counter(dict(self._counts.most_common(_MOST_CACHED_TOKENS // 2)))
            unseen = [*self._counts, *words]
        else:
            unseen = words[stop:]
        known = len(self._counts)
        self._counts.update(words[start:stop])
        # What was not counted before stands last, which saves a second pass over the words.
        unseen += islice(reversed(self._counts), len(self._counts) - known)
        for token in set(unseen).difference(self.entries):
            entry = self.entries[token] = self._lexicon.entry(token)
            opened = [target for name in entry.names for target in self._opening.get(name, ())]
            opened += [target for slot, target in self._wild if slot.admits(entry)]
            if opened:
                self._openers[token] = sorted(set(opened), key=lambda target: target.name)
        self.words_read += stop - start

    def _batch(
        self, passage: Passage, start: int, stop: int, free_from: dict[Target, int]
    ) -> Batch:
        words, openers, hits = passage.words, self._openers, []
        self._learn(words, start, stop)
        for position in compress(range(start, stop), map(openers.__contains__, words[start:stop])):
            for target in openers[words[position]]:
                pattern = self._match(target, passage, position)
                if pattern and position >= free_from.get(target, 0):
                    free_from[target] = position + len(pattern.slots)
                    hits.append((target, position, pattern))
        return Batch(passage, start, stop, hits)

    def _match(self, target: Target, passage: Passage, position: int) -> Pattern | None:
        """The longest of the target's patterns that the words from here on fit."""
        for pattern in target.patterns:
            if self._fits(pattern, passage, position):
                return pattern
        return None

    def _fits(self, pattern: Pattern, passage: Passage, position: int) -> bool:
        size = len(pattern.slots)
        entries = [self.entries[token] for token in passage.words[position : position + size]]
        return (
            len(entries) == size
            and all(map(Slot.admits, pattern.slots, entries))
            and pattern.fits_gaps(passage.gaps[position : position + size + 1])
        )

    def _window(
        self,
        passage: Passage,
        start: int,
        end: int,
        word: str,
        target: Target | None,
        symbols: tuple[str, str] = ("", ""),
    ) -> Window:
        (words, gaps), entry_of = passage, self.entries.__getitem__
        first, last = max(start - self._shown, 0), min(end + self._shown, len(words))
        before = list(map(entry_of, words[first:start]))
        after = list(map(entry_of, words[end:last]))
        left = _wording(passage, first, start) + gaps[start]
        hit = form_of(words[start]) + _wording(passage, start + 1, end)
        right = _wording(passage, end, last)
        if first > 0:
            left = left[len(gaps[first]) :]
        if last == len(words):
            right += gaps[last]
        parts = left.removesuffix(symbols[0]), hit.join(symbols), right.removeprefix(symbols[1])
        context, unwanted = before[-self._width :] + after[: self._width], None
        if self.unwanted.is_active:
            is_named = target is not None and target.name.istitle()
            unwanted = self.unwanted.reason(passage, start, end, is_named)
            places = [*range(first, start)[-self._width :], *range(end, last)[: self._width]]
            for number, (entry, place) in enumerate(zip(context, places, strict=True)):
                if entry.dropped is None and self.unwanted.is_name(passage, place):
                    context[number] = Entry(entry.written, entry.form, entry.form, NAMES)
        return Window(
            tuple(context),
            " ".join([entry_of(token).written for token in words[start:end]]).join(symbols),
            *on_one_line(*parts),
            tuple(map(_FORM, before[-COMPARED_WORDS:])),
            tuple(map(_FORM, after[:COMPARED_WORDS])),
            unwanted,
            word,
            _around(passage, first, last),
        )


def _around(passage: Passage, first: int, last: int) -> tuple[str, str]:
    start, stop = max(first - _WORDS_ON_REQUEST, 0), last + _WORDS_ON_REQUEST
    before = _wording(passage, start, first) + passage.gaps[first] if first else ""
    after = _wording(passage, last, min(stop, len(passage.words)))
    if last < len(passage.words) <= stop:
        after += passage.gaps[-1]
    before, after = before[-_LONGEST_SHOWN_SIDE:], after[:_LONGEST_SHOWN_SIDE]
    return _tidied(before).lstrip(), _tidied(after).rstrip()


def _length(pattern: Pattern | None) -> int:
    return len(pattern.slots) if pattern else 0


def _extend(passage: Passage, more: Passage) -> None:
    passage.gaps[-1] = passage.gaps[-1][-_LONGEST_SHOWN_SIDE:] + more.gaps[0]
    passage.gaps.extend(more.gaps[1:])
    passage.words.extend(more.words)


def _wording(passage: Passage, start: int, stop: int) -> str:
    pairs = zip(passage.gaps[start:stop], passage.words[start:stop], strict=True)
    parts: list[Any] = list(chain.from_iterable(pairs))
    try:
        return "".join(parts)
    except TypeError:  # tokens with lemmas are the rarer case, and slower
        return "".join(map(form_of, parts))


def _tidied(text: str) -> str:
    # Most text has only single spaces, and testing for that is far quicker than replacing them.
    is_tidy = text.isprintable() and "  " not in text
    return unicodedata.normalize("NFC", text if is_tidy else _BLANKS.sub(" ", text))


def on_one_line(left: str, hit: str, right: str) -> tuple[str, int, int]:
    """The text on one line, and the span of the hit in it."""
    left, hit, right = map(_tidied, (left[-_LONGEST_SHOWN_SIDE:], hit, right[:_LONGEST_SHOWN_SIDE]))
    left = left.lstrip()
    return left + hit + right.rstrip(), len(left), len(left) + len(hit)
