"""A random sample of each word's uses in each stage, drawn so that the words share passages.

Every passage gets one random ticket, and each word keeps the uses with the lowest tickets. Each
word's sample is then a fair one, and yet all the words favour the same passages. Choosing the
passages that serve the most words would need fewer, but would sample "public" mostly in "public
debt". Every text, or writer, gives a word its first use before any gives it a second.
"""

import random
from array import array
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from disc_jax.corpus.survey.marking import Mark
from disc_jax.corpus.survey.passages import Origin, Passage

_FEWEST_TO_SIFT = 100_000


def quotas(uses: np.ndarray, most: int) -> np.ndarray:
    """`most` uses shared among the stages, as evenly as their own numbers of `uses` allow."""
    shared, left = np.zeros(len(uses), int), most
    for done, stage in enumerate(np.argsort(uses, kind="stable")):
        shared[stage] = min(uses[stage], left // (len(uses) - done))
        left -= shared[stage]
    return shared


class Reservoir:
    """Draws the sample in one pass, in bounded memory. A cell is one word in one stage."""

    def __init__(self, wanted: Mapping[str, np.ndarray], seed: int) -> None:
        self._quota = np.concatenate([*wanted.values()])
        stages = len(self._quota) // len(wanted)
        self._first_cell = {word: stages * number for number, word in enumerate(wanted)}
        self._to_beat = (self._quota > 0).astype(float).tolist()  # the ticket, in each cell
        self._random, self._offered = random.Random(seed), 0
        self._passages: dict[int, Passage] = {}
        # For each use: its cell, its text, its passage, which of that one's marks, and its ticket.
        self._uses: list[array] = [array(kind) for kind in "qqqqd"]
        self._room = max(2 * int(self._quota.sum()), _FEWEST_TO_SIFT)

    def offer(self, marks: Sequence[Mark], origin: Origin, cut: Callable[[], Passage]) -> None:
        """Enter a passage's marks in the draw. `cut` makes the passage, if any may be kept."""
        ticket, first_cell = self._random.random(), self._first_cell
        self._offered += 1
        for number, (_, _, word) in enumerate(marks):
            if word not in first_cell:
                continue
            cell = first_cell[word] + origin.stage
            if ticket >= self._to_beat[cell]:
                continue
            if self._offered not in self._passages:
                self._passages[self._offered] = cut()
            use = cell, hash(origin.unit), self._offered, number, ticket
            for column, value in zip(self._uses, use, strict=True):
                column.append(value)
        if len(self._uses[0]) > self._room:
            self._sift()

    def sample(self) -> list[tuple[Passage, list[int]]]:
        """The passages in a random order, each with the numbers of its marks that were drawn."""
        self._sift()
        drawn: dict[int, list[int]] = {}
        _, _, passages, numbers, tickets = self._uses
        for _, passage, number in sorted(zip(tickets, passages, numbers, strict=True)):
            drawn.setdefault(passage, []).append(number)
        return [(self._passages[passage], numbers) for passage, numbers in drawn.items()]

    def _sift(self) -> None:
        columns = [np.array(column) for column in self._uses]
        cell, text, passage, number, ticket = columns
        turn = _places_in_groups([cell, text], [ticket, number])
        place = _places_in_groups([cell], [turn, ticket, number])
        # Once a cell is full of first uses, only a lower ticket can enter it.
        is_last = (place == self._quota[cell] - 1) & (turn == 0)
        for full, highest in zip(cell[is_last].tolist(), ticket[is_last].tolist(), strict=True):
            self._to_beat[full] = highest
        kept = place < self._quota[cell]
        for column, values in zip(self._uses, columns, strict=True):
            column[:] = array(column.typecode, values[kept].tobytes())
        self._passages = {at: self._passages[at] for at in np.unique(passage[kept]).tolist()}


def _places_in_groups(groups: list[np.ndarray], order_by: list[np.ndarray]) -> np.ndarray:
    """Each row's place, from 0, among the rows that agree with it in `groups`."""
    order = np.lexsort([*groups, *order_by][::-1])
    rows, is_first = np.arange(len(order)), np.zeros(len(order), bool)
    for key in groups:
        is_first[1:] |= key[order][1:] != key[order][:-1]
    places = np.empty_like(rows)
    places[order] = rows - np.maximum.accumulate(np.where(is_first, rows, 0))
    return places
