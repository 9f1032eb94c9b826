"""The one driver: warm up chains in a mode, then sample until they agree."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from disc_jax.inference.chains import Paused
from disc_jax.inference.convergence import Convergence, assess, watched
from disc_jax.inference.modes import Mode
from disc_jax.inference.recording import Recording
from disc_jax.inference.relabel import best_order, by_size, distance, reordered
from disc_jax.inference.sampling import Origin, Sampling, Watchers
from disc_jax.inference.settings import Settings
from disc_jax.inference.target import Target
from disc_jax.models.coordinates import Sites
from disc_jax.samplers import Sampler

_FIRST_DRAWS = 1000  # over all chains
_GROWTH = (1.25, 1.6)
_WORD_DRAWS = 1000
_WORD_DRAW_BYTES = 256e6


@dataclasses.dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """The draws of all chains, with senses aligned and in their stable order."""

    series: dict[str, np.ndarray]  # each [chain, draw, ...]
    parameters: Sites  # each [chain, kept draw, ...]
    kept_draws: np.ndarray  # the numbers of the draws whose parameters were kept
    sense_probability: np.ndarray  # [snippet, sense]
    paused: tuple[Paused, ...] = ()  # each chain, ready to go on


@dataclasses.dataclass(frozen=True)
class Run:
    sample: Sample
    skipped: int  # the early draws that were counted as warm-up after all
    convergence: Convergence
    drift: float  # how far from the mode the furthest chain ended up
    spread: float  # how far from the others the most different chain is


def sample_mode(
    target: Target, sampler: Sampler, settings: Settings, mode: Mode, watchers: Watchers
) -> Run:
    room, stride = _word_budget(settings, mode)
    origins = [
        Origin(Recording(target, mode.sense_probability, room, stride), mode.position(chain))
        for chain in range(settings.chains)
    ]
    sampling = Sampling(target, sampler, settings, origins, watchers)
    sampling.warm_up()

    first = settings.draws or min(max(_FIRST_DRAWS // settings.chains, 100), settings.max_draws)
    goal = watchers.checkpoint.get("goal") or first
    while True:
        watchers.checkpoint.put({"goal": goal})
        sampling.sample_to(goal)
        skipped, convergence = _judge(sampling.recordings, may_skip=settings.draws is None)
        if settings.draws or convergence.reached or goal == settings.max_draws:
            break
        growth = np.clip(1.1 * convergence.shortfall, *_GROWTH)
        goal = min(math.ceil(goal * growth), settings.max_draws)

    by_chain = [recording.sense_probability_after(skipped) for recording in sampling.recordings]
    sample = _collected(sampling, skipped, by_size(np.mean(by_chain, axis=0), target.pinned))
    return Run(sample, skipped, convergence, *_drift_and_spread(by_chain, mode, target))


def extend_sample(
    target: Target,
    sampler: Sampler,
    settings: Settings,
    mode: Mode,
    old: Sample,
    draws: int,
    watchers: Watchers,
) -> Run:
    """Add `draws` to each chain. The senses keep their order, because they may have names."""
    count, room = old.series["prevalence"].shape[1], _word_budget(settings, mode)[0]
    origins = [_origin_after(old, chain, target, room) for chain in range(settings.chains)]
    sampling = Sampling(target, sampler, settings, origins, watchers)
    sampling.warm_up()
    sampling.sample_to(count + draws)
    convergence = _judge(sampling.recordings, may_skip=False)[1]
    by_chain = [recording.sense_probability_after(count) for recording in sampling.recordings]
    sample = _collected(sampling, 0, np.arange(target.model.senses))
    return Run(sample, 0, convergence, *_drift_and_spread(by_chain, mode, target))


def _origin_after(old: Sample, chain: int, target: Target, room: int) -> Origin:
    count, kept = old.series["prevalence"].shape[1], old.kept_draws.tolist()
    parameters = [{n: v[chain, i] for n, v in old.parameters.items()} for i in range(len(kept))]
    recording = Recording(
        target,
        old.sense_probability,
        max(room, len(kept)),
        stride=kept[1] - kept[0] if len(kept) > 1 else count,
        count=count,
        kept=kept,
        parameters=parameters,
        parts={name: [values[chain]] for name, values in old.series.items()},
        probability_sum=old.sense_probability * count,
    )
    recording.mark()
    return Origin(recording, parameters[-1], old.paused[chain] if old.paused else None)


def _collected(sampling: Sampling, skipped: int, order: np.ndarray) -> Sample:
    recordings = sampling.recordings
    series = {name: _stacked(recordings, name, skipped) for name in recordings[0].parts}
    kept = np.array([draw - skipped for draw in recordings[0].kept if draw >= skipped])
    probability = np.mean([own.sense_probability_after(skipped) for own in recordings], axis=0)
    return Sample(
        series=series | {"prevalence": np.take(series["prevalence"], order, axis=-1)},
        parameters=_gather(recordings, order, len(kept)),
        kept_draws=kept,
        sense_probability=np.take(probability, order, axis=-1),
        paused=sampling.paused(),
    )


def _drift_and_spread(
    by_chain: Sequence[np.ndarray], mode: Mode, target: Target
) -> tuple[float, float]:
    pivot = mode.sense_probability
    pivot = pivot[:, best_order(pivot, np.mean(by_chain, axis=0), target.pinned)]
    return (
        max(distance(own, pivot) for own in by_chain),
        max(distance(one, other) for one in by_chain for other in by_chain),
    )


def _judge(recordings: list[Recording], may_skip: bool) -> tuple[int, Convergence]:
    """How many early draws to count as warm-up after all, and how well the rest agree.

    A chain can linger where its start left it for far longer than the warm-up. Dropping that
    stretch is much cheaper than sampling until it no longer shows.
    """

    def after(skipped: int) -> tuple[int, Convergence]:
        draws = (_stacked(recordings, name, skipped) for name in ("prevalence", "log_likelihood"))
        return skipped, assess(watched(*draws))

    whole, halfway = after(0), recordings[0].halfway_mark
    if whole[1].reached or not may_skip or not halfway:
        return whole
    return min(whole, after(halfway), key=lambda judged: judged[1].shortfall)


def _stacked(recordings: list[Recording], name: str, skipped: int) -> np.ndarray:
    return np.stack([recording.series(name)[skipped:] for recording in recordings])


def _word_budget(settings: Settings, mode: Mode) -> tuple[int, int]:
    """How many whole parameter sets a chain may keep, and the stride that it starts with."""
    affordable = int(_WORD_DRAW_BYTES // sum(value.nbytes for value in mode.position(0).values()))
    wanted = settings.word_draws or (affordable if settings.draws else min(affordable, _WORD_DRAWS))
    room = max(wanted // settings.chains, 2)
    return room, math.ceil(settings.draws / room) if settings.draws else 1


def _gather(recordings: list[Recording], order: np.ndarray, kept: int) -> Sites:
    """Move the last `kept` draws into one array for each site, without holding two copies."""
    first, axes = recordings[0].parameters, recordings[0].target.model.axes
    shape = (len(recordings), kept)
    gathered = {name: np.empty(shape + v.shape, v.dtype) for name, v in first[0].items()}
    for chain, recording in enumerate(recordings):
        for draw in reversed(range(shape[1])):
            for name, value in reordered(recording.parameters.pop(), axes, order).items():
                gathered[name][chain, draw] = value
    return gathered
