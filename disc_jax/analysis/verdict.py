"""The one place where a change, or a difference between groups, gets its verdict."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpyro.diagnostics import hpdi

from disc_jax.validation import number_between

THRESHOLD = 0.05
ENOUGH_USES = 20  # to be compared by default
FEWEST_USES = 10  # for any claim

CLEAR, PROVISIONAL, ALIKE, SKEWED = "clear", "provisional", "alike", "skewed answers"
CHANCE, NEEDS_ANSWERS, CONFOUNDED = "chance", "needs answers", "confounded"
FEW_USES, UNCERTAIN, SMALL = "few uses", "uncertain", "small"
# The numbers themselves show a move in each of these.
STANDS_OUT = (CLEAR, PROVISIONAL, ALIKE)


class Bar(NamedTuple):
    """A move must pass `threshold` with the probability of one side of an interval at `level`."""

    threshold: float
    level: float

    @classmethod
    def of(cls, threshold: float, level: float) -> "Bar":
        return cls(
            number_between("threshold", threshold, -1e-12, 1), number_between("level", level, 0, 1)
        )

    @property
    def tail(self) -> float:
        return (1 - self.level) / 2

    def probability(self, move: np.ndarray) -> np.ndarray:
        """One direction only: a wide posterior has much of its mass far from zero on both sides."""
        return (np.sign(move.mean(0)) * move > self.threshold).mean(0)


class Doubts(NamedTuple):
    """What stands against a claim, beside its interval. Each is a value, or one for each sense."""

    few_uses: Any = False
    confounded: Any = False  # something else differs wherever the two sides do
    skewed: Any = False  # the choice of the answered uses could have made the move
    may_be_larger: Any = False  # than its interval says
    chance: Any = False  # differences between texts could explain it
    provisional: Any = False
    alike: Any = False  # it is mostly between groups that mean much the same
    answers_would_help: Callable[[], Any] = lambda: False  # slow, so asked only where it matters


def judged(move: np.ndarray, bar: Bar, doubts: Doubts) -> pd.DataFrame:
    """A row for each sense, from [draw, sense] moves. The verdict is the first reason to hold."""
    (lower, upper), probability = hpdi(move, bar.level), bar.probability(move)
    is_small = (np.maximum(-lower, upper) <= bar.threshold) & ~np.array(doubts.may_be_larger)
    is_unsure = probability < 1 - bar.tail
    may_help = (is_unsure & ~is_small).any() and not (doubts.few_uses or doubts.confounded)
    reasons = {
        FEW_USES: doubts.few_uses,
        CONFOUNDED: doubts.confounded,
        SMALL: is_small & (not doubts.provisional),
        NEEDS_ANSWERS: is_unsure & (may_help and doubts.answers_would_help()),
        UNCERTAIN: is_unsure,
        CHANCE: doubts.chance,
        SKEWED: doubts.skewed,
        PROVISIONAL: doubts.provisional,
        ALIKE: doubts.alike,
    }
    holds = [np.broadcast_to(reason, lower.shape) for reason in reasons.values()]
    verdict = np.select(holds, list(reasons), CLEAR)
    columns = {"change": move.mean(0), "lower": lower, "upper": upper, "probability": probability}
    return pd.DataFrame(columns).assign(verdict=verdict.tolist(), changed=verdict == CLEAR)
