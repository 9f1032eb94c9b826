"""For each word: the word class in which it changed most, and when. Like is compared with like."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from disc_jax.corpus.survey.census import Census
from disc_jax.corpus.survey.passages import UNTAGGED
from disc_jax.corpus.survey.value import Survey
from disc_jax.corpus.text.tags import CLASSES, TARGET_SUFFIXES
from disc_jax.encoders import word_classes
from disc_jax.progress import Progress
from disc_jax.ranking.scanning import comparisons
from disc_jax.ranking.scanning.comparisons import Comparisons, Finding, Sample
from disc_jax.ranking.scanning.vectors import Embedded

_FEWEST_IN_A_CLASS, _LEAST_SHARE = 20, 0.2  # of the sample, unless the class is the commonest
_FEWEST_A_SIDE = 5


class Trade(NamedTuple):
    """The class that gained most from the word's others."""

    word_class: str
    before: float
    after: float
    cut: int
    p_chance: float


class Found(NamedTuple):
    rows: np.ndarray  # the uses that are compared
    word_class: str  # theirs, if the word has others
    finding: Finding
    trade: Trade | None
    is_only_traded: bool  # no class is common enough on both sides of any cut


class _Tried(NamedTuple):
    rows: np.ndarray
    word_class: str
    compared: Comparisons
    classes: int  # that could be compared
    trade: Trade | None


def findings_of(
    survey: Survey, embedded: Embedded, min_uses: int, bar: Progress
) -> tuple[dict[str, Found], bool]:
    """Those of the listed words that can be compared, and whether a drift was measured."""

    def tried(census: Census) -> dict[str, _Tried]:
        uses = bar.counting(zip(census.words, survey.stages.totals(census.uses), strict=True))
        each = {word: _tried(word, embedded, by_stage, min_uses) for word, by_stage in uses}
        return {word: found for word, found in each.items() if found}

    listed, others = tried(survey.listed), tried(survey.beside)
    for_drift = others if len(others) >= comparisons.FEWEST_FOR_DRIFT else listed | others
    drift = comparisons.drift_of([each.compared for each in for_drift.values() if each.classes])
    found = {}
    for word, each in listed.items():
        finding = comparisons.finding(each.compared, drift, len(survey.stages))
        p_chance = min(finding.p_chance * each.classes, 1) if each.classes else 1.0
        finding = finding._replace(p_chance=p_chance)
        found[word] = Found(each.rows, each.word_class, finding, each.trade, not each.classes)
    return found, drift is not None


def sample_of(embedded: Embedded, rows: Sequence[int] | np.ndarray, vectors: np.ndarray) -> Sample:
    units = pd.Series([embedded.uses[row].passage.origin.unit for row in rows], dtype=object)
    vectors = vectors.astype(float)
    return Sample(vectors @ vectors.T, embedded.stages(rows), pd.factorize(units)[0])


def _tried(word: str, embedded: Embedded, uses: np.ndarray, min_uses: int) -> _Tried | None:
    rows = np.array(embedded.rows.get(word, ()), int)
    if len(rows) < 2:
        return None
    vectors = embedded.vectors(rows)
    sample, classes = sample_of(embedded, rows, vectors), _classes(word, embedded, vectors)
    within = dict(_within_classes(sample, classes, uses, min_uses)) if np.ptp(classes) else {}
    whole = None if within else comparisons.compared(sample, uses, min_uses)
    if whole is not None and not whole.weight.any():
        return None
    trade = _trade(sample, classes, uses, min_uses) if np.ptp(classes) else None
    if whole is not None:
        # A few strays of another class do not keep a word from being compared.
        is_one_class = np.sum(classes != np.bincount(classes).argmax()) < _FEWEST_A_SIDE
        return _Tried(rows, "", whole, int(is_one_class), trade)
    best = max(within, key=lambda k: (within[k].between - within[k].within).max())
    return _Tried(rows[classes == best], CLASSES[best], within[best], len(within), trade)


def _classes(word: str, embedded: Embedded, vectors: np.ndarray) -> np.ndarray:
    """By the corpus's tags, or else by the encoder. All are 0 if neither can tell them apart."""
    uses = [embedded.uses[row] for row in embedded.rows[word]]
    tagged = np.array([use.passage.class_of(use.mark) for use in uses])
    if (tagged != UNTAGGED).any():
        commonest = np.bincount(tagged[tagged != UNTAGGED]).argmax()
        return np.where(tagged == UNTAGGED, commonest, tagged)
    head, parts = word_classes.head_of(embedded.encoder), word.replace("/", "_").split("_")
    if head is None or (len(parts) > 1 and parts[-1].lower() in TARGET_SUFFIXES):
        return np.zeros(len(uses), int)
    return word_classes.classes_of(head, vectors)


def _within_classes(
    sample: Sample, classes: np.ndarray, uses: np.ndarray, min_uses: int
) -> Iterator[tuple[int, Comparisons]]:
    sizes = np.bincount(classes)
    least = min(max(_FEWEST_IN_A_CLASS, _LEAST_SHARE * len(classes)), sizes.max())
    for own in np.flatnonzero(sizes >= max(least, 2 * _FEWEST_A_SIDE)).tolist():
        compared = comparisons.compared(sample.take(classes == own), uses, min_uses)
        if (compared.sampled[compared.weight > 0] >= _FEWEST_A_SIDE).any():
            yield own, compared


def _trade(sample: Sample, classes: np.ndarray, uses: np.ndarray, min_uses: int) -> Trade:
    """The same test as for a change, with two uses alike if they are of one class."""
    by_class = sample._replace(likeness=1.0 * (classes[:, None] == classes))
    found = comparisons.finding(comparisons.compared(by_class, uses, min_uses), None, len(uses))
    before, after = (
        np.bincount(classes[side], minlength=len(CLASSES)) / side.sum()
        for side in found.sides(sample.stage)
    )
    gainer = (after - before).argmax()
    return Trade(CLASSES[gainer], before[gainer], after[gainer], found.cut, found.p_chance)


def clear_trades(found: Mapping[str, Found], least_move: float) -> dict[str, Trade]:
    trades = {word: each.trade for word, each in found.items() if each.trade}
    q_values = comparisons.discoveries([trade.p_chance for trade in trades.values()])
    return {
        word: trade
        for (word, trade), q in zip(trades.items(), q_values, strict=True)
        if q <= comparisons.FALSE_DISCOVERIES and trade.after - trade.before >= least_move
    }
