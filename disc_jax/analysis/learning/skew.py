"""Whether the choice of the answered uses, and not the corpus, could have made a change.

Early uses of one sense and late uses of another teach the eras' styles along with the senses. Our
own questions are chosen without knowing their answers, so they are set apart. The rest, which the
reader *picked*, are skewed if their senses follow the eras more sharply than the shares do. If the
style was learned in full, the shares follow the eras too. The picked senses then lie apart in time,
as they do after a true replacement, but their uses are plainer cases than the others.
"""

import itertools
from collections.abc import Callable, Iterator

import numpy as np
import scipy.special
import scipy.stats

from disc_jax.analysis.judgements import GUIDE, UNANSWERED, Judgements
from disc_jax.analysis.labels.randomness import is_our_sample
from disc_jax.analysis.learning import tally
from disc_jax.analysis.record import ENOUGH_LABELS, Record

Questions = Callable[[Record, Judgements, int], dict[int, str]]

_TAIL, _APART_TAIL = 0.02, 0.05
_MOST_STRAYS = 1 / 8  # of two senses' answers
_SAMPLES, _MOST_TESTED, _MOST_ERAS, _ROUNDS = 1000, 1000, 8, 20
_MOST_TURNS, _MOST_AHEAD = 100, 8


def is_skewed(
    groups: Record,
    said: Judgements,
    questions: Questions,
    dated: np.ndarray,
    cell: np.ndarray,
    certainty: np.ndarray,
) -> bool:
    """`certainty` is the probability of each use's likeliest choice, had it not been answered."""
    are_most = len(said.answered) > len(cell) / 2  # and so are the shares themselves
    if are_most or is_our_sample(groups, np.flatnonzero(said.labels != UNANSWERED)):
        return False
    picked = said.answered[~were_suggested(groups, said, questions)[said.answered]]
    tested = picked[:: len(picked) // _MOST_TESTED + 1]
    labels, period = said.labels[tested], groups.data.period_index[tested]
    if len(set(labels)) < 2 or len(set(period)) < 2:
        return False
    counts = tally.by_cell(dated, cell, cell.max() + 1) + dated.mean(0)
    if _p_as_sharp(labels, period, counts[cell[tested]]) <= _TAIL:
        return True
    # So many suggested answers show each sense in the styles of all its eras.
    if len(said.answered) - len(picked) >= ENOUGH_LABELS:
        return False
    others = certainty[said.labels < 0]
    return any(
        scipy.stats.mannwhitneyu(certainty[tested[pair]], others, alternative="greater").pvalue
        <= _APART_TAIL
        for pair in _pairs_apart(labels, period)
    )


def were_suggested(groups: Record, said: Judgements, questions: Questions) -> np.ndarray:
    """[snippet]: whether it comes up when the questions are asked again, with the same answers.

    The order of answers is not known. Questions that were taken several at a time, or passed over,
    leave the path, so the replay looks a few ahead before it stops. What it misses is just tested.
    """
    was_asked = said.labels != UNANSWERED
    was_asked[[row for row, given in said.by_use.items() if GUIDE in given]] = False
    is_left = was_asked.copy()
    for _ in range(_MOST_TURNS):
        if not is_left.any():
            break
        so_far = _without(said, is_left)
        # Where many uses are answered, a long look ahead would always meet one by chance.
        ahead = min(len(is_left) // (2 * int(is_left.sum())) + 1, _MOST_AHEAD)
        tries = ([row for row in questions(groups, so_far, n) if is_left[row]] for n in (1, ahead))
        if not (rows := next(filter(None, tries), [])):
            break
        is_left[rows] = False
    return was_asked & ~is_left


def _without(said: Judgements, is_left: np.ndarray) -> Judgements:
    """As it was before these answers, and before the senses that only they name."""
    return said.but(answers=tuple(a for a in said.answers if not is_left[a.row]))


def _p_as_sharp(labels: np.ndarray, period: np.ndarray, counts: np.ndarray) -> float:
    """How often answers drawn from their cells' [answer, choice] `counts` follow the eras so well.

    The counts are first scaled to the answers' totals: to favour a sense in every era is no skew.
    """
    totals, shares = np.bincount(labels, minlength=counts.shape[1]), counts.clip(1e-12)
    for _ in range(_ROUNDS):
        shares = tally.dated(shares, totals / shares.sum(0).clip(1e-12))
    chances = np.random.default_rng(0).random((_SAMPLES, len(labels)))
    drawn = sum(chances > edge for edge in shares.cumsum(1).T[:-1])
    sharpness = _sharpness(np.vstack([labels, drawn]), period)
    return float(np.mean(sharpness >= sharpness[0] - 1e-9))


def _sharpness(labels: np.ndarray, period: np.ndarray) -> np.ndarray:
    """[sample]: the most that being within a stretch of eras says of [sample, answer] labels.

    It is the mutual information, in nats, times the number of answers.
    """
    filled, rank = np.unique(period, return_inverse=True)
    eras = min(len(filled), _MOST_ERAS)
    era = rank * eras // len(filled)
    within = np.array([(a <= era) & (era < b) for a, b in itertools.combinations(range(eras), 2)])
    counts = np.stack([(labels == k) @ within.T.astype(float) for k in np.unique(labels)], -1)
    totals = np.stack([(labels == k).sum(1, keepdims=True) for k in np.unique(labels)], -1)
    return (_doubt(totals) - _doubt(counts) - _doubt(totals - counts)).max(1)


def _doubt(counts: np.ndarray) -> np.ndarray:
    """The entropy of the last axis, times its total."""
    return scipy.special.entr(counts).sum(-1) - scipy.special.entr(counts.sum(-1))


def _pairs_apart(labels: np.ndarray, period: np.ndarray) -> Iterator[np.ndarray]:
    """[answer] masks of two senses that one date divides, with few strays and beyond chance."""
    is_before = period < np.unique(period)[1:, None]  # [date, answer]
    for early, late in itertools.permutations([labels == k for k in np.unique(labels)], 2):
        pair, size = early | late, np.sum(early | late)
        strays = (early & ~is_before).sum(1) + (late & is_before).sum(1)
        before = is_before[strays.argmin()] & pair
        p = scipy.stats.hypergeom.sf(np.sum(early & before) - 1, size, early.sum(), before.sum())
        if strays.min() <= _MOST_STRAYS * size and p <= _APART_TAIL:
            yield pair
