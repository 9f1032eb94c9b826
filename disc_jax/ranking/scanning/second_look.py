"""The promising words, measured again by a better encoder within a budget.

It reads only a few uses of each. The first look has more, so it still says when a word changed and
whether chance explains it, and its score is corrected by how the two encoders differ on those few.
The budget is counted in words and not by the clock, so that every machine gives the same table.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from disc_jax import hardware
from disc_jax.corpus.survey.value import LEAST_MARGIN, Use
from disc_jax.ranking.scanning.comparisons import FALSE_DISCOVERIES, FEWEST_FOR_DRIFT, discoveries
from disc_jax.ranking.scanning.findings import Found
from disc_jax.ranking.scanning.measuring import Measure, measured
from disc_jax.ranking.scanning.vectors import Embedded

WORDS_A_MINUTE = 36_000  # of running text, for `english` on two ordinary cores
_FEWEST_A_SIDE = 16  # uses
_LEADING, _TYPICAL = 0.2, 0.06  # of the words that are read again


class Reader(NamedTuple):
    encoder: str
    vectors_of: Callable[[list[Use]], np.ndarray]


def looked_again(
    found: Mapping[str, Found],
    first: Mapping[str, Measure],
    embedded: Embedded,
    reader: Reader,
    minutes: float,
) -> dict[str, Measure]:
    uses = int(minutes * WORDS_A_MINUTE / (2 * LEAST_MARGIN + 1))
    scored = {word: each for word, each in first.items() if not found[word].is_only_traded}
    words, typical = _chosen(scored, found, min(uses // (2 * _FEWEST_A_SIDE), len(scored)))
    if not words:
        return {}
    rows = {word: _some(first[word], uses // (2 * len(words)), embedded) for word in words}
    vectors = reader.vectors_of([embedded.uses[row] for own in rows.values() for row in own])
    of_word = np.split(vectors, np.cumsum([len(own) for own in rows.values()])[:-1])
    again = {}
    with hardware.one_blas_thread():
        for (word, own), read in zip(rows.items(), of_word, strict=True):
            better, same = (
                measured(found[word], embedded, own, v) for v in (read, embedded.vectors(own))
            )
            again[word] = better._replace(
                score=first[word].score.corrected(better.score, same.score)
            )
    # The better encoder sees more of an era's drift too.
    before, after = (sum(max(look[w].score.gaps[0], 0) for w in typical) for look in (first, again))
    wider = max(after / before, 1) ** 2 if before else 1.0
    return {w: m._replace(drift=wider * m.drift, encoder=reader.encoder) for w, m in again.items()}


def _chosen(
    first: Mapping[str, Measure], found: Mapping[str, Found], room: int
) -> tuple[list[str], list[str]]:
    """The words to read, and those of them that are taken from all down the list.

    After the leaders come the words that most surely moved more than drift, because the quick
    encoder often sees a change between near senses clearly, but takes it for a small one.
    """
    ranked = sorted(first, key=lambda word: -first[word].score.value)
    q_values = dict(
        zip(found, discoveries([f.finding.p_chance for f in found.values()]), strict=True)
    )
    surest = sorted(first, key=lambda w: (q_values[w] > FALSE_DISCOVERIES, first[w].p_drift))
    spread = max(int(_TYPICAL * room), min(FEWEST_FOR_DRIFT, room // 2))
    typical = [ranked[int((n + 0.5) * len(ranked) / spread)] for n in range(spread)]
    return [*dict.fromkeys([*typical, *ranked[: int(_LEADING * room)], *surest])][:room], typical


def _some(first: Measure, most: int, embedded: Embedded) -> np.ndarray:
    """So many rows of each side, spread over its stages. Within a stage their order is random."""
    taken = []
    for side in first.sides:
        by_stage = side.rows[np.argsort(embedded.stages(side.rows), kind="stable")]
        taken += [
            *by_stage[np.linspace(0, len(by_stage) - 1, min(most, len(by_stage))).astype(int)]
        ]
    return np.sort(taken)
