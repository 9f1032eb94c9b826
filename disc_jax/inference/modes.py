"""The search for modes: many short chains, grouped by how they divide the snippets.

The starts are sampled, not optimised. The posterior has a great many peaks that a sampler
walks straight out of, and their heights say little about which mode they belong to.
"""

import dataclasses
import itertools
import math

import numpy as np

from disc_jax.inference.chains import Chain, Runner, chain_key
from disc_jax.inference.progress import Progress
from disc_jax.inference.recording import Recording
from disc_jax.inference.relabel import best_order, by_size, distance, reordered
from disc_jax.inference.target import Target
from disc_jax.models.coordinates import Sites
from disc_jax.models.word_probability import mean_word_probability
from disc_jax.samplers import JointHMC

_WARMUP = 48
_FIRST_LOOK = 40
_SECOND_LOOK = 160
_FINALISTS = 8
_POSITIONS = 4
_TOP_WORDS = 8
# Draws for each independent value of the log-likelihood, which is about 3 on the published sets.
_AUTOCORRELATION = 4.0
# A gap in mean log-likelihood that is too small to prefer one mode by.
_TIE = 5.0

SAME_MODE = 0.25


@dataclasses.dataclass(frozen=True)
class Mode:
    starts: int
    log_likelihood: float
    standard_error: float
    sense_probability: np.ndarray  # [snippet, sense]
    top_words: np.ndarray  # [sense, rank], as word ids
    positions: Sites  # where its best starts ended, along the first axis

    def position(self, chain: int) -> Sites:
        return {name: value[chain % len(value)] for name, value in self.positions.items()}

    def nearly_ties(self, other: "Mode") -> bool:
        noise = math.hypot(self.standard_error, other.standard_error)
        return abs(self.log_likelihood - other.log_likelihood) < _TIE + 2 * noise


@dataclasses.dataclass
class _Start:
    chain: Chain
    recording: Recording = dataclasses.field(init=False)
    noise: float = 0.0  # the distance between the two halves of its own run

    def look(self, runner: Runner, draws: int) -> None:
        runner.warm_up(self.chain)
        pivot = np.asarray(next(runner.sample(self.chain, 1)).outcome.sense_probability[0])
        self.recording, sums = Recording(runner.target, pivot.copy(), room=8), []
        for _ in range(2):
            for chunk in runner.sample(self.chain, draws // 2):
                self.recording.add(chunk)
            sums.append(self.recording.probability_sum / (draws // 2))
            self.recording.pivot = self.recording.sense_probability
        self.noise = distance(sums[0], sums[1] - sums[0])


def find_modes(target: Target, starts: int, seed: int, progress: Progress) -> tuple[Mode, ...]:
    """The modes that `starts` random starts reach, best first."""
    keys = [chain_key(seed, 0, index) for index in range(starts)]
    guided = _from_precursor(target, keys[::2], progress)
    progress.stage("Looking for senses", starts * (_WARMUP + _FIRST_LOOK + 1))
    runner = Runner(target, JointHMC(), _WARMUP, progress.advance)
    explored = [
        _Start(runner.start(key, None if index % 2 else guided[index // 2]))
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
    return tuple(_describe(group, target) for group in groups)


def _from_precursor(
    target: Target, keys: list[np.ndarray], progress: Progress
) -> list[Sites | None]:
    """A starting place for each key from the model's precursor, if it has one."""
    precursor = target.model.precursor()
    if precursor is None:
        return [None] * len(keys)
    progress.stage("Choosing starts", len(keys) * (_WARMUP + 1))
    simpler = dataclasses.replace(target, model=precursor)
    runner = Runner(simpler, JointHMC(), _WARMUP, progress.advance)
    chains = [runner.start(chain_key(int(key[0]))) for key in keys]
    runner.compile(chains[0])
    runner.each(runner.warm_up, chains)
    draws = (next(runner.sample(chain, 1)).sites for chain in chains)
    return [target.model.from_precursor({n: v[0] for n, v in sites.items()}) for sites in draws]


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
    """The mean log-likelihood and its standard error."""
    values = np.concatenate([start.recording.series("log_likelihood") for start in group])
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
    words = mean_word_probability(target.model, itertools.chain(*parameters)).mean(1)
    ends = [draws[-1] for draws in parameters[:_POSITIONS]]
    weights = [start.recording.count for start in group]
    return Mode(
        len(group),
        *_fit(group),
        sense_probability=np.average(probabilities, axis=0, weights=weights).astype(np.float32),
        top_words=np.argsort(-words, axis=1, kind="stable")[:, :_TOP_WORDS],
        positions={name: np.stack([sites[name] for sites in ends]) for name in ends[0]},
    )
