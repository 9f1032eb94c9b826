"""The one driver: search for modes, warm up chains in one, then sample until they agree.

Every draw after the warm-up is judged and kept. Chains that disagreed at first can all fall into
one of two rival modes by luck, so a rule that dropped a stretch or began again would call that luck
convergence.
"""

import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from disc_jax.errors import InputError
from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.group import ChainGroup, Origin
from disc_jax.inference.chains.kept_draws import Kept, KeptDraws
from disc_jax.inference.chains.runner import Paused
from disc_jax.inference.checkpoint import Checkpoint
from disc_jax.inference.convergence import Convergence, assess, assess_quickly, watched
from disc_jax.inference.relabel import by_size, distance, reordered
from disc_jax.inference.request import Merging, Request, Settings
from disc_jax.inference.search.modes import Mode, find_modes
from disc_jax.inference.watchers import Stopwatch, Watchers
from disc_jax.models.counts import Sites
from disc_jax.progress import Progress

_FIRST_DRAWS = 1000  # over all chains
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 1.6  # of the chains, between two judgements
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
    """Warm up the chains at the ends of the mode's trials, and sample it."""
    bound, settings, mode = request.bound, request.settings, modes[request.mode - 1]
    room, stride = _word_budget(settings, mode)
    origins = [
        Origin(
            KeptDraws(bound, mode.sense_probability, room=room, stride=stride), mode.position(chain)
        )
        for chain in range(settings.chains)
    ]
    group = ChainGroup(bound, request.sampler, settings, origins, watchers)
    group.warm_up()
    convergence = sample_until_settled(
        group,
        settings,
        lambda: _watched(group.kept_by_chain, request.merging),
        watchers.checkpoint,
        are_independent=bound.model.fixes_groups,
    )
    by_chain = [kept.sense_probability for kept in group.kept_by_chain]
    sample = _collected(group, by_size(np.mean(by_chain, axis=0), bound.fixed))
    return Run(sample, convergence, _spread(by_chain), modes, watchers.stopwatch.read())


def sample_until_settled(
    group: ChainGroup[Any],
    settings: Settings,
    watch: Callable[[], np.ndarray],
    checkpoint: Checkpoint,
    *,
    are_independent: bool,
) -> Convergence:
    """Lengthen the chains until they agree on `watch()`, or have as many draws as were allowed."""
    last = settings.draws or settings.max_draws
    first = settings.draws or min(max(_FIRST_DRAWS // settings.chains, 100), last)
    goal = checkpoint.get("goal") or first
    while True:
        checkpoint.put({"goal": goal})
        group.sample_to(goal)
        draws = watch()
        if goal == last:
            return assess(draws)
        convergence = assess_quickly(draws, independent=are_independent)
        if convergence.reached:
            return convergence
        # Among nearly independent draws, a shortfall is mostly chance.
        wanted = _LEAST_GROWTH if are_independent else 1.1 * convergence.shortfall
        goal = min(math.ceil(goal * np.clip(wanted, _LEAST_GROWTH, _MOST_GROWTH)), last)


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
    # The old draws were pooled over the chains, so only the new ones can show how those differ.
    pooled = old.sense_probability * count
    by_chain = [(kept.probability_sum - pooled) / draws for kept in group.kept_by_chain]
    sample = _collected(group, np.arange(bound.model.senses))
    return Run(sample, convergence, _spread(by_chain), modes, watchers.stopwatch.read())


def _origin_after(old: Sample, chain: int, bound: BoundModel, room: int) -> Origin[KeptDraws]:
    count, kept = old.series["prevalence"].shape[1], old.kept_draws.tolist()
    parameters = [{n: v[chain, i] for n, v in old.parameters.items()} for i in range(len(kept))]
    so_far = KeptDraws(
        bound,
        old.sense_probability,
        room=max(room, len(kept)),
        stride=kept[1] - kept[0] if len(kept) > 1 else count,
        count=count,
        kept=kept,
        parameters=parameters,
        parts={name: [values[chain]] for name, values in old.series.items()},
        probability_sum=old.sense_probability * count,
    )
    return Origin(so_far, parameters[-1], old.paused[chain] if old.paused else None)


def _collected(group: ChainGroup[KeptDraws], order: np.ndarray) -> Sample:
    """The draws of all the chains, with their senses in `order`."""
    kept_by_chain = group.kept_by_chain
    series = {name: stacked(kept_by_chain, name) for name in kept_by_chain[0].parts}
    probability = np.mean([kept.sense_probability for kept in kept_by_chain], axis=0)
    return Sample(
        series=series | {"prevalence": np.take(series["prevalence"], order, axis=-1)},
        parameters=_gather(kept_by_chain, order),
        kept_draws=np.array(kept_by_chain[0].kept),
        sense_probability=np.take(probability, order, axis=-1),
        paused=group.paused(),
    )


def _spread(by_chain: Sequence[np.ndarray]) -> float:
    return max(distance(one, other) for one in by_chain for other in by_chain)


def _watched(kept_by_chain: list[KeptDraws], merging: Merging | None) -> np.ndarray:
    """The [chain, draw, ...] values that must converge."""
    shares, bound = stacked(kept_by_chain, "prevalence"), kept_by_chain[0].bound
    log_likelihood = stacked(kept_by_chain, "log_likelihood")
    of_groups = watched(shares, log_likelihood)
    if not merging:
        return of_groups
    sense = merging(bound, np.mean([kept.sense_probability for kept in kept_by_chain], axis=0))
    merged = watched(shares @ np.eye(sense.max() + 1, dtype=shares.dtype)[sense], log_likelihood)
    if not bound.model.fixes_groups:
        return merged
    # Fixed groups settle as soon as their sums do, and the reader is sent to them.
    return np.concatenate([part.reshape(*shares.shape[:2], -1) for part in (of_groups, merged)], -1)


def stacked(kept_by_chain: Sequence[Kept], name: str) -> np.ndarray:
    return np.stack([kept.series(name) for kept in kept_by_chain])


def _word_budget(settings: Settings, mode: Mode) -> tuple[int, int]:
    """How many whole parameter sets a chain may keep, and the stride that it starts with."""
    affordable = int(_WORD_DRAW_BYTES // sum(value.nbytes for value in mode.position(0).values()))
    wanted = settings.word_draws or (affordable if settings.draws else min(affordable, _WORD_DRAWS))
    room = max(wanted // settings.chains, 2)
    return room, math.ceil(settings.draws / room) if settings.draws else 1


def _gather(kept_by_chain: list[KeptDraws], order: np.ndarray) -> Sites:
    """Move the kept parameters into one array for each site, without holding two copies."""
    first, axes = kept_by_chain[0].parameters, kept_by_chain[0].bound.model.axes
    shape = (len(kept_by_chain), len(first))
    gathered = {name: np.empty(shape + v.shape, v.dtype) for name, v in first[0].items()}
    for chain, kept in enumerate(kept_by_chain):
        for draw in reversed(range(shape[1])):
            for name, value in reordered(kept.parameters.pop(), axes, order).items():
                gathered[name][chain, draw] = value
    return gathered
