"""The search for modes: many short chains, grouped by how they divide the snippets.

The starts are sampled, not optimised. The posterior has a great many peaks that a sampler
walks straight out of, and their heights say little about which mode they belong to.
"""

import dataclasses
import itertools
import math

import numpy as np

from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.relabel import best_order, by_size, matched_distance, reordered
from disc_jax.inference.request import Settings
from disc_jax.inference.search.trials import COMPARING, ON_ALL_USES, Trial, TrialRunner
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
    positions: Sites  # where some of its starts ended, far apart, along the first axis

    def position(self, chain: int) -> Sites:
        return {name: value[chain % len(value)] for name, value in self.positions.items()}

    def nearly_ties(self, other: "Mode") -> bool:
        noise = math.hypot(self.standard_error, other.standard_error)
        return abs(self.predictive_fit - other.predictive_fit) < _TIE + 2 * noise

    def may_rival(self, other: "Mode") -> bool:
        """Whether it could hold as much of the posterior as `other`, for all that a search shows.

        A mode's log mass is its log-likelihood less a price for complexity, which is about log n
        times what predictive fit charges (Schwarz 1978). Two prices differ by less than the larger.
        """
        charged = max(mode.log_likelihood - mode.predictive_fit for mode in (self, other))
        price = charged * math.log(len(self.sense_probability))
        return self.nearly_ties(other) or other.predictive_fit - self.predictive_fit < price


def find_modes(bound: BoundModel, settings: Settings, watchers: Watchers) -> tuple[Mode, ...]:
    """The modes that the random starts reach, best first."""
    checkpoint = watchers.checkpoint.within("search")
    saved = checkpoint.get("modes")
    if saved:
        return tuple(Mode(**fields) for fields in saved)
    watchers = dataclasses.replace(watchers, checkpoint=checkpoint)
    rows = None if bound.model.fixes_groups else _sample_of(bound)
    if bound.model.fixes_groups:  # there is one mode, and one trial describes it
        modes = _searched(bound, dataclasses.replace(settings, starts=1), watchers)
    elif rows is None:
        modes = _searched(bound, settings, watchers)
    else:
        apart = dataclasses.replace(watchers, checkpoint=checkpoint.within("sample"))
        found = _searched(bound.only(rows), settings, apart)
        modes = _on_all_uses(found, bound, settings, watchers)
    ranked = _ranked(modes)
    checkpoint.put({"modes": [vars(mode) for mode in ranked]}, replacing_all=True)
    return ranked


def _searched(bound: BoundModel, settings: Settings, watchers: Watchers) -> list[Mode]:
    runner = TrialRunner(bound, settings, watchers.progress, watchers.checkpoint)
    trials = runner.from_random_starts()
    groups = _grouped(trials, bound)
    if len(groups) > 1:
        # A longer trial ranks the rivals more surely, and lets stragglers join a true mode.
        in_turn = itertools.chain.from_iterable(itertools.zip_longest(*groups))
        finalists = [trial for trial in in_turn if trial is not None][:_FINALISTS]
        ends = {trial.start: trial.end for trial in finalists}
        for trial in runner.from_places(COMPARING, ends):
            trials[trial.start] = trial
        groups = _grouped(trials, bound)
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
    runner = TrialRunner(bound, settings, watchers.progress, watchers.checkpoint)
    trials = runner.from_places(ON_ALL_USES, {n: mode.position(0) for n, mode in enumerate(found)})
    modes = []
    for group in _grouped(trials, bound):
        mode, parts = _describe(group, bound), [found[trial.start] for trial in group]
        # A lone trial has one end, where the chains must not all begin.
        positions = parts[0].positions if len(parts) == 1 else mode.positions
        starts = sum(part.starts for part in parts)
        modes.append(dataclasses.replace(mode, starts=starts, positions=positions))
    return modes


def _ranked(modes: list[Mode]) -> tuple[Mode, ...]:
    """Best first. Among those that nearly tie for best, it is the one that most starts reached."""
    tied = [mode for mode in modes if mode.nearly_ties(modes[0])]
    first = max(tied, key=lambda mode: mode.starts)
    return (first, *(mode for mode in modes if mode is not first))


def _without_false_credit(trials: list[Trial]) -> list[Trial]:
    """Charge a stalled chain the usual overfitting. It shows none, and would win by that alone."""
    pace, overfit = np.median([(trial.pace, trial.overfit) for trial in trials], axis=0).tolist()
    return [
        dataclasses.replace(trial, overfit=max(trial.overfit, overfit))
        if trial.pace < _STALLED * pace
        else trial
        for trial in trials
    ]


def _grouped(trials: list[Trial], bound: BoundModel) -> list[list[Trial]]:
    """The trials of each mode, with the best mode first."""
    trials, groups = _without_false_credit(trials), list[list[Trial]]()
    # The starts that were watched longest, and fit best, found the groups.
    for trial in sorted(trials, key=lambda each: (-len(each.log_likelihood), -_fit([each])[0])):
        gaps = [_gap(trial, group[0], bound.fixed) for group in groups]
        if gaps and min(gaps) < 1:
            groups[int(np.argmin(gaps))].append(trial)
        else:
            groups.append([trial])
    # Ranking by a lower bound keeps one lucky short run from beating a well-measured mode.
    return sorted(groups, key=lambda group: _fit(group)[1] - _fit(group)[0])


def _gap(trial: Trial, leader: Trial, pinned: int) -> float:
    """How far apart two trials are. Under 1, it is little, or no more than each one's noise."""
    apart = matched_distance(trial.sense_probability, leader.sense_probability, pinned)
    return apart / max(SAME_MODE, min(trial.noise, 2 * SAME_MODE), min(leader.noise, 2 * SAME_MODE))


def _fit(group: list[Trial]) -> tuple[float, float]:
    """The predictive fit and its standard error.

    The log-likelihood alone would favour a mode whose senses memorise single texts.
    """
    values = np.concatenate([trial.log_likelihood.astype(float) - trial.overfit for trial in group])
    return float(values.mean()), float(values.std() * math.sqrt(_AUTOCORRELATION / len(values)))


def _far_apart(divisions: np.ndarray) -> list[int]:
    """The trials to start chains from, taken in turn from the two ends of their main difference.

    Trials that were grouped as one mode may be in two that lie close. R-hat can show that only if
    chains begin in both, and with two in each, luck seldom brings them all together.
    """
    flat = divisions.reshape(len(divisions), -1)
    centred = flat - flat.mean(0)
    along = np.linalg.eigh(centred @ centred.T)[1][:, -1]
    order = np.argsort(along * np.copysign(1, along[0]), kind="stable").tolist()
    in_turn = itertools.chain.from_iterable(zip(reversed(order), order, strict=True))
    return list(dict.fromkeys(in_turn))[:_POSITIONS]


def _describe(group: list[Trial], bound: BoundModel) -> Mode:
    leader = group[0].sense_probability
    pivot = leader[:, by_size(leader, bound.fixed)]
    aligned = [(trial, best_order(trial.sense_probability, pivot, bound.fixed)) for trial in group]
    words = np.mean([trial.word_probability[order] for trial, order in aligned], axis=0)
    divisions = np.stack([trial.sense_probability[:, order] for trial, order in aligned])
    probability = np.average(divisions, 0, [len(trial.log_likelihood) for trial in group])
    chosen = (aligned[index] for index in _far_apart(divisions))
    ends = [reordered(trial.end, bound.model.axes, order) for trial, order in chosen]
    return Mode(
        len(group),
        float(np.concatenate([trial.log_likelihood for trial in group]).mean(dtype=float)),
        *_fit(group),
        sense_probability=probability.astype(np.float32),
        top_words=np.argsort(-words, axis=1, kind="stable")[:, :_TOP_WORDS],
        positions={name: np.stack([sites[name] for sites in ends]) for name in ends[0]},
    )
