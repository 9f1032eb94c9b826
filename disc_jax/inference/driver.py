"""The one driver: search for modes, warm up chains in one, then sample until they agree."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from disc_jax.errors import InputError
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.group import ChainGroup, Origin
from disc_jax.inference.chains.kept_draws import KeptDraws
from disc_jax.inference.chains.runner import Paused
from disc_jax.inference.checkpoint import Checkpoint
from disc_jax.inference.convergence import (
    Convergence,
    assess,
    assess_quickly,
    separate_chains,
    watched,
)
from disc_jax.inference.relabel import by_size, distance, reordered
from disc_jax.inference.request import Merging, Request, Settings
from disc_jax.inference.search.modes import Mode, describe_readings, find_modes, told_apart
from disc_jax.inference.watchers import Stopwatch, Watchers
from disc_jax.models.counts import Sites
from disc_jax.progress import Progress

_FIRST_DRAWS = 1000  # over all chains
_GROWTH = (1.25, 1.6)
MOST_FRESH_STARTS = 2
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
    spread: float  # how far from the others the most different chain is
    modes: tuple[Mode, ...]
    seconds: dict[str, float]  # by stage


def search_and_sample(
    request: Request,
    progress: bool | None,
    modes: tuple[Mode, ...] = (),
    checkpoint: Checkpoint | None = None,
) -> Run:
    """Sample the mode asked for, after a search unless `modes` are given."""
    checkpoint = checkpoint or Checkpoint()
    stopwatch = Stopwatch(checkpoint.get("seconds"))
    checkpoint.put({"seconds": stopwatch.read})
    with Progress(progress) as bar:
        watchers = Watchers(bar, checkpoint, stopwatch)
        if not modes:
            with stopwatch.timing("search"):
                modes = find_modes(request.bound, request.settings, watchers)
            # Sampling the best mode can add others, and the numbers must be those that it showed.
            if request.mode > 1 and not request.settings.draws:
                apart = dataclasses.replace(watchers, checkpoint=checkpoint.within("best mode"))
                modes = sample_mode(dataclasses.replace(request, mode=1), modes, apart).modes
        if request.mode > len(modes):
            raise InputError(
                f"There is no mode {request.mode}: the search found {len(modes)}. "
                + (
                    "This model never has another, so leave out `mode`."
                    if request.bound.model.fixes_groups
                    else "Choose one of those, or look further with more starts."
                )
            )
        return sample_mode(request, modes, watchers)


def sample_mode(request: Request, modes: tuple[Mode, ...], watchers: Watchers) -> Run:
    """If the chains settle in different readings, they all begin again in one of those."""
    bound, settings, checkpoint = request.bound, request.settings, watchers.checkpoint
    for attempt in range(1, MOST_FRESH_STARTS + 2):
        later = dataclasses.replace(watchers, checkpoint=checkpoint.within(f"reading {attempt}"))
        if not (saved := later.checkpoint.get("modes")):
            may_part = attempt <= MOST_FRESH_STARTS and request.sampler.exact
            may_part &= not bound.model.fixes_groups
            group, ends, reached = _sampled(request, modes[request.mode - 1], watchers, may_part)
            if not ends:
                break
            with watchers.stopwatch.timing("search"):
                readings = describe_readings(ends, bound, settings, later)
            parted = told_apart(modes, request.mode - 1, readings, bound.pinned, attempt > 1)
            saved = [vars(mode) for mode in parted]
            later.checkpoint.put({"modes": saved}, replacing_all=True)
        modes, watchers = tuple(Mode(**fields) for fields in saved), later

    kept_by_chain = group.kept_by_chain
    if reached:
        skipped, convergence = reached
    else:
        skipped = _judge(kept_by_chain, request.merging, may_skip=settings.draws is None)[0]
        convergence = assess(_watched(kept_by_chain, request.merging, skipped))
    by_chain = [own.sense_probability_after(skipped) for own in kept_by_chain]
    sample = _collected(group, skipped, by_size(np.mean(by_chain, axis=0), bound.fixed))
    return Run(sample, skipped, convergence, _spread(by_chain), modes, watchers.stopwatch.read())


def _sampled(
    request: Request, mode: Mode, watchers: Watchers, may_part: bool
) -> tuple[ChainGroup, list[list[Sites]], tuple[int, Convergence] | None]:
    """The chains once they stop, with their ends by reading if they parted, or their verdict."""
    bound, settings = request.bound, request.settings
    room, stride = _word_budget(settings, mode)
    origins = [
        Origin(KeptDraws(bound, mode.sense_probability, room, stride), mode.position(chain))
        for chain in range(settings.chains)
    ]
    group = ChainGroup(bound, request.sampler, settings, origins, watchers)
    group.warm_up()

    first = settings.draws or min(max(_FIRST_DRAWS // settings.chains, 100), settings.max_draws)
    goal, kept = watchers.checkpoint.get("goal") or first, group.kept_by_chain
    while True:
        watchers.checkpoint.put({"goal": goal})
        group.sample_to(goal)
        if settings.draws or goal == settings.max_draws:
            return group, [], None
        skipped, convergence = _judge(kept, request.merging, may_skip=True)
        if convergence.reached:
            return group, [], (skipped, convergence)
        if may_part and (parts := separate_chains(_watched(kept, request.merging))):
            return group, [[kept[chain].parameters[-1] for chain in part] for part in parts], None
        # With fixed groups the draws are nearly independent, and a shortfall is mostly chance.
        growth = np.clip(0 if bound.model.fixes_groups else 1.1 * convergence.shortfall, *_GROWTH)
        goal = min(math.ceil(goal * growth), settings.max_draws)


def extend_sample(
    request: Request, modes: tuple[Mode, ...], old: Sample, draws: int, watchers: Watchers
) -> Run:
    """Add `draws` to each chain. The senses keep their order, because they may have names."""
    bound, settings, mode = request.bound, request.settings, modes[request.mode - 1]
    count, room = old.series["prevalence"].shape[1], _word_budget(settings, mode)[0]
    origins = [_origin_after(old, chain, bound, room) for chain in range(settings.chains)]
    group = ChainGroup(bound, request.sampler, settings, origins, watchers)
    group.warm_up()
    group.sample_to(count + draws)
    convergence = assess(_watched(group.kept_by_chain, request.merging))
    by_chain = [own.sense_probability_after(count) for own in group.kept_by_chain]
    sample = _collected(group, 0, np.arange(bound.model.senses))
    return Run(sample, 0, convergence, _spread(by_chain), modes, watchers.stopwatch.read())


def _origin_after(old: Sample, chain: int, bound: BoundModel, room: int) -> Origin:
    count, kept = old.series["prevalence"].shape[1], old.kept_draws.tolist()
    parameters = [{n: v[chain, i] for n, v in old.parameters.items()} for i in range(len(kept))]
    own = KeptDraws(
        bound,
        old.sense_probability,
        max(room, len(kept)),
        stride=kept[1] - kept[0] if len(kept) > 1 else count,
        count=count,
        kept=kept,
        parameters=parameters,
        parts={name: [values[chain]] for name, values in old.series.items()},
        probability_sum=old.sense_probability * count,
    )
    own.mark()
    return Origin(own, parameters[-1], old.paused[chain] if old.paused else None)


def _collected(group: ChainGroup, skipped: int, order: np.ndarray) -> Sample:
    kept_by_chain = group.kept_by_chain
    series = {name: _stacked(kept_by_chain, name, skipped) for name in kept_by_chain[0].parts}
    kept = np.array([draw - skipped for draw in kept_by_chain[0].kept if draw >= skipped])
    probability = np.mean([own.sense_probability_after(skipped) for own in kept_by_chain], axis=0)
    return Sample(
        series=series | {"prevalence": np.take(series["prevalence"], order, axis=-1)},
        parameters=_gather(kept_by_chain, order, len(kept)),
        kept_draws=kept,
        sense_probability=np.take(probability, order, axis=-1),
        paused=group.paused(),
    )


def _spread(by_chain: Sequence[np.ndarray]) -> float:
    return max(distance(one, other) for one in by_chain for other in by_chain)


def _judge(
    kept_by_chain: list[KeptDraws], merging: Merging | None, may_skip: bool
) -> tuple[int, Convergence]:
    """How many early draws to count as warm-up after all, and how well the rest agree.

    A chain can linger where its start left it for far longer than the warm-up. Dropping that
    stretch is much cheaper than sampling until it no longer shows.
    """
    halfway, is_easy = kept_by_chain[0].halfway_mark, kept_by_chain[0].bound.model.fixes_groups
    whole = assess_quickly(_watched(kept_by_chain, merging), independent=is_easy)
    if whole.reached or is_easy or not may_skip or not halfway:
        return 0, whole
    later = assess_quickly(_watched(kept_by_chain, merging, halfway))
    return (halfway, later) if later.shortfall < whole.shortfall else (0, whole)


def _watched(
    kept_by_chain: list[KeptDraws], merging: Merging | None, skipped: int = 0
) -> np.ndarray:
    shares, log_likelihood = (
        _stacked(kept_by_chain, name, skipped) for name in ("prevalence", "log_likelihood")
    )
    of_groups, bound = watched(shares, log_likelihood), kept_by_chain[0].bound
    if not merging:
        return of_groups
    by_chain = [own.sense_probability_after(skipped) for own in kept_by_chain]
    sense = merging(bound, np.mean(by_chain, axis=0))
    merged = watched(shares @ np.eye(sense.max() + 1, dtype=shares.dtype)[sense], log_likelihood)
    if not bound.model.fixes_groups:
        return merged
    # Fixed groups settle as soon as their sums do, and the reader is sent to them.
    return np.concatenate([own.reshape(*shares.shape[:2], -1) for own in (of_groups, merged)], -1)


def _stacked(kept_by_chain: list[KeptDraws], name: str, skipped: int) -> np.ndarray:
    return np.stack([own.series(name)[skipped:] for own in kept_by_chain])


def _word_budget(settings: Settings, mode: Mode) -> tuple[int, int]:
    """How many whole parameter sets a chain may keep, and the stride that it starts with."""
    affordable = int(_WORD_DRAW_BYTES // sum(value.nbytes for value in mode.position(0).values()))
    wanted = settings.word_draws or (affordable if settings.draws else min(affordable, _WORD_DRAWS))
    room = max(wanted // settings.chains, 2)
    return room, math.ceil(settings.draws / room) if settings.draws else 1


def _gather(kept_by_chain: list[KeptDraws], order: np.ndarray, kept: int) -> Sites:
    """Move the last `kept` draws into one array for each site, without holding two copies."""
    first, axes = kept_by_chain[0].parameters, kept_by_chain[0].bound.model.axes
    shape = (len(kept_by_chain), kept)
    gathered = {name: np.empty(shape + v.shape, v.dtype) for name, v in first[0].items()}
    for chain, own in enumerate(kept_by_chain):
        for draw in reversed(range(shape[1])):
            for name, value in reordered(own.parameters.pop(), axes, order).items():
                gathered[name][chain, draw] = value
    return gathered
