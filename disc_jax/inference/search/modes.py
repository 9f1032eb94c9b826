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
from disc_jax.inference.search.starts import COMPARING, ON_ALL_USES, Look, Scout
from disc_jax.inference.watchers import Watchers
from disc_jax.models.counts import Sites

_FINALISTS = 8
_SEARCHED, _SEARCHED_A_WORD = 10_000, 5  # snippets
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
    watchers = dataclasses.replace(watchers, checkpoint=checkpoint)
    if bound.model.fixes_groups:  # there is one mode, and a short look describes it
        modes = _searched(bound, dataclasses.replace(settings, starts=1), watchers)
    elif (rows := _sample_of(bound)) is None:
        modes = _searched(bound, settings, watchers)
    else:
        apart = dataclasses.replace(watchers, checkpoint=checkpoint.within("sample"))
        found = _searched(bound.only(rows), settings, apart)
        modes = _on_all_uses(found, bound, settings, watchers)
    ranked = _ranked(modes)
    checkpoint.put({"modes": [vars(mode) for mode in ranked]}, replacing_all=True)
    return ranked


def describe_readings(
    ends: list[list[Sites]], bound: BoundModel, settings: Settings, watchers: Watchers
) -> list[Mode]:
    """Best first. Each is given by the places where some chains ended in it."""
    scout = Scout(bound, settings, watchers.progress, watchers.checkpoint)
    looks = iter(scout.later_looks(COMPARING, dict(enumerate(itertools.chain(*ends)))))
    readings = [_describe([next(looks) for _ in own], bound) for own in ends]
    return list(_ranked(sorted(readings, key=_lower_bound, reverse=True)))


def told_apart(
    modes: tuple[Mode, ...], index: int, readings: list[Mode], pinned: int, again: bool
) -> tuple[Mode, ...]:
    """The modes, now that the chains of one have settled in two readings.

    The one to sample takes its place. That is the better one, but if chains that began together
    have parted `again`, it is the one that they left for. A mode that the user chose stays.
    """
    stayed, left = sorted(readings, key=lambda own: _apart(own, modes[index], pinned))
    listed = list(modes)
    listed[index] = dataclasses.replace(stayed, starts=modes[index].starts)
    gaps = [_apart(left, mode, pinned) for mode in listed]
    if (place := int(np.argmin(gaps))) != index and gaps[place] <= SAME_MODE:
        listed[place] = dataclasses.replace(left, starts=modes[place].starts)
    else:
        place, listed = len(listed), [*listed, dataclasses.replace(left, starts=0)]
    if index == 0 and (again or left is readings[0]):
        listed[0], listed[place] = listed[place], listed[0]
    return tuple(listed)


def _searched(bound: BoundModel, settings: Settings, watchers: Watchers) -> list[Mode]:
    scout = Scout(bound, settings, watchers.progress, watchers.checkpoint)
    looks = scout.first_looks()
    groups = _grouped(looks, bound)
    if len(groups) > 1:
        # A longer look ranks the rivals more surely, and lets stragglers join a true mode.
        in_turn = itertools.chain.from_iterable(itertools.zip_longest(*groups))
        finalists = [look for look in in_turn if look is not None][:_FINALISTS]
        for look in scout.later_looks(COMPARING, {own.start: own.end for own in finalists}):
            looks[look.start] = look
        groups = _grouped(looks, bound)
    return [_describe(group, bound) for group in groups]


def _sample_of(bound: BoundModel) -> np.ndarray | None:
    """Which snippets of a large corpus are enough to find its modes in. None means all of them."""
    data = bound.data
    enough = max(_SEARCHED, _SEARCHED_A_WORD * bound.sizes.get("word", 0))
    if len(data) < 2 * enough or bound.model.document_effect:  # whose offsets are of every text
        return None
    rows = np.random.default_rng(0).random(len(data)) < enough / len(data)
    rows[np.unique(bound.unguided_counts.cell, return_index=True)[1]] = True
    return rows if bound.known is None else rows | (bound.known >= 0)


def _on_all_uses(
    found: list[Mode], bound: BoundModel, settings: Settings, watchers: Watchers
) -> list[Mode]:
    """Modes of a sample, judged again. Several may become one."""
    scout = Scout(bound, settings, watchers.progress, watchers.checkpoint)
    looks = scout.later_looks(ON_ALL_USES, {n: mode.position(0) for n, mode in enumerate(found)})
    modes = []
    for group in _grouped(looks, bound):
        # The sample's own places keep the chains from all beginning at one point.
        own, starts = found[group[0].start], sum(found[look.start].starts for look in group)
        modes.append(
            dataclasses.replace(_describe(group, bound), starts=starts, positions=own.positions)
        )
    return modes


def _lower_bound(mode: Mode) -> float:
    return mode.predictive_fit - mode.standard_error


def _apart(one: Mode | Look, other: Mode | Look, pinned: int) -> float:
    own, pivot = one.sense_probability, other.sense_probability
    return distance(own[:, best_order(own, pivot, pinned)], pivot)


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
        gaps = [_gap(look, group[0], bound.fixed) for group in groups]
        if gaps and min(gaps) < 1:
            groups[int(np.argmin(gaps))].append(look)
        else:
            groups.append([look])
    # Ranking by a lower bound keeps one lucky short run from beating a well-measured mode.
    return sorted(groups, key=lambda group: _fit(group)[1] - _fit(group)[0])


def _gap(look: Look, leader: Look, pinned: int) -> float:
    """Below 1, two starts differ by little, or by no more than either differs from itself."""
    apart = _apart(look, leader, pinned)
    return apart / max(SAME_MODE, min(look.noise, 2 * SAME_MODE), min(leader.noise, 2 * SAME_MODE))


def _fit(group: list[Look]) -> tuple[float, float]:
    """The predictive fit and its standard error.

    The log-likelihood alone would favour a mode whose senses memorise single texts.
    """
    values = np.concatenate([look.log_likelihood.astype(float) - look.overfit for look in group])
    return float(values.mean()), float(values.std() * math.sqrt(_AUTOCORRELATION / len(values)))


def _describe(group: list[Look], bound: BoundModel) -> Mode:
    leader = group[0].sense_probability
    pivot = leader[:, by_size(leader, bound.fixed)]
    aligned = [(look, best_order(look.sense_probability, pivot, bound.fixed)) for look in group]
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
