"""How far a word moved between two periods, weighing how different its senses are.

Two senses are as far apart as the cosine distance of their centres. Between two periods' shares,

    least    = the earth mover's distance: the least way that the uses can have moved
    at random = the mean distance from an early use's sense to a late use's

and the score is their geometric mean. The first is zero when no share changes, but hangs on the
exact shares. The second is steady, but is large for any word with distant senses. Cutting a
sense into near groups hardly alters either.
"""

import numpy as np
import scipy.optimize
import scipy.sparse

from disc_jax.analysis.learned_record import Learned
from disc_jax.analysis.record import Record
from disc_jax.analysis.tables import evenly_spaced
from disc_jax.encoders.encoder import unit

_DRAWS = 200


def distance_between(
    record: Record, before: np.ndarray, after: np.ndarray, level: float
) -> dict[str, float]:
    """The score of [draw, sense] shares. It is of their means, as doubt makes any draws differ."""
    first, last, centres = before.mean(0)[None], after.mean(0)[None], _centres(record)
    estimate = score(first, last, _costs(centres.mean(0)[None], record))[0]
    before, after, centres = (evenly_spaced(draws, _DRAWS) for draws in (before, after, centres))
    costs = _costs(centres, record)
    drawn = score(before, after, costs)
    unchanged = (first + (after - before) - (after - before).mean(0)).clip(0)
    lower, upper = np.quantile(drawn, [(1 - level) / 2, (1 + level) / 2])
    return {
        "distance": float(estimate),
        "lower": float(min(lower, estimate)),
        "upper": float(max(upper, estimate)),
        "noise": float(score(first.repeat(_DRAWS, 0), unchanged, costs).mean()),
        "uncorrected": float(drawn.mean()),
    }


def score(before: np.ndarray, after: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """For [draw, sense] shares and [draw, sense, sense] distances between the senses."""
    before, after = (shares / shares.sum(1, keepdims=True) for shares in (before, after))
    at_random = np.einsum("dk,dkl,dl->d", before, costs, after)
    return np.sqrt((_earth_movers(before, after, costs) * at_random).clip(0))


def _earth_movers(before: np.ndarray, after: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """The earth mover's distance of every draw, from one linear program."""
    draws, senses = before.shape
    identity, ones = np.eye(senses), np.ones(senses)
    # The last total follows from the others, and rounding could make it contradict them.
    totals = scipy.sparse.csr_array(np.r_[np.kron(identity, ones), np.kron(ones, identity)[:-1]])
    solved = scipy.optimize.linprog(
        costs.ravel(),
        A_eq=scipy.sparse.kron(scipy.sparse.eye_array(draws), totals),
        b_eq=np.c_[before, after[:, :-1]].ravel(),
        options={"presolve": False},
    )
    return (solved.x.reshape(costs.shape) * costs).sum((1, 2))


def _centres(record: Record) -> np.ndarray:
    """[draw, sense, dimension], in the style that the uses have on the whole."""
    if isinstance(record, Learned):  # whose senses need not be made of groups
        evidence, weights = record.bound.evidence, record.sense_probability.T
        return (weights @ evidence.points / (weights @ evidence.present).clip(1e-9)[:, None])[None]
    uses = record.data.counts.to_numpy().sum(0)
    style = np.einsum("cdtm,t->cdm", record.parameters["theta"], uses / uses.sum())
    weights = record.membership[:, : len(record.senses)].T * record.groups.overall_shares
    centres = weights / weights.sum(1, keepdims=True) @ record.parameters["chi"] + style[:, :, None]
    return centres.reshape(-1, *centres.shape[2:])


def _costs(centres: np.ndarray, record: Record) -> np.ndarray:
    """Cosine distances, once the centres are back among the embeddings."""
    directions = unit(record.bound.evidence.as_embeddings(centres))
    return (1 - directions @ directions.swapaxes(1, 2)).clip(0)
