"""Trials: short chains from many starts, each boiled down to what the search for modes needs."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import numpy as np

from disc_jax.inference.bound_model import BoundModel
from disc_jax.inference.chains.kept_draws import KeptDraws
from disc_jax.inference.chains.runner import Chain, Runner, chain_key
from disc_jax.inference.checkpoint import Checkpoint
from disc_jax.inference.relabel import best_order, distance, reordered
from disc_jax.inference.request import Settings
from disc_jax.models.counts import Sites
from disc_jax.progress import Progress
from disc_jax.samplers import JointHMC

_WARMUP = 48
_FIRST_DRAWS = 40
_WORD_DRAWS = 8
_WORD_DRAW_VALUES = 4_000_000


class Stage(NamedTuple):
    name: str  # for the progress bar, and in a checkpoint
    draws: int
    key: int  # which keeps its random numbers apart


COMPARING = Stage("Comparing the readings", 160, 1)
ON_ALL_USES = Stage("Trying them on all the uses", _FIRST_DRAWS, 2)


@dataclasses.dataclass(frozen=True, eq=False)
class Trial:
    """What one short chain found. A checkpoint holds these fields by name."""

    start: int
    log_likelihood: np.ndarray  # [draw]
    sense_probability: np.ndarray  # [snippet, sense]
    word_probability: np.ndarray  # [sense, word]
    noise: float  # the distance between the two halves of its own run
    overfit: float  # half the variance of each snippet's log-likelihood, summed
    pace: float  # accepted moves for each gradient
    end: Sites


class TrialRunner:
    """Runs trials, and drops each chain when it ends: on a large model, all would not fit."""

    def __init__(
        self, bound: BoundModel, settings: Settings, progress: Progress, checkpoint: Checkpoint
    ) -> None:
        self._bound, self._settings = bound, settings
        self._progress, self._checkpoint = progress, checkpoint
        self._runner = self._runner_on(bound)

    def from_random_starts(self) -> list[Trial]:
        starts = range(self._settings.starts)
        prepared = self._prepared(starts[::2])

        def work(batch: Sequence[int]) -> list[dict[str, Any]]:
            chains = [self._runner.start(self._key(i), prepared.pop(i, None)) for i in batch]
            return self._run_trials(batch, chains, _FIRST_DRAWS)

        found = self._once_each("Looking for senses", self._runner, work, starts, _FIRST_DRAWS)
        return [Trial(**fields) for fields in found]

    def from_places(self, stage: Stage, places: dict[int, Sites]) -> list[Trial]:
        def work(batch: Sequence[int]) -> list[dict[str, Any]]:
            chains = [self._runner.start(self._key(i, stage.key), places[i]) for i in batch]
            return self._run_trials(batch, chains, stage.draws)

        found = self._once_each(stage.name, self._runner, work, [*places], stage.draws)
        return [Trial(**fields) for fields in found]

    def _prepared(self, starts: Sequence[int]) -> dict[int, Sites]:
        """A place for each of these starts from a simpler posterior, if there is one.

        A few labels cannot turn senses round once they have formed. So these starts find their
        senses unguided, and then put them in the order that suits the guidance.
        """
        bound, precursor = self._bound, self._bound.model.precursor()
        if bound.model.fixes_groups or (precursor is None and bound.guidance is None):
            return {}
        simpler = BoundModel(precursor or bound.model, bound.data, given_bases=bound.bases)
        runner = self._runner_on(simpler)

        def place(draws: Any) -> Sites:
            draw = jax.tree.map(lambda values: np.array(values[0]), draws)
            if bound.guidance is None:
                return draw.sites
            order = best_order(draw.outcome.sense_probability, np.exp(bound.guidance.T))
            return reordered(draw.sites, simpler.model.axes, order)

        def work(batch: Sequence[int]) -> list[Sites]:
            chains = [runner.start(chain_key(int(self._key(i)[0]))) for i in batch]
            runner.warm_up(chains)
            return [place(draws) for draws in next(runner.sample(chains, 1))]

        places = self._once_each("Choosing starts", runner, work, starts, 0)
        return {
            start: bound.model.from_precursor(sites, simpler.unguided_counts)
            for start, sites in zip(starts, places, strict=True)
        }

    def _run_trials(
        self, starts: Sequence[int], chains: list[Chain], draws: int
    ) -> list[dict[str, Any]]:
        runner, bound = self._runner, self._bound
        runner.warm_up(chains)
        room = int(np.clip(_WORD_DRAW_VALUES // bound.parameter_count, 2, _WORD_DRAWS))
        kept_by_chain = [
            KeptDraws(bound, np.array(first.outcome.sense_probability[0]), room=room)
            for first in next(runner.sample(chains, 1))
        ]
        moments = np.zeros((len(chains), 2, 2, len(bound.data)))  # by half, then by power
        for half in range(2):
            for kept_draws in kept_by_chain if half else ():
                kept_draws.pivot = kept_draws.sense_probability
            for chunks in runner.sample(chains, draws // 2):
                for kept_draws, sums, chunk in zip(kept_by_chain, moments, chunks, strict=True):
                    kept_draws.add(chunk)
                    each = np.asarray(chunk.outcome.snippet_log_likelihood, float)
                    sums[half] += np.stack([each.sum(0), (each**2).sum(0)]) / (draws // 2)
        return [vars(_summary(*each)) for each in zip(starts, kept_by_chain, moments, strict=True)]

    def _once_each(
        self,
        stage: str,
        runner: Runner,
        work: Callable[[Sequence[int]], list[Any]],
        starts: Sequence[int],
        draws: int,
    ) -> list[Any]:
        """The result of `work` for each start, from the checkpoint where it is there."""
        checkpoint = self._checkpoint.within(stage)
        results = {start: checkpoint.get(str(start)) for start in starts}
        left = [start for start in starts if results[start] is None]

        def run(batch: Sequence[int]) -> None:
            results.update(zip(batch, work(batch), strict=True))
            checkpoint.put({str(start): results[start] for start in batch})

        self._progress.stage(stage, len(left) * (_WARMUP + draws + 1))
        if left:  # or every thread would compile it
            runner.compile([runner.start(self._key(i)) for i in runner.batches(left)[0]])
        runner.each(run, left)
        return [results[start] for start in starts]

    def _runner_on(self, bound: BoundModel) -> Runner:
        # Kept momentum would slow the log-likelihood, by which the starts are ranked.
        sampler = dataclasses.replace(JointHMC.suited_to(bound.model), persistence=0)
        return Runner(bound, sampler, _WARMUP, self._progress.advance, self._settings.vectorized)

    def _key(self, *path: int) -> np.ndarray:
        return chain_key(self._settings.seed, 0, *path)


def _summary(start: int, kept_draws: KeptDraws, moments: np.ndarray) -> Trial:
    """The pivot of `kept_draws` is the mean of their first half."""
    whole, first_half = kept_draws.sense_probability, kept_draws.pivot
    return Trial(
        start,
        kept_draws.series("log_likelihood"),
        whole,
        kept_draws.bound.mean_word_probability(kept_draws.parameters, whole).mean(1),
        noise=distance(first_half, 2 * whole - first_half),
        # The halves' product estimates the squared mean without the bias of a short run.
        overfit=float((moments[:, 1].mean(0) - moments[0, 0] * moments[1, 0]).sum() / 2),
        pace=float(kept_draws.series("acceptance_rate").sum() / kept_draws.series("n_steps").sum()),
        end=kept_draws.parameters[-1],
    )
