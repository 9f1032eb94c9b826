"""The uses that stand for a word's change, and the words and definitions nearest to them."""

from collections.abc import Collection, Sequence

import numpy as np

from disc_jax.analysis.senses import glosses
from disc_jax.corpus.survey.value import TOKENS_A_WORD
from disc_jax.encoders import MissingWeights, glossary
from disc_jax.encoders.encoder import unit
from disc_jax.ranking.scanning.comparisons import Sample
from disc_jax.ranking.scanning.vectors import Embedded

NEAR_WORDS = 4
_SHARPNESS = 3.0  # of the kernel by which a use has company
_TELLING_SHARE, _FEWEST_TELLING = 0.25, 3  # of a side's uses
_CONTRAST = 0.4  # how much of the other side's direction is taken from a side's own
_TOKENS = 3  # by which a word is judged
_SHORTLIST = 40
_AT_ONCE = 128
_SHORTEST_STEM = 4


def telling_uses(sample: Sample, side: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Those of one side with most company there and least on the other, the best first."""
    closeness = np.exp(_SHARPNESS * (sample.likeness[side] - 1))
    is_apart = sample.unit[side, None] != sample.unit
    if not is_apart[:, side].any():
        is_apart = ~np.eye(len(side), dtype=bool)[side]

    def company(among: np.ndarray) -> np.ndarray:
        return (closeness * is_apart)[:, among].sum(1) / is_apart[:, among].sum(1).clip(1)

    order = np.argsort(company(other) - company(side), kind="stable")
    return np.flatnonzero(side)[order[: max(int(_TELLING_SHARE * side.sum()), _FEWEST_TELLING)]]


def directions(early: np.ndarray, late: np.ndarray) -> np.ndarray:
    """Where each side lies as against the other, [side, dimension], from its telling uses."""
    means = unit(np.array([early.mean(0), late.mean(0)]))
    return unit(means - _CONTRAST * means[::-1])


def near_words(
    embedded: Embedded, nameable: Collection[str], targets: Sequence[str], toward: np.ndarray
) -> list[list[str]]:
    """For each target and its direction, the other words whose nearest uses are nearest."""
    words = [w for w, rows in embedded.rows.items() if w in nameable and len(rows) >= _TOKENS]
    tokens = np.zeros((TOKENS_A_WORD, len(words), toward.shape[1]), np.float32)
    for number, word in enumerate(words):
        rows = embedded.rows[word][:TOKENS_A_WORD]
        tokens[: len(rows), number] = embedded.vectors(rows)
    if not words:
        return [[] for _ in targets]
    found, kept = [], min(_SHORTLIST, len(words))
    for start in range(0, len(targets), _AT_ONCE):
        some = toward[start : start + _AT_ONCE]
        cosines = (some @ tokens.reshape(-1, some.shape[1]).T).reshape(len(some), *tokens.shape[:2])
        for target, by_token in zip(targets[start:], cosines, strict=False):
            shortlist = np.argpartition(-by_token.max(0), kept - 1)[:kept]
            likeness = np.sort(by_token[:, shortlist], 0)[-_TOKENS:].mean(0)
            nearest = (words[number] for number in shortlist[np.argsort(-likeness, kind="stable")])
            found.append([word for word in nearest if not _are_kin(word, target)][:NEAR_WORDS])
    return found


def definitions(encoder: str, word: str, forms: Sequence[str], toward: np.ndarray) -> list[str]:
    """The dictionary's definition that fits each direction best, if they differ and fit."""
    try:
        texts, goals = glossary.entries_of(word, forms) if glossary.serves(encoder) else ((), None)
    except MissingWeights:
        texts, goals = (), None
    if goals is None or not texts:
        return [""] * len(toward)
    cosines = toward @ goals.T
    best, fit = cosines.argmax(1), cosines.max(1)
    is_shown = (fit >= glosses.FITS) & (cosines.argmax(0)[best] == np.arange(len(toward)))
    return [
        glosses.in_brief(texts[k]) * bool(shown) for k, shown in zip(best, is_shown, strict=True)
    ]


def _are_kin(word: str, target: str) -> bool:
    """Whether either is made from the other. Such a near word explains nothing."""
    shorter, longer = sorted([word, target.lower().partition("_")[0]], key=len)
    return shorter == longer or (len(shorter) >= _SHORTEST_STEM and shorter[:-1] in longer)
