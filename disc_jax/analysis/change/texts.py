"""Whether chance differences between texts could explain a change.

Uses from one text tend to share a sense, so a few texts can look like a trend. These tests take
the text as the unit, under every model, and deal the texts among the periods at random. They read
each use's senses with its period's shares divided out, because those would build the change in.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse
import scipy.stats

from disc_jax.analysis.chance import p_values
from disc_jax.analysis.record import Record, once_per_record
from disc_jax.analysis.undated import period_blind
from disc_jax.corpus import Snippets
from disc_jax.models.counts import document_index

SHUFFLES = 2000
_MOST_UNITS = 600


class Texts(NamedTuple):
    """What the texts of one genre say."""

    weight: np.ndarray  # [period]: as how many independent uses they count
    mean: np.ndarray  # [period, sense]
    dispersion: np.ndarray  # [sense]: their variance within periods, over the binomial one
    freedom: int  # the degrees of freedom of that
    slope: np.ndarray  # [sense]: the direction of the trend
    p_trend: np.ndarray  # [sense]
    p_any: np.ndarray  # [sense]: of a trend, or of a stretch of periods that stands out

    def p_rose(self, first: np.ndarray | int, last: np.ndarray | int) -> np.ndarray:
        """[..., sense]: one-sided, for these two periods alone. A fall is a rise backwards."""
        middle = (self.mean[first] + self.mean[last]) / 2
        with np.errstate(divide="ignore", invalid="ignore"):
            spread = (1 / self.weight[first] + 1 / self.weight[last])[..., None]
            error = np.sqrt(self.dispersion * middle * (1 - middle) * spread)
            p = scipy.stats.t.sf((self.mean[last] - self.mean[first]) / error, self.freedom)
        return np.nan_to_num(p, nan=1.0)

    def largest_move(self, first: int, last: int, tail: float) -> np.ndarray:
        """[sense]: how large a change the texts leave room for. With too few, it is NaN."""
        weight, mean = self.weight[[first, last], None].clip(1e-9), self.mean[[first, last]]
        # A sense that no text shows may still be there (Agresti and Caffo 2000).
        middle = (mean * weight + 1) / (weight + 2)
        error = np.sqrt((self.dispersion.clip(1) * middle * (1 - middle) / weight).sum(0))
        return np.abs(mean[1] - mean[0]) + scipy.stats.t.isf(tail, self.freedom) * error


@once_per_record
def texts_by_genre(record: Record) -> list[Texts]:
    """Test each genre's texts. The p-values allow for every sense and genre."""
    data, values, random = record.data, period_blind(record), np.random.default_rng(0)
    parts, statistics = [], []
    for genre in range(len(data.genres)):
        rows = np.flatnonzero(data.genre_index == genre)
        gather, period = units(data, rows)
        share, weight = _shares_and_weights(gather @ values[rows], gather @ values[rows] ** 2)
        parts.append(_within_periods(share, weight, period, len(data.periods)))
        statistics.append(_shuffled(share, weight, period, random))
    signed = np.stack(statistics, 1)
    p = p_values(np.abs(signed))
    return [
        Texts(*part, np.sign(signed[0, g, 0]), p[g, 0], p[g].min(0)) for g, part in enumerate(parts)
    ]


@once_per_record
def texts_in_cells(record: Record) -> np.ndarray:
    """[genre, period]"""
    data, texts = record.data, np.zeros(record.uses.shape, int)
    places = np.unique([data.genre_index, data.period_index, document_index(data)], axis=1)
    np.add.at(texts, tuple(places[:2]), 1)
    return texts


def units(data: Snippets, rows: np.ndarray) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    """A [unit, row] matrix that adds up these rows by text, and each unit's period, rising.

    Where texts are many, a few of one period form a unit, which bounds the work.
    """
    keys = np.c_[data.period_index[rows], document_index(data)[rows]]
    texts, text = np.unique(keys, axis=0, return_inverse=True)
    place = np.arange(len(texts)) - np.searchsorted(texts[:, 0], texts[:, 0])
    bundled = np.c_[texts[:, 0], place // (len(texts) // _MOST_UNITS + 1)]
    found, unit = np.unique(bundled, axis=0, return_inverse=True)
    entries = np.ones(len(rows)), (unit.ravel()[text.ravel()], np.arange(len(rows)))
    return scipy.sparse.csr_array(entries, (len(found), len(rows))), found[:, 0]


def orders(size: int, random: np.random.Generator) -> np.ndarray:
    """[1 + shuffles, size], with the real order first."""
    real = np.tile(np.arange(size), (1 + SHUFFLES, 1))
    return np.r_[real[:1], random.permuted(real[1:], axis=1)]


def _shares_and_weights(sums: np.ndarray, squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's shares, and its weight: its uses, discounted by how alike those of a text are.

    That likeness is measured with no regard to periods, so a shuffle leaves the weights valid.
    """
    size = sums.sum(1).clip(1e-9)
    share, total = sums / size[:, None], max(size.sum(), 1e-9)
    overall = sums.sum(0) / total
    pairs = (size * (size - 1)).clip(0).sum()
    scatter = (squares - 2 * overall * sums + size[:, None] * overall**2).sum()
    products = ((sums - size[:, None] * overall) ** 2).sum() - scatter
    alike = np.clip(products / max(pairs * scatter / total, 1e-12), 0, 1)
    return share, size / (1 + (size - 1).clip(0) * alike)


def _within_periods(
    share: np.ndarray, weight: np.ndarray, period: np.ndarray, periods: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, int]:
    inside = period == np.arange(periods)[:, None]
    total = inside @ weight
    # A unit whose uses are all set aside says nothing.
    spare = (inside @ (weight > 0.5).astype(int) - 1).clip(0)
    mean = (inside * weight) @ share / total.clip(1e-12)[:, None]
    dispersion = weight @ (share - mean[period]) ** 2 / (spare @ (mean * (1 - mean))).clip(1e-12)
    return total, mean, dispersion, int(spare.sum())


def _shuffled(
    share: np.ndarray, weight: np.ndarray, period: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """[1 + shuffles, 2, sense]: the trend, and the stretch of periods that stands out most."""
    filled, starts = np.unique(period, return_index=True)
    found = np.zeros((1 + SHUFFLES, 2, share.shape[1]))
    if len(filled) < 2:
        return found
    whole, order = weight.sum(), orders(len(period), random)
    excess = weight[:, None] * (share - weight @ share / whole)
    excess /= np.sqrt((excess**2).sum(0) / whole).clip(1e-9)
    weights = np.add.reduceat(weight[order], starts, 1)
    time = filled - (weights @ filled / whole)[:, None]
    for k, of_sense in enumerate(excess.T):
        sums = np.add.reduceat(of_sense[order], starts, 1)
        found[:, 0, k] = (time * sums).sum(1) / np.sqrt((weights * time**2).sum(1)).clip(1e-9)
        running = np.pad([sums, weights], [(0, 0), (0, 0), (1, 0)]).cumsum(2)
        for width in 2 ** np.arange(int(np.log2(len(filled) - 1)) + 1):
            inside, size = running[..., width:] - running[..., :-width]
            stands_out = np.abs(inside) / np.sqrt((size * (1 - size / whole)).clip(1e-9))
            found[:, 1, k] = np.maximum(found[:, 1, k], stands_out.max(1))
    return found
