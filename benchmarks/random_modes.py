"""Random posteriors of the kind in known_modes.py, which had no part in shaping the stopping rule.

In each, topic c can join a or b, and each of those two modes has about a third of the mass or more.
"""

import bisect

import numpy as np
import scipy.linalg
import scipy.optimize
from scipy.special import log_softmax, softmax

from benchmarks.known_modes import CHI_SD, OVER_TIME, PERIODS, Posterior, Topic, snippets

_LEAST_MASS = 0.3


def mirrored(seed: int) -> Posterior:
    """Topics a and b are copies, so the masses are equal. Chains may cross between the modes."""
    random = np.random.default_rng([1, seed])
    large = Topic(*random.integers([40, 5, 6], [100, 9, 16]).tolist())
    small = Topic(*random.integers([6, 2, 3], [40, 6, 7]).tolist())
    return Posterior((large, large, small), (0, 1))


def unlike(seed: int) -> Posterior:
    """The topics all differ and are well apart, and a has the size that balances the modes."""
    random = np.random.default_rng([2, seed])
    while True:
        length, size, *words = random.integers([5, 30, 3, 3, 3], [13, 120, 12, 36, 20]).tolist()
        b = Topic(size, length, words[1])
        c = Topic(round(size * random.uniform(0.4, 0.95)), length, words[2])
        choices = [(Topic(n, length, words[0]), b, c) for n in range(8, 2 * size)]
        turn = bisect.bisect(choices, 0, key=lambda topics: -np.diff(_log_masses(topics))[0])
        for topics in choices[max(turn - 1, 0) : turn + 1]:
            if softmax(_log_masses(topics))[:2].min() > _LEAST_MASS:
                return Posterior(topics, (0, 1))


def _log_masses(topics: tuple[Topic, ...]) -> np.ndarray:
    """By Laplace's method, for topics so far apart that a mode settles every snippet's sense."""
    data, cells = snippets(topics), list(np.ndindex(2, PERIODS))
    design = np.array([[*OVER_TIME[t], *CHI_SD * np.eye(2)[k]] for k, t in cells])
    found = []
    for name in "abc":
        cell = (np.array(data.labels) == name) * PERIODS + data.period_index
        words = np.zeros((len(cells), len(data.vocabulary)))
        np.add.at(words, (np.repeat(cell, data.lengths), data.word_ids), 1)
        uses = np.bincount(cell, minlength=len(cells)).reshape(2, PERIODS).T
        found.append(_log_evidence(design, words) + _log_evidence(OVER_TIME, uses))
    return np.array(found)


def _log_evidence(design: np.ndarray, counts: np.ndarray) -> float:
    """Of [cell, outcome] counts whose logits are `design` times standard normal numbers."""
    matrix, totals = np.kron(design, np.eye(counts.shape[1])), counts.sum(1, keepdims=True)

    def loss(x: np.ndarray) -> tuple[float, np.ndarray]:
        logs = log_softmax((matrix @ x).reshape(counts.shape), 1)
        residuals = counts - totals * np.exp(logs)
        return x @ x / 2 - (counts * logs).sum(), x - matrix.T @ residuals.ravel()

    peak = scipy.optimize.minimize(loss, np.zeros(matrix.shape[1]), jac=True, method="L-BFGS-B")
    shares = softmax((matrix @ peak.x).reshape(counts.shape), 1)
    blocks = (n * (np.diag(p) - np.outer(p, p)) for n, p in zip(totals, shares, strict=True))
    curvature = np.eye(len(peak.x)) + matrix.T @ scipy.linalg.block_diag(*blocks) @ matrix
    return -peak.fun - np.linalg.slogdet(curvature)[1] / 2
