"""The words that a corpus has only after some period, or only until one."""

import numpy as np
import pandas as pd

from disc_jax.corpus.survey.census import Census
from disc_jax.corpus.survey.stages import Stages

_STRAYS = 0.01  # of the uses that the empty side would have had: misdated texts, or slips
_BY_CHANCE = 0.001
_COLUMNS = ["word", "kind", "when", "uses", "texts", "uses_elsewhere", "expected_elsewhere", "row"]


def new_and_gone(census: Census, stages: Stages, min_uses: int) -> pd.DataFrame:
    """A row for each such word, from the most missed down.

    `when` is a new word's first stage, and a gone word's last.
    """
    if census.size is None or census.all_texts is None:
        return pd.DataFrame(columns=_COLUMNS)
    counts = [stages.totals(each) for each in (census.uses, census.texts)]
    sizes = [stages.totals(each) for each in (census.size, census.all_texts)]
    found = []
    for kind, order in ("new", slice(None)), ("gone", slice(None, None, -1)):
        uses, texts = (each[:, order] for each in counts)
        first, expected = _first_stages(uses, texts, [each[order] for each in sizes], min_uses)
        for row in np.flatnonzero(first).tolist():
            present, stage = slice(first[row], None), range(len(stages))[order][first[row]]
            elsewhere = uses[row, : first[row]].sum(), round(expected[row, first[row]])
            numbers = uses[row, present].sum(), texts[row, present].sum(), *elsewhere
            found.append((census.words[row], kind, stages.name(stage, stage + 1), *numbers, row))
    table = pd.DataFrame(found, columns=_COLUMNS)
    return table.sort_values(
        "expected_elsewhere", ascending=False, kind="stable", ignore_index=True
    )


def _first_stages(
    uses: np.ndarray, texts: np.ndarray, sizes: list[np.ndarray], min_uses: int
) -> tuple[np.ndarray, np.ndarray]:
    """For each word, the stage before which it is missing by more than chance, or else 0.

    With it come the uses that each word would have before each stage, at its rate from there on.
    """

    def from_each_stage(counts: np.ndarray) -> np.ndarray:
        return counts[..., ::-1].cumsum(-1)[..., ::-1]

    later, later_texts = from_each_stage(uses), from_each_stage(texts)
    by_words, by_texts = (from_each_stage(size) / size.sum() for size in sizes)
    expected = later * (1 - by_words) / by_words
    # One long book can hold all of a word's uses, so the chance is that of its texts.
    chance = np.maximum(by_words, by_texts) ** later_texts
    is_missing = later[:, :1] - later <= _STRAYS * np.minimum(expected, later)
    passes = is_missing & (uses > 0) & (np.minimum(later, expected) >= min_uses)
    passes &= chance <= _BY_CHANCE
    return (passes * np.arange(passes.shape[1])).max(1), expected
