"""Tagged passages, varied afresh on each pass and dealt into batches."""

import functools
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from disc_jax.encoders.pieces import END, MASK, START, Splitter, Window
from training.lexicon import Sentence, Word, WordNet, is_trained

_PASSAGE, _LONGEST, _PIECES_A_BATCH = 46, 62, 2048


class Variation(NamedTuple):
    """The chance that a tagged word is replaced by each of these."""

    inflect: float  # another of its forms
    mask: float  # a blank, so that the context alone must tell
    kin: float  # an ambiguous word for a like thing, which gives rare senses some uses


class Target(NamedTuple):
    row: int
    first: int
    last: int
    lemma: str
    sense: int
    weight: float


class Batch(NamedTuple):
    passages: list[int]
    pieces: list[list[int]]
    targets: list[Target]


class Passages:
    def __init__(
        self, documents: list[list[Sentence]], wordnet: WordNet, splitter: Splitter, hold_out: bool
    ) -> None:
        self._wordnet = wordnet
        self._split = functools.cache(splitter.split)
        self._kin = functools.cache(self._find_kin)
        self._forms = functools.cache(wordnet.forms)
        self._trained = functools.cache(lambda lemma: not hold_out or is_trained(lemma))
        passages = [passage for document in documents for passage in self._pack(document)]
        passages += [words for words in wordnet.examples() if self._length(words) <= _LONGEST]
        passages = [
            [
                word if word.lemma and self._trained(word.lemma) else Word(word.text)
                for word in words
            ]
            for words in passages
        ]
        self.passages = [words for words in passages if any(word.lemma for word in words)]
        self.counts = Counter(word[1:] for words in self.passages for word in words if word.lemma)

    def windows(self) -> list[Window]:
        rows = ([p for word in words for p in self._split(word.text)] for words in self.passages)
        return [Window([START, *row, END], 1, 1 + len(row)) for row in rows]

    def batches(self, variation: Variation, chance: random.Random) -> Iterator[Batch]:
        """Without end. The passages of a batch are of about one length."""
        waiting = defaultdict(lambda: Batch([], [], []))
        while True:
            for number in chance.sample(range(len(self.passages)), len(self.passages)):
                pieces, targets = self._vary(self.passages[number], variation, chance)
                length = max(16, -(-len(pieces) // 8) * 8)
                batch = waiting[length]
                batch.targets.extend(Target(len(batch.pieces), *target) for target in targets)
                batch.passages.append(number)
                batch.pieces.append(pieces)
                if len(batch.pieces) == _PIECES_A_BATCH // length:
                    yield waiting.pop(length)

    def _length(self, words: Sentence) -> int:
        return sum(len(self._split(word.text)) for word in words)

    def _pack(self, document: list[Sentence]) -> Iterator[Sentence]:
        """Short sentences join their neighbours, as they do in a snippet; long ones are cut."""
        passage: Sentence = []
        length = 0
        for sentence in document:
            if length + self._length(sentence) > _PASSAGE:
                yield passage
                passage, length = [], 0
            for word in sentence:
                if word.text == "n't" and passage:
                    word = Word(passage[-1].text + word.text)
                    length -= self._length([passage.pop()])
                if length + self._length([word]) > _LONGEST:
                    yield passage
                    passage, length = [], 0
                passage.append(word)
                length += self._length([word])
        yield passage

    def _vary(
        self, words: Sentence, variation: Variation, chance: random.Random
    ) -> tuple[list[int], list[tuple]]:
        pieces, targets = [START], []
        for text, lemma, sense in words:
            own = self._split(text)
            if lemma and own:
                weight = self.counts[lemma, sense] ** -0.5
                part = self._wordnet.synsets[sense].part
                draw = chance.random()
                if draw < variation.mask:
                    own = [MASK]
                elif draw < variation.mask + variation.inflect:
                    # Scrambling every "is" and "has" would leave no grammar to learn from.
                    if lemma not in ("be", "have", "do"):
                        own = self._split(chance.choice(self._forms(lemma, part)))
                elif draw < sum(variation) and self._kin(sense):
                    forms = self._forms(lemma, part)
                    place = forms.index(text) if text in forms else 0
                    lemma, sense = chance.choice(self._kin(sense))
                    forms = self._forms(lemma, part)
                    own = self._split(forms[min(place, len(forms) - 1)])
                    weight = (1 + self.counts[lemma, sense]) ** -0.5 / 2
                targets.append((len(pieces), len(pieces) + len(own), lemma, sense, weight))
            pieces += own
        return [*pieces, END], targets

    def _find_kin(self, sense: int) -> list[tuple[str, int]]:
        """Synonyms, and for a noun also its kinds and its sisters."""
        synsets = self._wordnet.synsets

        def follow(start: int, symbol: str) -> list[int]:
            return [other for mark, other in synsets[start].pointers if mark == symbol]

        near = [sense]
        if synsets[sense].part == "n":
            near += [k for above in (sense, *follow(sense, "@")) for k in follow(above, "~")]
        return [
            (lemma, other)
            for other in near
            for lemma in synsets[other].lemmas
            if lemma.isalpha() and len(self._wordnet.senses[lemma]) > 1 and self._trained(lemma)
        ]
