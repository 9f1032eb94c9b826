"""The search for modes: many short chains, grouped by how they divide the snippets.

The starts are sampled, not optimised. The posterior has a great many peaks that a sampler
walks straight out of, and their heights say little about which mode they belong to.
"""

import dataclasses
import itertools
import math

import numpy as np

from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.relabel import best_order, by_size, distance, reordered
from disc_jax.inference.request import Settings
from disc_jax.inference.search.starts import Look, Scout
from disc_jax.inference.watchers import Watchers
from disc_jax.models.counts import Sites

_FINALISTS = 8
_POSITIONS = 4
_TOP_WORDS = 8
# Draws for each independent value of the log-likelihood, which is about 3 on the published sets.
_AUTOCORRELATION = 4.0
# A gap in predictive fit that is too small to prefer one mode by.
_TIE = 5.0
_STALLED = 1 / 3  # of the usual pace

SAME_MODE = 0.25


@dataclasses.dataclass(frozen=True, eq=False)
class Mode:
    starts: int
    log_likelihood: float
    predictive_fit: float  # the log-likelihood less what it owes to overfitting, as in WAIC
    standard_error: float
    sense_probability: np.ndarray  # [snippet, sense]
    top_words: np.ndarray  # [sense, rank], as word ids
    positions: Sites  # where its best starts ended, along the first axis

    def position(self, chain: int) -> Sites:
        return {name: value[chain % len(value)] for name, value in self.positions.items()}

    def nearly_ties(self, other: "Mode") -> bool:
        noise = math.hypot(self.standard_error, other.standard_error)
        return abs(self.predictive_fit - other.predictive_fit) < _TIE + 2 * noise


def find_modes(bound: BoundModel, settings: Settings, watchers: Watchers) -> tuple[Mode, ...]:
    """The modes that the random starts reach, best first."""
    checkpoint = watchers.checkpoint.within("search")
    if saved := checkpoint.get("modes"):
        return tuple(Mode(**fields) for fields in saved)
    scout = Scout(bound, settings, watchers.progress, checkpoint)
    looks = scout.first_looks()
    groups = _grouped(looks, bound)
    if len(groups) > 1:
        # A longer look ranks the rivals more surely, and lets stragglers join a true mode.
        in_turn = itertools.chain.from_iterable(itertools.zip_longest(*groups))
        finalists = [look for look in in_turn if look is not None][:_FINALISTS]
        for look in scout.second_looks(finalists):
            looks[look.start] = look
        groups = _grouped(looks, bound)
    modes = _ranked([_describe(group, bound) for group in groups])
    checkpoint.put({"modes": [vars(mode) for mode in modes]}, replacing_all=True)
    return modes


def _ranked(modes: list[Mode]) -> tuple[Mode, ...]:
    """Where fit cannot decide between the best, the mode that more starts reached comes first."""
    tied = [mode for mode in modes if mode.nearly_ties(modes[0])]
    first = max(tied, key=lambda mode: mode.starts)
    return (first, *(mode for mode in modes if mode is not first))


def _without_false_credit(looks: list[Look]) -> list[Look]:
    """A chain that has stalled shows no overfitting, and would win for that reason alone."""
    pace, overfit = np.median([(look.pace, look.overfit) for look in looks], axis=0).tolist()
    return [
        dataclasses.replace(look, overfit=max(look.overfit, overfit))
        if look.pace < _STALLED * pace
        else look
        for look in looks
    ]


def _grouped(looks: list[Look], bound: BoundModel) -> list[list[Look]]:
    looks, groups = _without_false_credit(looks), list[list[Look]]()
    # The starts that were watched longest, and fit best, found the groups.
    for look in sorted(looks, key=lambda own: (-len(own.log_likelihood), -_fit([own])[0])):
        gaps = [_gap(look, group[0], bound.pinned) for group in groups]
        if gaps and min(gaps) < 1:
            groups[int(np.argmin(gaps))].append(look)
        else:
            groups.append([look])
    # Ranking by a lower bound keeps one lucky short run from beating a well-measured mode.
    return sorted(groups, key=lambda group: _fit(group)[1] - _fit(group)[0])


def _gap(look: Look, leader: Look, pinned: int) -> float:
    """Below 1, two starts differ by little, or by no more than either differs from itself."""
    own, pivot = look.sense_probability, leader.sense_probability
    apart = distance(own[:, best_order(own, pivot, pinned)], pivot)
    return apart / max(SAME_MODE, min(look.noise, 2 * SAME_MODE), min(leader.noise, 2 * SAME_MODE))


def _fit(group: list[Look]) -> tuple[float, float]:
    """The predictive fit and its standard error.

    The log-likelihood alone would favour a mode whose senses memorise single texts.
    """
    values = np.concatenate([look.log_likelihood.astype(float) - look.overfit for look in group])
    return float(values.mean()), float(values.std() * math.sqrt(_AUTOCORRELATION / len(values)))


def _describe(group: list[Look], bound: BoundModel) -> Mode:
    leader = group[0].sense_probability
    pivot = leader[:, by_size(leader, bound.pinned)]
    aligned = [(look, best_order(look.sense_probability, pivot, bound.pinned)) for look in group]
    words = np.mean([look.word_probability[order] for look, order in aligned], axis=0)
    probability = np.average(
        [look.sense_probability[:, order] for look, order in aligned],
        axis=0,
        weights=[len(look.log_likelihood) for look in group],
    )
    ends = [reordered(look.end, bound.model.axes, order) for look, order in aligned[:_POSITIONS]]
    return Mode(
        len(group),
        float(np.concatenate([look.log_likelihood for look in group]).mean(dtype=float)),
        *_fit(group),
        sense_probability=probability.astype(np.float32),
        top_words=np.argsort(-words, axis=1, kind="stable")[:, :_TOP_WORDS],
        positions={name: np.stack([sites[name] for sites in ends]) for name in ends[0]},
    )
