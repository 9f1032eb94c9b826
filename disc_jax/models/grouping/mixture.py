"""A mixture of round normals with one variance, fitted by k-means and then by EM.

The starts run side by side, so most arrays have the start as their first axis.
"""

from typing import NamedTuple

import numpy as np
import scipy.optimize
import scipy.special

from disc_jax.models.grouping.space import squared_distances

STARTS = 12
_FINALISTS = 6
_KMEANS_STEPS, _EM_STEPS = 30, 40
_TRIALS = 4  # for each first centre
_WIDENING = 2.4  # of the noise, for each unit of a group's length beyond chance
_USUAL = 200  # uses. A larger corpus gets the same allowance for chance, and so no wider a noise.
_WIDEST = 4.0  # times the true variance. Any wider, and two centres can fall together.
_LEAST_NOISE = 0.05  # of the mean variance, for groups that are nearly points
_SMALLEST = 0.15  # of an equal share of the uses


class Mixture(NamedTuple):
    centres: np.ndarray  # [..., group, dimension]
    noise: np.ndarray  # the variance about a centre
    weights: np.ndarray  # [..., group]

    def log_density(self, values: np.ndarray) -> np.ndarray:
        """[..., group, use]"""
        constant = values.shape[-1] * np.log(2 * np.pi * self.noise)
        return -0.5 * (squared_distances(self.centres, values) / self.noise + constant)

    def joint(self, values: np.ndarray) -> np.ndarray:
        return self.log_density(values) + np.log(self.weights)[..., None]

    def probability(self, values: np.ndarray, pull: np.ndarray | float = 0.0) -> np.ndarray:
        """[..., group, use]"""
        return scipy.special.softmax(self.joint(values) + pull, axis=-2)


def fitted(
    values: np.ndarray, groups: int, noise: float | None, pull: np.ndarray | None = None
) -> Mixture:
    """The best of several starts. `pull` is the guidance, as log weights for [group, use]."""
    members = _kmeans(values, groups)
    variance = np.array(noise or _noise(values, members[0]))
    if pull is not None:
        members = _in_guided_order(members, pull)
    mixtures = _refined(values, members, variance, 0.0 if pull is None else pull)
    joint = mixtures.joint(values) + (0.0 if pull is None else pull)
    best = scipy.special.logsumexp(joint, axis=1).sum(1).argmax()
    return Mixture(mixtures.centres[best], variance, mixtures.weights[best])


def means(members: np.ndarray, values: np.ndarray) -> np.ndarray:
    """[..., group, dimension], from [..., group, use] memberships."""
    return members @ values / members.sum(-1, keepdims=True).clip(1e-12)


def _kmeans(values: np.ndarray, groups: int) -> np.ndarray:
    """[start, group, use] memberships of the tightest divisions, the best first."""
    centres, nearest = _spread_centres(values, groups), None
    for _ in range(_KMEANS_STEPS):
        distances = squared_distances(centres, values)
        before, nearest = nearest, distances.argmin(1)
        members = (nearest[:, None] == np.arange(groups)[:, None]).astype(float)
        if np.array_equal(before, nearest):  # type: ignore[arg-type]
            break
        centres = np.where(members.any(2, keepdims=True), means(members, values), centres)
    return members[np.argsort(distances.min(1).sum(1), kind="stable")[:_FINALISTS]]


def _spread_centres(values: np.ndarray, groups: int) -> np.ndarray:
    """Greedy k-means++ (Arthur and Vassilvitskii 2007), which seldom misses a small, far group."""
    random, starts = np.random.default_rng(0), np.arange(STARTS)
    chosen = [random.integers(len(values), size=STARTS)]
    gaps = squared_distances(values[chosen[0]], values)
    for _ in range(groups - 1):
        totals = gaps.cumsum(1)
        draws = random.random((STARTS, _TRIALS, 1)) * totals[:, -1, None, None]
        trials = (totals[:, None] < draws).sum(2)
        left = np.minimum(gaps[:, None], squared_distances(values[trials], values))
        best = left.sum(2).argmin(1)
        chosen.append(trials[starts, best])
        gaps = left[starts, best]
    return values[np.transpose(chosen)]


def _noise(values: np.ndarray, members: np.ndarray) -> float:
    """The variance within the groups, widened by as much as they are longer than they are round.

    A real sense is long in some directions, and a round model that took the mean variance would
    cut it in two. Round groups keep their true variance, which keeps their shares unbiased.
    """
    residuals = values - members.T @ means(members, values)
    variances = np.linalg.eigvalsh(residuals.T @ residuals / len(values))
    # The longest axis that chance gives a round cloud (Marchenko and Pastur 1967).
    by_chance = variances.mean() * (1 + np.sqrt(values.shape[1] / min(len(values), _USUAL))) ** 2
    widened = variances.mean() + _WIDENING * max(variances[-1] - by_chance, 0)
    widened = min(widened, _WIDEST * variances.mean())
    return max(widened, _LEAST_NOISE * values.var(0).mean(), 1e-12)


def _in_guided_order(members: np.ndarray, pull: np.ndarray) -> np.ndarray:
    """Each division with its groups matched to the guidance, and the guidance's own division."""
    suited = scipy.special.softmax(pull, axis=0)
    orders = (scipy.optimize.linear_sum_assignment(-suited @ each.T)[1] for each in members)
    return np.array([*(each[order] for each, order in zip(members, orders, strict=True)), suited])


def _refined(
    values: np.ndarray, members: np.ndarray, noise: np.ndarray, pull: np.ndarray | float
) -> Mixture:
    """EM at a fixed variance. A start stops at the step before one of its groups would starve."""
    groups, uses = members.shape[1:]

    def from_members(members: np.ndarray) -> Mixture:
        return Mixture(means(members, values), noise, (members.sum(2) + 1) / (uses + groups))

    least = np.minimum(_SMALLEST * uses / groups, members.sum(2) / 2)
    for _ in range(_EM_STEPS):
        moved = from_members(members).probability(values, pull)
        keeps_its_groups = (moved.sum(2) >= least).all(1)
        members = np.where(keeps_its_groups[:, None, None], moved, members)
    return from_members(members)
