"""From each use's learned probabilities to draws of the shares, for each genre and period.

Counting probabilities that know no date would understate every change, so each cell's shares are
fed back into its uses (Saerens, Latinne and Decaestecker 2002). A draw then moves uses between
each two senses, by a normal amount whose variance has three parts:

    single uses   Σ p_k p_l, as for so many coin tosses, enlarged for the feeding back
    the border    it may lie a little to one side, which moves all the doubtful uses one way
    astray        some uses may be unlike any answer, as the survey's answers show

None of them assumes that the answered uses were chosen at random. A draw only divides a cell's
unanswered uses among the choices, so it never contradicts an answer.
"""

import itertools

import numpy as np
import scipy.sparse
import scipy.special

from disc_jax.analysis.learning.tuning import Tuning

DRAWS = 1009  # a prime, so that every stride visits each of the normal values once
NORMAL = np.random.default_rng(0).permutation(scipy.special.ndtri((np.arange(DRAWS) + 0.5) / DRAWS))
ASTRAY = (np.arange(20) + 0.5) / 20


def share_astray(tuning: Tuning, expected: np.ndarray, usual: np.ndarray) -> float:
    """The posterior mean of the share of uses whose senses their scores say nothing of.

    For each answer of the survey, `expected` is its probability by the other answers, and `usual`
    is its sense's overall share.
    """
    likelihood = np.log(np.outer(1 - ASTRAY, expected) + np.outer(ASTRAY, usual)).sum(1)
    return float(scipy.special.softmax(likelihood - ASTRAY / tuning.usually_astray) @ ASTRAY)


def by_cell(values: np.ndarray, cell: np.ndarray, cells: int) -> np.ndarray:
    entries = np.ones(len(cell)), (cell, np.arange(len(cell)))
    return scipy.sparse.csr_array(entries, (cells, len(cell))) @ values


def leanings(tuning: Tuning, undated: np.ndarray, cell: np.ndarray, cells: int) -> np.ndarray:
    """[cell, choice]: the factors by which a cell's shares raise or lower its uses' odds."""
    overall = _overall(undated)
    leaning = np.ones((cells, len(overall)))
    for _ in range(tuning.rounds):
        leaning = by_cell(dated(undated, leaning[cell]), cell, cells) / overall + tuning.steadying
    return leaning


def dated(undated: np.ndarray, leaning: np.ndarray) -> np.ndarray:
    weights = undated * leaning
    return weights / weights.sum(1, keepdims=True)


def counts(
    tuning: Tuning,
    probability: np.ndarray,
    is_answered: np.ndarray,
    cell: np.ndarray,
    cells: int,
    astray: float,
) -> np.ndarray:
    """[draw, cell, choice]. Part of an unseen use adds doubt, but counts only in an empty cell."""
    overall = _overall(probability)
    answered = by_cell(probability * is_answered[:, None], cell, cells)
    sizes, known = np.bincount(cell, minlength=cells), answered.sum(1)
    unseen = tuning.unseen * (1 - known / sizes.clip(1))
    expected = by_cell(probability, cell, cells) + np.outer(unseen, overall)
    drawn = np.tile(expected, (DRAWS, 1, 1))
    for pair, (k, m) in enumerate(itertools.combinations(range(len(overall)), 2)):
        usual = overall[k] * overall[m]
        doubt = by_cell(probability[:, k] * probability[:, m], cell, cells) + unseen * usual
        room = expected[:, k] * expected[:, m] / (expected[:, k] + expected[:, m]).clip(1e-12)
        room += tuning.steadying * usual
        border = (tuning.tilt * doubt) ** 2 / np.sqrt(1 + answered[:, [k, m]].sum())
        unlike = (tuning.astray * astray**2 * (sizes + unseen - known)) ** 2 * usual
        # Half of an error that many uses share is the same in every cell.
        shared = (border + unlike) / 2
        noise = _normal(pair * (cells + 1) + np.arange(cells + 1))
        moved = np.sqrt(doubt * room / (room - doubt) + shared) * noise[:, 1:]
        moved += np.sqrt(shared) * noise[:, :1]
        drawn[..., k] += moved
        drawn[..., m] -= moved
    # The floor leaves the senses in proportion in a draw that sets every use aside.
    parts = np.maximum(drawn - answered, 1e-9 * overall)
    unanswered = np.where(sizes > 0, sizes - known, unseen)
    return answered + unanswered[:, None] * parts / parts.sum(2, keepdims=True)


def _overall(probability: np.ndarray) -> np.ndarray:
    """Each choice's share, kept above 0: a sense that has only a group may have no use."""
    return probability.mean(0).clip(1e-12)


def _normal(streams: np.ndarray) -> np.ndarray:
    """[draw, stream], by a rule that the page can follow too."""
    stride = 1 + streams // DRAWS % (DRAWS - 1)
    return NORMAL[(np.arange(DRAWS)[:, None] * stride + streams) % DRAWS]
