"""How often chance does as much, when the most striking of many statistics is picked."""

import numpy as np
import scipy.stats


def p_values(statistics: np.ndarray) -> np.ndarray:
    """For the first row of [1 + shuffles, ...] values, each allowing for all the others.

    It is Westfall and Young's method. Each statistic is ranked among its own shuffles, so their
    scales need not agree. A p-value is the share of the shuffles with any statistic as extreme.
    """
    # Rounding keeps sums that differ only in their order from breaking a tie.
    flat = statistics.reshape(len(statistics), -1).round(6)
    # Without this, the many shuffles that lead in some statistic would all tie.
    tie_breaker = np.where(np.ptp(flat, 0) > 0, flat / (1 + flat), 0)
    extreme = scipy.stats.rankdata(flat, "min", axis=0) + tie_breaker
    return (extreme.max(1)[:, None] >= extreme[0]).mean(0).reshape(statistics.shape[1:])
