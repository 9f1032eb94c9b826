"""The one driver: warm up chains in a mode, then sample until they agree."""

import dataclasses
import math
import time
from collections.abc import Callable

import numpy as np

from disc_jax.inference.chains import Runner, chain_key
from disc_jax.inference.convergence import Convergence, assess, watched
from disc_jax.inference.modes import Mode
from disc_jax.inference.progress import Progress
from disc_jax.inference.recording import Recording
from disc_jax.inference.relabel import by_size, distance, reordered
from disc_jax.inference.settings import Settings
from disc_jax.inference.target import Target
from disc_jax.models.coordinates import Sites
from disc_jax.samplers import Sampler

_FIRST_DRAWS = 1000  # over all chains
_GROWTH = (1.25, 1.6)
_WORD_DRAWS = 1000
_WORD_DRAW_BYTES = 256e6


@dataclasses.dataclass(frozen=True)
class Run:
    """The draws of all chains, with senses aligned and in their stable order."""

    series: dict[str, np.ndarray]  # each [chain, draw, ...]
    parameters: Sites  # each [chain, kept draw, ...]
    kept_draws: np.ndarray  # the numbers of the draws whose parameters were kept
    sense_probability: np.ndarray  # [snippet, sense]
    warmup: int
    convergence: Convergence
    drift: float  # how far from the mode the furthest chain ended up
    spread: float  # how far from the others the most different chain is
    seconds: dict[str, float]


def sample_mode(
    target: Target, sampler: Sampler, settings: Settings, mode: Mode, progress: Progress
) -> Run:
    seconds = dict.fromkeys(("compile", "warmup", "sampling", "sampling_cpu"), 0.0)

    def timed(name: str, work: Callable[[], None]) -> None:
        wall, cpu = time.perf_counter(), time.process_time()
        work()
        seconds[name] += time.perf_counter() - wall
        if name == "sampling":
            seconds["sampling_cpu"] += time.process_time() - cpu

    progress.stage("Warming up", settings.chains * settings.warmup)
    runner = Runner(target, sampler, settings.warmup, progress.advance)
    indexes = range(settings.chains)
    chains = [runner.start(chain_key(settings.seed, 1, i), mode.position(i)) for i in indexes]
    timed("compile", lambda: runner.compile(chains[0]))
    timed("warmup", lambda: runner.each(runner.warm_up, chains))

    room, stride = _word_budget(settings, mode)
    recordings = [Recording(target, mode.sense_probability, room, stride) for _ in indexes]
    goal = settings.draws or min(max(_FIRST_DRAWS // settings.chains, 100), settings.max_draws)

    def extend(index: int) -> None:
        recording = recordings[index]
        for chunk in runner.sample(chains[index], goal - recording.count, settings.thin):
            recording.add(chunk)

    progress.stage("Sampling", 0)
    while True:
        progress.lengthen(settings.chains * goal * settings.thin)
        timed("sampling", lambda: runner.each(extend, indexes))
        skipped, convergence = _judge(recordings, may_skip=settings.draws is None)
        if settings.draws or convergence.reached or goal == settings.max_draws:
            break
        growth = np.clip(1.1 * convergence.shortfall, *_GROWTH)
        goal = min(math.ceil(goal * growth), settings.max_draws)
        for recording in recordings:
            recording.mark()

    by_chain = [recording.sense_probability_after(skipped) for recording in recordings]
    probability = np.mean(by_chain, axis=0)
    order = by_size(probability, target.pinned)
    series = {name: _stacked(recordings, name, skipped) for name in recordings[0].parts}
    kept = np.arange(0, goal, recordings[0].stride)
    kept = kept[kept >= skipped] - skipped
    return Run(
        series=series | {"prevalence": series["prevalence"][..., order]},
        parameters=_gather(recordings, order, len(kept)),
        kept_draws=kept,
        sense_probability=probability[:, order],
        warmup=settings.warmup + skipped * settings.thin,
        convergence=convergence,
        drift=max(distance(own, mode.sense_probability) for own in by_chain),
        spread=max(distance(one, other) for one in by_chain for other in by_chain),
        seconds=seconds,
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
