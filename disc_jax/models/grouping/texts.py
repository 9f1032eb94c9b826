"""Uses from one text tend to share a group, so they count for less than as many separate ones."""

import numpy as np
import scipy.sparse

from disc_jax.corpus import Snippets
from disc_jax.models.counts import document_index


def likeness(probability: np.ndarray, data: Snippets, rows: np.ndarray) -> float:
    """The correlation between two uses of one text, by an analysis of variance within the cells.

    `probability` is [row, group]. Where no cell has two texts, the cells are ignored, which
    counts any real change as the texts' doing, and errs toward wide intervals.
    """
    cell, text = (np.unique(each[rows], return_inverse=True)[1] for each in places(data))
    uses, texts = len(rows), text.max(initial=-1) + 1
    if texts in (uses, 1):
        return 0.0
    if cell.max() + 1 == texts:
        cell = np.zeros_like(cell)
    by_text, by_cell = _means(probability, text), _means(probability, cell)
    freedom = texts - cell.max() - 1
    within = ((probability - by_text) ** 2).sum() / (uses - texts)
    between = ((by_text - by_cell) ** 2).sum() / freedom
    size = (uses - (np.bincount(text)[text] / np.bincount(cell)[cell]).sum()) / freedom
    return float(np.clip((between - within) / max(between + (size - 1) * within, 1e-12), 0, 1))


def worth(data: Snippets, seen: np.ndarray, alike: float) -> np.ndarray:
    """[snippet]: one over the design effect of its genre and period (Kish 1965)."""
    cell, text = places(data)
    fellows = np.bincount(text, seen)[text] - 1
    mean = np.bincount(cell, fellows * seen) / np.bincount(cell, seen).clip(1)
    return 1 / (1 + alike * mean[cell])


def copied_within(
    cell: np.ndarray, text: np.ndarray, alike: float, random: np.random.Generator
) -> np.ndarray:
    """Rows that make independent uses `alike` in texts, by copying one use to some of each."""
    by_cell, sizes = np.argsort(cell, kind="stable"), np.bincount(cell)
    place = (sizes.cumsum() - sizes)[cell] + random.random(text.max() + 1)[text] * sizes[cell]
    is_copy = random.random(len(cell)) < alike**0.5
    return np.where(is_copy, by_cell[place.astype(int)], np.arange(len(cell)))


def places(data: Snippets) -> tuple[np.ndarray, np.ndarray]:
    """Each snippet's cell and text. A text that spans several cells is a text in each."""
    cell = data.genre_index.astype(int) * len(data.periods) + data.period_index
    return cell, np.unique(cell * len(data) + document_index(data), return_inverse=True)[1]


def _means(values: np.ndarray, group: np.ndarray) -> np.ndarray:
    """For each row, the mean of its group."""
    members = scipy.sparse.csr_array((np.ones(len(group)), (group, np.arange(len(group)))))
    return (members @ values / np.bincount(group)[:, None])[group]
