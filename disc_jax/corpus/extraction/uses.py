"""The uses of one target as they are found, and the seeded cap on them."""

import heapq
import random
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

from disc_jax.corpus.extraction.document_times import Dated
from disc_jax.corpus.text.lexicon import Entry
from disc_jax.corpus.text.windows import Window
from disc_jax.corpus.time.timeline import Time
from disc_jax.plain_values import Plain, name_key


class Origin(NamedTuple):
    """What the uses in one document share. It holds none of the document's text."""

    where: str
    dated: Dated
    genre: str | None
    id: str | None
    label: str | None
    extra: Mapping[str, Plain]
    is_row: bool = False


class Use(NamedTuple):
    ticket: float  # the highest tickets are the ones that a cap keeps
    number: int
    origin: Origin
    window: Window


class Uses:
    """One target's uses. With a cap, no more than that many are held for each genre and year.

    The periods are not known until the end, but the winners of a period are always among
    the winners of its years.
    """

    def __init__(self, cap: int | None, seed: int) -> None:
        self._cap = cap
        self._random = random.Random(seed)
        self._held: defaultdict[Hashable, list[Use]] = defaultdict(list)
        self.found = 0
        self.found_in: Counter[tuple[str | None, Time]] = Counter()  # by genre and time
        self.forms: Counter[str] = Counter()
        self.unwanted: defaultdict[str, Counter[str]] = defaultdict(Counter)  # forms, by reason
        self.unselected_words: Counter[str] = Counter()

    def add(self, origin: Origin, window: Window) -> None:
        if window.unwanted:
            self.unwanted[window.unwanted][window.form] += 1
            return
        use = Use(self._random.random(), self.found, origin, window)
        self.found += 1
        self.found_in[origin.genre, origin.dated.cut_by] += 1
        self.forms[window.form] += 1
        if self._cap is None:
            self._held[None].append(use)
        else:
            self._offer(self._held[name_key(origin.genre), origin.dated.cut_by], use)

    def held(self) -> list[Use]:
        return _in_order(self._held.values())

    def select(self, uses: list[Use], periods: Iterable[int]) -> list[Use]:
        """Those of the held `uses` that the cap keeps, given the period of each. Call it once."""
        self._held.clear()
        if self._cap is None:
            return uses
        blocks: defaultdict[Hashable, list[Use]] = defaultdict(list)
        for use, period in zip(uses, periods, strict=True):
            self._offer(blocks[name_key(use.origin.genre), period], use)
        return _in_order(blocks.values())

    def _offer(self, block: list[Use], use: Use) -> None:
        if len(block) == self._cap:
            loser = heapq.heappushpop(block, use)
            self.unselected_words.update(modelled(loser.window.context))
        else:
            heapq.heappush(block, use)


def modelled(context: Iterable[Entry]) -> list[str]:
    return [entry.word for entry in context if entry.dropped is None]


def _in_order(blocks: Iterable[list[Use]]) -> list[Use]:
    return sorted((use for block in blocks for use in block), key=lambda use: use.number)
