"""What a scan asks of a corpus, and what it gets."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from disc_jax.corpus.extraction.reprints import originals
from disc_jax.corpus.log import Log
from disc_jax.corpus.survey.census import Census
from disc_jax.corpus.survey.marking import Mark
from disc_jax.corpus.survey.passages import MarkedText, Passage
from disc_jax.corpus.survey.sampling import quotas
from disc_jax.corpus.survey.stages import Stages, smaller_side
from disc_jax.corpus.text.windows import COMPARED_WORDS, SHOWN_WORDS
from disc_jax.errors import InputError
from disc_jax.phrasing import count, quote

USES_IN_ALL, FEWEST_A_WORD, MOST_A_WORD = 30_000, 60, 200
_SHARED, _MOST_SHARED_WORDS = 0.3, 250_000  # of the corpus
TOKENS_A_WORD = 12  # by which it is judged as a near word of others
LEAST_MARGIN = 6  # words on each side of a use
_MARGIN_OF_NEAR_WORDS = 2

Drawn = list[tuple[Passage, list[int]]]


class Scope(NamedTuple):
    """The arguments of `scan` that decide which uses are read."""

    min_uses: int
    max_uses: int | None
    max_words: int
    before: Any
    after: Any
    noise: bool
    unit: str | None = None

    def uses_to_sample(self, census: Census) -> np.ndarray:
        """[word]. A short list can afford more, and so can a common word, whose further uses lie
        in passages that are read anyway.
        """
        if self.max_uses:
            return np.full(len(census.words), self.max_uses)
        uses = census.uses.sum(1)
        shared = min(_SHARED, _MOST_SHARED_WORDS / uses.sum()) * uses
        most = np.maximum(shared, USES_IN_ALL / len(uses))
        return most.clip(FEWEST_A_WORD, MOST_A_WORD).astype(int)


class Use(NamedTuple):
    passage: Passage
    mark: Mark


class Excerpt(NamedTuple):
    """What one pass of an encoder reads."""

    marked: MarkedText
    uses: list[Use]  # for each span


class Survey(NamedTuple):
    language: str
    stages: Stages
    listed: Census  # the words to scan
    beside: Census  # the words that are sampled only to measure the drift of a corpus
    vocabulary: Census  # the words that may be listed as new or gone
    problems: dict[str, str]  # of the targets that cannot be scanned
    drawn: Drawn
    nameable: Collection[str]  # the words that may be given as near words
    log: Log
    tells_names: bool = True  # whether `drop_names` can do anything in this corpus
    unit: str | None = None  # the column that names the writers

    @property
    def margin(self) -> int:
        """The words that are read on each side of a use, which are more if the uses are few."""
        sampled = len(self.listed.words) + len(self.beside.words)
        return SHOWN_WORDS if sampled * MOST_A_WORD <= USES_IN_ALL else LEAST_MARGIN

    @property
    def words_to_read(self) -> int:
        """At most. Uses that stand together take fewer."""
        each, margin = ((len(p.edges) // 2, len(numbers)) for p, numbers in self.drawn), self.margin
        return sum(min(whole, uses * (2 * margin + 1)) for whole, uses in each)

    def excerpts(self, spelt: Callable[[str, str], str], with_near_words: bool) -> list[Excerpt]:
        """Cut each passage down to its drawn uses and their margins.

        Other words in it come at no cost, and are kept until each has enough to be a near word.
        """
        sampled = {*self.listed.words, *self.beside.words}
        margin = self.margin
        others = set(self.nameable if with_near_words else ()) - sampled
        excerpts, tokens = [], Counter[str]()
        for passage, numbers in self.drawn:
            marks = passage.marks
            kept = [marks[number] for number in numbers]
            start, end = kept[0][0] - margin, max(mark[1] for mark in kept) + margin
            for first, last, word in marks:
                is_inside = min(first - start, end - last) >= _MARGIN_OF_NEAR_WORDS
                if word in others and is_inside and tokens[word] < TOKENS_A_WORD:
                    kept.append((first, last, word))
                    tokens[word] += 1
            kept.sort()
            uses = [Use(passage, mark) for mark in kept]
            excerpts.append(Excerpt(passage.marked_text(start, end, kept, spelt), uses))
        return excerpts


def alone(use: Use, spelt: Callable[[str, str], str]) -> Excerpt:
    start, end = use.mark[0] - LEAST_MARGIN, use.mark[1] + LEAST_MARGIN
    return Excerpt(use.passage.marked_text(start, end, [use.mark], spelt), [use])


def with_enough_uses(census: Census, stages: Stages, least: int) -> tuple[Census, dict[str, str]]:
    """The targets that can be scanned, and the problem with each of the others."""
    poorer, problems = smaller_side(stages.totals(census.uses)), {}
    for row in np.flatnonzero(poorer < least):
        uses = int(census.uses[row].sum())
        problems[census.words[row]] = (
            f"It has {count(uses, 'use')}, and at best {poorer[row]:,} on the poorer side of a "
            f"comparison, where `min_uses` is {least:,}."
            if uses
            else "The corpus has no use of it. Check its spelling and `language`."
        )
    if len(problems) == len(census.words):
        some = [f"For {quote(word)}: {problem}" for word, problem in [*problems.items()][:3]]
        raise InputError(" ".join(["No word can be scanned.", *some]))
    return census.only(np.flatnonzero(poorer >= least)), problems


def quotas_of(census: Census, stages: Stages, most: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip(census.words, map(quotas, stages.totals(census.uses), most), strict=True))


def without_reprints(drawn: Drawn, log: Log) -> Drawn:
    """Of a word's drawn uses that repeat one passage, only the earliest stays."""
    by_word: defaultdict[str, list[tuple[int, int]]] = defaultdict(list)
    for at in sorted(range(len(drawn)), key=lambda at: drawn[at][0].origin.stage):
        for number in drawn[at][1]:
            by_word[drawn[at][0].words[number]].append((at, number))
    copies: set[tuple[int, int]] = set()
    for uses in by_word.values():
        marked = ((drawn[at][0], number) for at, number in uses)
        sides = [passage.neighbours(passage.marks[n], COMPARED_WORDS) for passage, n in marked]
        copies.update(uses[copy] for copy in originals(sides))
    log.note(f"Left out {count(len(copies), 'sampled use')} that reprint an earlier one.")
    kept = (
        (passage, [number for number in numbers if (at, number) not in copies])
        for at, (passage, numbers) in enumerate(drawn)
    )
    return [(passage, numbers) for passage, numbers in kept if numbers]
