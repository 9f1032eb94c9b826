"""Which sense each use has, given a few answers, and which use to ask about next.

Each sense's score is a Gaussian process, fitted to 1 where it is the answer and 0 elsewhere:

    score_k(u) ~ GP( start · P(u is in k's groups), kernel )
    kernel(u, v) = exp( steepness · (cosine − 1) − other_wording · differences )
                   + in_group · P(same group) + in_sense · P(same merge) + in_text · [same text]

The differences are in the target's form, the word before it and the word after. No date is used.
"""

from typing import NamedTuple

import numpy as np

from disc_jax.analysis.learning.tuning import Tuning
from disc_jax.analysis.lesson import Lesson

_MOST_ANSWERS, _ROWS_A_BLOCK = 2000, 5000
_TIE = 1e-9  # so that rounding cannot part Python's choice from the page's


class Uses(NamedTuple):
    directions: np.ndarray  # [use, dimension], of unit length
    groups: np.ndarray  # [use, group] probabilities
    wording: np.ndarray  # [use, 3] codes
    text: np.ndarray  # [use] codes

    def take(self, rows: np.ndarray | slice) -> "Uses":
        return Uses(*(each[rows] for each in self))


class Learner:
    def __init__(self, tuning: Tuning, lesson: Lesson, uses: Uses) -> None:
        answered = lesson.answered
        # The work grows with the cube of their number, and so many more would teach nothing.
        self.rows = answered[:: len(answered) // _MOST_ANSWERS + 1]
        self._tuning, self._answered = tuning, uses.take(self.rows)
        choices = np.arange(len(lesson.choices))
        # Groups are impure, and a start that stayed would hide their strays from the questions.
        faded = tuning.fading / (tuning.fading + len(self.rows))
        self._named = faded * tuning.start * (np.array(lesson.of_group)[:, None] == choices)
        self._by_groups = tuning.in_group * np.eye(len(lesson.of_group))
        for groups in lesson.merges:
            self._by_groups[np.ix_(groups, groups)] += faded * tuning.in_sense
        targets = (lesson.labels[self.rows, None] == choices).astype(float)
        kernel = self._kernel(self._answered, self._answered)
        surprises, disputed = targets - self._answered.groups @ self._named, np.zeros(len(targets))
        # The second time, an answer counts for less by as much as the others dispute it.
        for _ in range(2):
            self._inverse = np.linalg.inv(kernel + np.diag(tuning.noise + disputed**2))
            self._weights = self._inverse @ surprises
            # Each answered use's scores without its answer (Rasmussen and Williams 2006, 5.12).
            scores = targets - self._weights / self._inverse.diagonal()[:, None]
            disputed = scores.max(1, initial=-np.inf) - (scores * targets).sum(1)
        self.by_the_others = scores

    def scores(self, uses: Uses) -> np.ndarray:
        """[use, choice]"""
        starts = range(0, len(uses.text), _ROWS_A_BLOCK)
        blocks = (uses.take(slice(start, start + _ROWS_A_BLOCK)) for start in starts)
        learned = [self._kernel(block, self._answered) @ self._weights for block in blocks]
        return uses.groups @ self._named + np.concatenate(learned)

    def survey(self, pool: Uses, n: int) -> list[int]:
        """The places in the pool that together stand for it best, whatever their answers are."""
        size = len(pool.text)
        return self._most_telling(pool, np.ones(size), np.arange(size), n)

    def doubtful(self, pool: Uses, n: int) -> list[int]:
        """The places in the pool whose answers would say most about its doubtful uses."""
        doubt = np.exp(-leads(self.scores(pool)) / self._tuning.margin)
        shortlist = np.argsort(-doubt, kind="stable")[: self._tuning.shortlist + n - 1]
        return self._most_telling(pool, doubt, np.sort(shortlist), n)

    def _most_telling(self, pool: Uses, doubt: np.ndarray, places: np.ndarray, n: int) -> list[int]:
        """One after another, those of `places` that remove the most variance, weighted by doubt."""
        known = self._kernel(pool, self._answered)
        covariance = self._kernel(pool.take(places), pool) - known[places] @ self._inverse @ known.T
        taken: list[int] = []
        for _ in range(min(n, len(places))):
            variance = covariance[range(len(places)), places] + self._tuning.noise
            gain = covariance**2 @ doubt / variance * np.sqrt(doubt[places])
            gain[taken] = -1
            best = int(np.argmax(gain >= gain.max() * (1 - _TIE)))
            covariance -= np.outer(covariance[:, places[best]], covariance[best] / variance[best])
            taken.append(best)
        return places[taken].tolist()

    def _kernel(self, first: Uses, second: Uses) -> np.ndarray:
        logs = self._tuning.steepness * (first.directions @ second.directions.T - 1)
        for codes, others in zip(first.wording.T, second.wording.T, strict=True):
            logs -= self._tuning.other_wording * (codes[:, None] != others)
        in_text = self._tuning.in_text * (first.text[:, None] == second.text)
        return np.exp(logs) + first.groups @ self._by_groups @ second.groups.T + in_text


def leads(scores: np.ndarray) -> np.ndarray:
    """By how much each use's best score is ahead of its second. With one choice it is 0."""
    best_two = np.sort(scores, 1)[:, -2:]
    return (best_two[:, -1:] - best_two[:, :1]).sum(1)
