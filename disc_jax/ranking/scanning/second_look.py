"""The promising words, measured again by a better encoder within a budget.

The quick look has more uses, so it still says when a word changed and whether chance explains it.
The budget is counted in words and not by the clock, so that every machine gives the same table.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from disc_jax import hardware
from disc_jax.corpus.survey.value import LEAST_MARGIN, Use
from disc_jax.ranking.scanning import comparisons
from disc_jax.ranking.scanning.findings import Found
from disc_jax.ranking.scanning.measuring import Measure, measured
from disc_jax.ranking.scanning.vectors import Embedded

WORDS_A_MINUTE = 45_000  # of running text, for `english` on two ordinary cores
_FEWEST_A_SIDE = 24  # uses
_LEADERS = 100  # that are read again even if chance could explain them
_FOR_DRIFT = 0.1  # of the words that are read again


class Reader(NamedTuple):
    encoder: str
    vectors_of: Callable[[list[Use]], np.ndarray]


def looked_again(
    found: Mapping[str, Found],
    first: Mapping[str, Measure],
    embedded: Embedded,
    reader: Reader,
    minutes: float,
    level: float,
) -> dict[str, Measure]:
    """The new measures. Words from all down the list show how the encoders' drifts compare."""
    uses = int(minutes * WORDS_A_MINUTE / (2 * LEAST_MARGIN + 1))
    ranked = sorted(
        (w for w in first if not found[w].is_only_traded), key=lambda w: -first[w].score.value
    )
    room = min(uses // (2 * _FEWEST_A_SIDE), len(ranked))
    typical = max(int(_FOR_DRIFT * room), min(comparisons.FEWEST_FOR_DRIFT, room // 2))
    spread = [ranked[int((n + 0.5) * len(ranked) / typical)] for n in range(typical)]
    words = [*dict.fromkeys([*spread, *_by_promise(ranked, found)])][:room]
    if not words:
        return {}
    a_side = uses // (2 * len(words))
    rows = {
        w: np.concatenate([_evenly(s.rows, a_side, embedded) for s in first[w].sides])
        for w in words
    }
    vectors = reader.vectors_of([embedded.uses[row] for own in rows.values() for row in own])
    of_word = np.split(vectors, np.cumsum([len(own) for own in rows.values()])[:-1])
    with hardware.one_blas_thread():
        again = {
            w: measured(found[w], embedded, rows[w], own, level)
            for w, own in zip(words, of_word, strict=True)
        }
        quick = [
            measured(found[w], embedded, rows[w], embedded.vectors(rows[w]), level) for w in spread
        ]
    before, after = (
        sum(max(m.score.gap, 0) for m in each) for each in (quick, map(again.__getitem__, spread))
    )
    wider = max(after / before, 1) ** 2 if before else 1.0
    return {w: m._replace(drift=wider * m.drift, encoder=reader.encoder) for w, m in again.items()}


def _by_promise(ranked: list[str], found: Mapping[str, Found]) -> list[str]:
    """The leaders, then the words that could still be called changed, and then the rest."""
    q_values = comparisons.discoveries([found[word].finding.p_chance for word in ranked])
    is_promising = (q_values <= comparisons.FALSE_DISCOVERIES) | (np.arange(len(ranked)) < _LEADERS)
    return [ranked[n] for n in np.argsort(~is_promising, kind="stable")]


def _evenly(rows: np.ndarray, most: int, embedded: Embedded) -> np.ndarray:
    """So many of the rows, spread over their stages. Within a stage they are in a random order."""
    by_stage = sorted(rows, key=lambda row: embedded.uses[row].passage.origin.stage)
    return np.array(by_stage)[
        np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)
    ]
