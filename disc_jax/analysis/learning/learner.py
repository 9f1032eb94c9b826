"""Which sense each use has, given a few answers, and which use to ask about next.

Each sense's score is a Gaussian process, fitted to 1 where it is the answer and 0 elsewhere:

    score_k(u) ~ GP( start · P(u is in k's groups) + any score carried from another corpus, kernel )
    kernel(u, v) = exp( steepness · (cosine − 1) − other_wording · differences )
                   + in_group · P(same group) + in_sense · P(same merge) + in_text · [same text]

The differences are in the target's form, the word before it and the word after. No date is used.

The work grows with the cube of the answers' number. Beyond `basis` of them, every answer is still
fitted, but by scores that are sums over only so many (Rasmussen and Williams 2006, 8.3.4).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.linalg

from disc_jax.analysis.judgements import Judgements
from disc_jax.analysis.learning.tuning import Tuning

_ROWS_A_BLOCK = 5000
_TIE = 1e-9  # so that rounding cannot part Python's choice from the page's


class Uses(NamedTuple):
    directions: np.ndarray  # [use, dimension], of unit length
    groups: np.ndarray  # [use, group] probabilities
    wording: np.ndarray  # [use, 3] codes
    text: np.ndarray  # [use] codes
    carried: np.ndarray  # [use, the other corpus's choice] scores, or no column

    def take(self, rows: np.ndarray | slice) -> "Uses":
        return Uses(*(each[rows] for each in self))


class _Solution(NamedTuple):
    weights: np.ndarray  # [basis, choice]
    explained: np.ndarray  # [basis, basis]: the answers remove k' · explained · k of a variance
    missed: np.ndarray  # [answer, choice]: by how much the other answers miss each one


_Solver = Callable[[np.ndarray, np.ndarray], _Solution]  # from the answers' noise and values


class Learner:
    def __init__(self, tuning: Tuning, said: Judgements, uses: Uses) -> None:
        self.rows, self._tuning = said.answered, tuning
        answered, choices = uses.take(self.rows), np.arange(len(said.choices))
        # Groups are impure, and a start that stayed would hide their strays from the questions.
        faded = tuning.fading / (tuning.fading + len(self.rows))
        self._named = faded * tuning.start * (said.places(said.of_group)[:, None] == choices)
        self._carried = 1.0 * (said.places(said.of_carried)[:, None] == choices)
        self._by_groups = tuning.in_group * np.eye(len(said.of_group))
        for groups in said.merges:
            self._by_groups[np.ix_(groups, groups)] += faded * tuning.in_sense
        labels = said.labels[self.rows]
        self._basis = answered.take(_basis(self.rows, labels, tuning.basis))
        kernel = self._kernel(answered, self._basis)
        if len(self.rows) > tuning.basis:
            solve = _through_basis(kernel, self._kernel(self._basis, self._basis), tuning.jitter)
        else:
            solve = _exact(kernel)
        targets = (labels[:, None] == choices).astype(float)
        surprises, disputed = targets - self._start(answered), np.zeros(len(targets))
        # The second time, an answer counts for less by as much as the others dispute it.
        for _ in range(2):
            self._weights, self._explained, missed = solve(tuning.noise + disputed**2, surprises)
            scores = targets - missed
            disputed = scores.max(1, initial=-np.inf) - (scores * targets).sum(1)
        self.by_the_others = scores

    def scores(self, uses: Uses) -> np.ndarray:
        """[use, choice]"""
        starts = range(0, len(uses.text), _ROWS_A_BLOCK)
        blocks = (uses.take(slice(start, start + _ROWS_A_BLOCK)) for start in starts)
        learned = [self._kernel(block, self._basis) @ self._weights for block in blocks]
        return self._start(uses) + np.concatenate(learned)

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
        known = self._kernel(pool, self._basis)
        covariance = (
            self._kernel(pool.take(places), pool) - known[places] @ self._explained @ known.T
        )
        taken: list[int] = []
        for _ in range(min(n, len(places))):
            variance = covariance[range(len(places)), places] + self._tuning.noise
            gain = covariance**2 @ doubt / variance * np.sqrt(doubt[places])
            gain[taken] = -1
            best = int(np.argmax(gain >= gain.max() * (1 - _TIE)))
            covariance -= np.outer(covariance[:, places[best]], covariance[best] / variance[best])
            taken.append(best)
        return places[taken].tolist()

    def _start(self, uses: Uses) -> np.ndarray:
        return uses.groups @ self._named + uses.carried[:, : len(self._carried)] @ self._carried

    def _kernel(self, first: Uses, second: Uses) -> np.ndarray:
        logs = self._tuning.steepness * (first.directions @ second.directions.T - 1)
        for codes, others in zip(first.wording.T, second.wording.T, strict=True):
            logs -= self._tuning.other_wording * (codes[:, None] != others)
        in_text = self._tuning.in_text * (first.text[:, None] == second.text)
        return np.exp(logs) + first.groups @ self._by_groups @ second.groups.T + in_text


def _basis(rows: np.ndarray, labels: np.ndarray, size: int) -> np.ndarray:
    """The places of so many answers. The choices take turns, each in a scattered order."""
    scattered = np.argsort(rows * 40503 % 65521, kind="stable")
    turn = np.empty(len(rows), int)
    for label in np.unique(labels):
        own = scattered[labels[scattered] == label]
        turn[own] = np.arange(len(own))
    return np.sort(np.argsort(turn, kind="stable")[:size])


def _exact(kernel: np.ndarray) -> _Solver:
    def solve(noise: np.ndarray, values: np.ndarray) -> _Solution:
        inverse = np.linalg.inv(kernel + np.diag(noise))
        weights = inverse @ values
        # Rasmussen and Williams 2006, 5.12.
        return _Solution(weights, inverse, weights / inverse.diagonal()[:, None])

    return solve


def _through_basis(to_basis: np.ndarray, within: np.ndarray, jitter: float) -> _Solver:
    """A ridge regression on the [answer, basis] kernel, whitened by the basis's own."""
    identity = np.eye(len(within))
    root = np.linalg.cholesky(within + jitter * identity)
    whitening = scipy.linalg.solve_triangular(root, identity, lower=True)
    features = to_basis @ whitening.T

    def solve(noise: np.ndarray, values: np.ndarray) -> _Solution:
        weighted = features / noise[:, None]
        covariance = np.linalg.inv(identity + features.T @ weighted)
        slopes = covariance @ (weighted.T @ values)
        leverage = (features @ covariance * weighted).sum(1, keepdims=True)
        explained = whitening.T @ (identity - covariance) @ whitening
        return _Solution(
            whitening.T @ slopes, explained, (values - features @ slopes) / (1 - leverage)
        )

    return solve


def leads(scores: np.ndarray) -> np.ndarray:
    """By how much each use's best score is ahead of its second. With one choice it is 0."""
    best_two = np.sort(scores, 1)[:, -2:]
    return (best_two[:, -1:] - best_two[:, :1]).sum(1)
