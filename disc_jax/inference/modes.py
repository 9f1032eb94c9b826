"""The search for modes: many short chains, grouped by how they divide the snippets.

The starts are sampled, not optimised. The posterior has a great many peaks that a sampler
walks straight out of, and their heights say little about which mode they belong to.
"""

import dataclasses
import itertools
import math

import jax
import numpy as np

from disc_jax.inference.chains import Chain, Runner, chain_key
from disc_jax.inference.progress import Progress
from disc_jax.inference.recording import Recording
from disc_jax.inference.relabel import best_order, by_size, distance, reordered
from disc_jax.inference.target import Target
from disc_jax.models.coordinates import Sites
from disc_jax.samplers import JointHMC

_WARMUP = 48
_FIRST_LOOK = 40
_SECOND_LOOK = 160
_FINALISTS = 8
_POSITIONS = 4
_TOP_WORDS = 8
# Draws for each independent value of the log-likelihood, which is about 3 on the published sets.
_AUTOCORRELATION = 4.0
# A gap in predictive fit that is too small to prefer one mode by.
_TIE = 5.0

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


@dataclasses.dataclass
class _Start:
    chain: Chain
    recording: Recording = dataclasses.field(init=False)
    noise: float = 0.0  # the distance between the two halves of its own run
    overfit: float = 0.0  # half the variance of each snippet's log-likelihood, summed

    def look(self, runner: Runner, draws: int) -> None:
        runner.warm_up(self.chain)
        pivot = np.asarray(next(runner.sample(self.chain, 1)).outcome.sense_probability[0])
        self.recording, sums = Recording(runner.target, pivot.copy(), room=8), []
        moments = np.zeros((2, 2, len(pivot)))
        for half in moments:
            for chunk in runner.sample(self.chain, draws // 2):
                self.recording.add(chunk)
                each = np.asarray(chunk.outcome.snippet_log_likelihood, float)
                half += np.stack([each.sum(0), (each**2).sum(0)]) / (draws // 2)
            sums.append(self.recording.probability_sum / (draws // 2))
            self.recording.pivot = self.recording.sense_probability
        self.noise = distance(sums[0], sums[1] - sums[0])
        # The halves' product estimates the squared mean without the bias of a short run.
        self.overfit = float((moments[:, 1].mean(0) - moments[0, 0] * moments[1, 0]).sum() / 2)


def find_modes(target: Target, starts: int, seed: int, progress: Progress) -> tuple[Mode, ...]:
    """The modes that `starts` random starts reach, best first."""
    keys = [chain_key(seed, 0, index) for index in range(starts)]
    prepared = _prepared_starts(target, keys[::2], progress)
    progress.stage("Looking for senses", starts * (_WARMUP + _FIRST_LOOK + 1))
    runner = Runner(target, JointHMC(), _WARMUP, progress.advance)
    explored = [
        _Start(runner.start(key, None if index % 2 else prepared[index // 2]))
        for index, key in enumerate(keys)
    ]
    runner.compile(explored[0].chain)
    runner.each(lambda start: start.look(runner, _FIRST_LOOK), explored)

    groups = _grouped(explored, target)
    if len(groups) > 1:
        # A longer look ranks the rivals more surely, and lets stragglers join a true mode.
        in_turn = itertools.chain.from_iterable(itertools.zip_longest(*groups))
        finalists = [start for start in in_turn if start is not None][:_FINALISTS]
        progress.stage("Comparing the readings", len(finalists) * (_SECOND_LOOK + 1))
        runner.each(lambda start: start.look(runner, _SECOND_LOOK), finalists)
        groups = _grouped(explored, target)
    return _ranked([_describe(group, target) for group in groups])


def _ranked(modes: list[Mode]) -> tuple[Mode, ...]:
    """Where fit cannot decide between the best, the mode that more starts reached comes first."""
    tied = [mode for mode in modes if mode.nearly_ties(modes[0])]
    first = max(tied, key=lambda mode: mode.starts)
    return (first, *(mode for mode in modes if mode is not first))


def _prepared_starts(
    target: Target, keys: list[np.ndarray], progress: Progress
) -> list[Sites | None]:
    """A starting place for each key from a simpler posterior, if there is one.

    A few labels cannot turn senses round once they have formed. So these starts find their
    senses unguided, and then put them in the order that suits the guidance.
    """
    precursor = target.model.precursor()
    if precursor is None and target.guidance is None:
        return [None] * len(keys)
    progress.stage("Choosing starts", len(keys) * (_WARMUP + 1))
    simpler = Target(precursor or target.model, target.data)
    runner = Runner(simpler, JointHMC(), _WARMUP, progress.advance)
    chains = [runner.start(chain_key(int(key[0]))) for key in keys]
    runner.compile(chains[0])
    runner.each(runner.warm_up, chains)

    def place(chain: Chain) -> Sites:
        draw = jax.tree.map(lambda values: values[0], next(runner.sample(chain, 1)))
        sites = draw.sites
        if target.guidance is not None:
            order = best_order(draw.outcome.sense_probability, np.exp(target.guidance.T))
            sites = reordered(sites, simpler.model.axes, order)
        return target.model.from_precursor(sites, simpler.unguided_counts)

    return [place(chain) for chain in chains]


def _grouped(starts: list[_Start], target: Target) -> list[list[_Start]]:
    groups: list[list[_Start]] = []
    # The starts that were watched longest, and fit best, found the groups.
    for start in sorted(starts, key=lambda s: (-s.recording.count, -_fit([s])[0])):
        gaps = [_gap(start, group[0], target.pinned) for group in groups]
        if gaps and min(gaps) < 1:
            groups[int(np.argmin(gaps))].append(start)
        else:
            groups.append([start])
    # Ranking by a lower bound keeps one lucky short run from beating a well-measured mode.
    return sorted(groups, key=lambda group: _fit(group)[1] - _fit(group)[0])


def _gap(start: _Start, leader: _Start, pinned: int) -> float:
    """Below 1, two starts differ by little, or by no more than either differs from itself."""
    own, pivot = start.recording.sense_probability, leader.recording.sense_probability
    apart = distance(own[:, best_order(own, pivot, pinned)], pivot)
    return apart / max(SAME_MODE, min(start.noise, 2 * SAME_MODE), min(leader.noise, 2 * SAME_MODE))


def _fit(group: list[_Start]) -> tuple[float, float]:
    """The predictive fit and its standard error.

    The log-likelihood alone would favour a mode whose senses memorise single texts.
    """
    values = np.concatenate([s.recording.series("log_likelihood") - s.overfit for s in group])
    error = values.std(dtype=float) * math.sqrt(_AUTOCORRELATION / len(values))
    return float(values.mean(dtype=float)), float(error)


def _describe(group: list[_Start], target: Target) -> Mode:
    leader = group[0].recording.sense_probability
    pivot = leader[:, by_size(leader, target.pinned)]
    probabilities, parameters = [], []
    for recording in (start.recording for start in group):
        order = best_order(recording.sense_probability, pivot, target.pinned)
        probabilities.append(recording.sense_probability[:, order])
        parameters.append([reordered(s, target.model.axes, order) for s in recording.parameters])
    words = target.mean_word_probability(itertools.chain(*parameters)).mean(1)
    ends = [draws[-1] for draws in parameters[:_POSITIONS]]
    weights = [start.recording.count for start in group]
    return Mode(
        len(group),
        float(
            np.concatenate([s.recording.series("log_likelihood") for s in group]).mean(dtype=float)
        ),
        *_fit(group),
        sense_probability=np.average(probabilities, axis=0, weights=weights).astype(np.float32),
        top_words=np.argsort(-words, axis=1, kind="stable")[:, :_TOP_WORDS],
        positions={name: np.stack([sites[name] for sites in ends]) for name in ends[0]},
    )
