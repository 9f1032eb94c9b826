"""Whether the choice of the answered uses, and not the corpus, could have made a change.

Early uses of one sense and late uses of another teach the eras' styles along with the senses. The
learner's own questions are chosen without knowing their answers, so a reader who followed them,
as the answers to its survey show, is not tested. Nor is one who labelled our random sample.
"""

import itertools

import numpy as np

from disc_jax.analysis.labels.randomness import is_our_sample
from disc_jax.analysis.learning.tally import by_cell
from disc_jax.analysis.learning.traits import traits_of
from disc_jax.analysis.lesson import UNANSWERED, Lesson
from disc_jax.analysis.record import Record

_MOST_OVERSTATED = 2.0  # in standard errors
_FEWEST_APART = 2


def is_skewed(groups: Record, lesson: Lesson, dated: np.ndarray, cell: np.ndarray) -> bool:
    traits, asked = traits_of(groups), np.flatnonzero(lesson.labels != UNANSWERED)
    due = traits.survey[: traits.tuning.survey_turns(len(asked))]
    are_most = len(lesson.answered) > len(cell) / 2  # and so are the shares themselves
    if np.isin(due, asked).all() or is_our_sample(groups, asked) or are_most:
        return False
    overstates = _overstatement(lesson, dated, cell) > _MOST_OVERSTATED
    return bool(overstates or _are_apart(lesson, groups.data.period_index))


def _overstatement(lesson: Lesson, dated: np.ndarray, cell: np.ndarray) -> float:
    """A score test: by how much the answers exceed the other uses' differences between cells."""
    rows, is_open = lesson.answered, lesson.labels < 0
    counts = by_cell(dated * is_open[:, None], cell, cell.max() + 1) + dated.mean(0)
    shares = (counts / counts.sum(1, keepdims=True))[cell[rows]]
    pattern = shares - shares.sum(0) / max(len(rows), 1)
    pattern -= (shares * pattern).sum(1, keepdims=True)
    spread = np.sqrt((shares * pattern**2).sum())
    return pattern[range(len(rows)), lesson.labels[rows]].sum() / max(spread, 1e-9)


def _are_apart(lesson: Lesson, period: np.ndarray) -> bool:
    """Whether all of one sense's answers precede another's, which the score test would miss."""
    periods = (period[lesson.labels == k] for k in range(len(lesson.senses)))
    pairs = itertools.permutations([each for each in periods if len(each) >= _FEWEST_APART], 2)
    return any(early.max() < late.min() for early, late in pairs)
