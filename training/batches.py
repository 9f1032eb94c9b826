"""Tagged passages, varied afresh on each pass and dealt into batches."""

import functools
import itertools
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from disc_jax.encoders.pieces import Splitter, Window
from training.lexicon import Sentence, Word, WordNet, is_trained
from training.wordnets import Wordnets, language_of, spelling_of

HELD_OUT_LANGUAGE = "bul"
_SHORTEST, _PASSAGE, _LONGEST, _PIECES_A_BATCH = 12, 46, 62, 2048
_DEFINITIONS = 6000  # in English, and as many in the other languages


class Variation(NamedTuple):
    """The chance that a tagged word is replaced by each of these."""

    inflect: float  # another of its forms
    translate: float  # an ambiguous word of another language for the same sense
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
    """SemCor's text, the wordnets' examples, and some definitions, which have no tagged word."""

    def __init__(
        self,
        documents: list[list[Sentence]],
        wordnet: WordNet,
        others: Wordnets,
        splitter: Splitter,
    ) -> None:
        self._wordnet, self._others, self._splitter = wordnet, others, splitter
        self._split = functools.cache(splitter.split)
        self._kin = functools.cache(self._find_kin)
        self._forms = functools.cache(self._find_forms)
        self.senses = {**wordnet.senses, **others.senses}
        passages = [passage for document in documents for passage in self._pack(document)]
        passages += [*wordnet.examples(), *others.examples]
        passages = [words for words in passages if any(word.lemma for word in words)]
        languages = [language_of(next(w.lemma for w in words if w.lemma)) for words in passages]
        if others.definitions:
            english = [("eng", synset.definition) for synset in wordnet.synsets]
            for definitions in english, others.definitions:
                for language, text in random.Random(0).sample(definitions, _DEFINITIONS):
                    passages.append([Word(text)])
                    languages.append(language)
        fitting = [at for at, words in enumerate(passages) if self._length(words) <= _LONGEST]
        self.passages = [passages[at] for at in fitting]
        self._languages = [languages[at] for at in fitting]
        self.counts = Counter(word[1:] for words in self.passages for word in words if word.lemma)
        self.choose(hold_out=False, languages=True)

    def choose(self, hold_out: bool, languages: bool) -> None:
        """Whether to leave out what is scored, and whether to train on more than English."""

        def reads(language: str) -> bool:
            return language == "eng" or (
                languages and not (hold_out and language == HELD_OUT_LANGUAGE)
            )

        self._trained = functools.cache(
            lambda lemma: reads(language_of(lemma)) and (not hold_out or is_trained(lemma))
        )
        self._chosen = [at for at, language in enumerate(self._languages) if reads(language)]
        self._kin.cache_clear()

    def keep_richest(self, share: float) -> None:
        """Keep this share of the chosen passages: those with most rare senses for their length."""

        def richness(at: int) -> float:
            tags = [word[1:] for word in self.passages[at] if word.lemma]
            weights = [self.counts[tag] ** -0.5 for tag in tags if len(self.senses[tag[0]]) > 1]
            return sum(weights) / max(_SHORTEST, 2 + self._length(self.passages[at]))

        ranked = sorted(self._chosen, key=richness, reverse=True)
        self._chosen = sorted(ranked[: round(share * len(ranked))])

    def set_aside(self, count: int) -> list[Batch]:
        """So many batches, whose passages are then never dealt again."""
        batches = [*itertools.islice(self.batches(Variation(0, 0, 0), random.Random(0)), count)]
        aside = {number for batch in batches for number in batch.passages}
        self._chosen = [at for at in self._chosen if at not in aside]
        return batches

    def windows(self, splitter: Splitter) -> list[Window]:
        split = functools.cache(splitter.split)
        rows = ([piece for word in words for piece in split(word.text)] for words in self.passages)
        return [Window([splitter.start, *row, splitter.end], 1, 1 + len(row)) for row in rows]

    def batches(self, variation: Variation, chance: random.Random) -> Iterator[Batch]:
        """Without end. The passages of a batch are of about one length."""
        waiting = defaultdict(lambda: Batch([], [], []))
        while True:
            for number in chance.sample(self._chosen, len(self._chosen)):
                pieces, targets = self._vary(self.passages[number], variation, chance)
                length = max(_SHORTEST, -(-len(pieces) // 4) * 4)
                batch = waiting[length]
                batch.targets.extend(Target(len(batch.pieces), *target) for target in targets)
                batch.passages.append(number)
                batch.pieces.append(pieces)
                if len(batch.pieces) == _PIECES_A_BATCH // length:
                    yield waiting.pop(length)

    def _closed(self, pieces: list[int]) -> list[int]:
        return [self._splitter.start, *pieces, self._splitter.end]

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
        pieces, targets = list[int](), []
        for word in words:
            if not (word.lemma and self._split(word.text) and self._trained(word.lemma)):
                pieces += self._split(word.text)
                continue
            text, lemma, sense = self._replaced(word, variation, chance)
            count = self.counts[lemma, sense]
            weight = count**-0.5 if (lemma, sense) == word[1:] else (1 + count) ** -0.5 / 2
            first = 1 + len(pieces)
            pieces += self._split(text) or self._split(word.text)
            targets.append((first, 1 + len(pieces), lemma, sense, weight))
        return self._closed(pieces), targets

    def _replaced(self, word: Word, variation: Variation, chance: random.Random) -> Word:
        text, lemma, sense = word
        draw, forms = chance.random(), self._forms(lemma, sense)
        # Scrambling every "is" and "has" would leave no grammar to learn from.
        if draw >= sum(variation) or lemma in ("be", "have", "do"):
            return word
        if draw < variation.inflect or language_of(lemma) != "eng":
            return Word(chance.choice(forms), lemma, sense)
        if draw < variation.inflect + variation.translate:
            options = [
                (other, sense) for other in self._others.lemmas[sense] if self._serves(other)
            ]
        else:
            options = self._kin(sense)
        if not options:
            return word
        place = forms.index(text) if text in forms else 0
        lemma, sense = chance.choice(options)
        forms = self._forms(lemma, sense)
        return Word(forms[min(place, len(forms) - 1)], lemma, sense)

    def _serves(self, lemma: str) -> bool:
        """As a stand-in, which must leave the context something to tell."""
        return spelling_of(lemma).isalpha() and len(self.senses[lemma]) > 1 and self._trained(lemma)

    def _find_forms(self, lemma: str, sense: int) -> list[str]:
        if language_of(lemma) != "eng":
            return [spelling_of(lemma)]
        return self._wordnet.forms(lemma, self._wordnet.synsets[sense].part)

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
            if self._serves(lemma)
        ]
