"""Running chains: one compiled function, called in chunks from a thread for each core."""

import dataclasses
import functools
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from disc_jax.inference.target import Target
from disc_jax.models import Model
from disc_jax.models.coordinates import Coordinates, Sites
from disc_jax.models.counts import Counts
from disc_jax.models.density import Outcome, outcome
from disc_jax.samplers.base import Sampler, StepInfo

_CHUNK_DRAWS = 32
_CHUNK_VALUES = 4_000_000

Item = TypeVar("Item")


class Draws(NamedTuple):
    """Every array has the draw as its first axis."""

    sites: Sites
    outcome: Outcome
    info: StepInfo


@dataclasses.dataclass
class Chain:
    state: Any
    key: np.ndarray
    iterations: int = 0


def chain_key(seed: int, *path: int) -> np.ndarray:
    return np.random.SeedSequence(seed, spawn_key=path).generate_state(2)


@functools.partial(jax.jit, static_argnums=(0, 1))
def _init(model: Model, sampler: Sampler, problem: Any, sites: Sites) -> Any:
    return sampler.init(model, problem, sites)


@jax.jit
def _to_sites(coordinates: Coordinates, position: Array) -> Sites:
    return coordinates.to_sites(position)[0]


@functools.partial(jax.jit, static_argnums=(0, 1, 2))
def _advance(
    model: Model,
    sampler: Sampler,
    room: int,
    problem: Any,
    counts: Counts,
    state: Any,
    key: Array,
    schedule: Array,
) -> tuple[Any, Draws]:
    """Take `draws` draws, `thin` iterations apart. Neither number forces a new compilation."""
    done, draws, thin = schedule
    base_key = jax.random.wrap_key_data(key, impl="threefry2x32")
    no_info = StepInfo(jnp.zeros(()), jnp.zeros((), jnp.int32), jnp.array(False))

    def iterate(iteration: Array, carry: tuple[Any, StepInfo]) -> tuple[Any, StepInfo]:
        state, total = carry
        # A key for each iteration makes the draws independent of how the run is chunked.
        state, info = sampler.step(model, problem, state, jax.random.fold_in(base_key, iteration))
        return state, StepInfo(
            total.acceptance_rate + info.acceptance_rate / thin,
            total.n_steps + info.n_steps,
            total.diverging | info.diverging,
        )

    def describe(state: Any, info: StepInfo) -> Draws:
        sites = sampler.sites(problem, state)
        return Draws(sites, outcome(model, counts, sites), info)

    def draw(index: Array, carry: tuple[Any, Draws]) -> tuple[Any, Draws]:
        state, kept = carry
        first = done + index * thin
        state, info = lax.fori_loop(first, first + thin, iterate, (state, no_info))
        return state, jax.tree.map(lambda a, b: a.at[index].set(b), kept, describe(state, info))

    shapes = jax.eval_shape(describe, state, no_info)
    kept = jax.tree.map(lambda shape: jnp.zeros((room, *shape.shape), shape.dtype), shapes)
    return lax.fori_loop(0, draws, draw, (state, kept))


class _Abandoned(Exception):
    """Ends a thread's work after Ctrl-C or another thread's failure."""


class Runner:
    """Starts and advances the chains of one sampler on one target."""

    def __init__(
        self, target: Target, sampler: Sampler, warmup: int, on_iterations: Callable[[int], None]
    ) -> None:
        self.target, self.sampler, self.warmup = target, sampler, warmup
        self._model = target.model.without_data()
        counts = target.counts(pad=sampler.takes_padding)
        self._coordinates = target.model.coordinates(counts)
        self._counts = jax.device_put(counts)
        self._problem = jax.device_put(sampler.prepare(target.model, counts, warmup))
        values = self._coordinates.size + len(counts.length) * target.model.senses
        self._room = int(np.clip(_CHUNK_VALUES // values, 1, _CHUNK_DRAWS))
        self._on_iterations = on_iterations
        self._abandoned = threading.Event()

    def start(self, key: np.ndarray, sites: Sites | None = None) -> Chain:
        """Begin at `sites`, or at random."""
        position = np.random.default_rng(key).standard_normal(self._coordinates.size)
        padded = jax.tree.map(np.array, _to_sites(self._coordinates, position))
        for name, inner in self.target.cropped(padded).items() if sites else ():
            inner[...] = sites[name]  # type: ignore[index]
        return Chain(_init(self._model, self.sampler, self._problem, padded), key)

    def compile(self, chain: Chain) -> None:
        self._run(chain, 0, 1)

    def warm_up(self, chain: Chain) -> None:
        while chain.iterations < self.warmup:
            self._run(chain, 1, min(self._room, self.warmup - chain.iterations))

    def sample(self, chain: Chain, draws: int, thin: int = 1) -> Iterator[Draws]:
        chunk = int(np.clip(8 * self._room // thin, 1, self._room))
        for done in range(0, draws, chunk):
            yield self._run(chain, min(chunk, draws - done), thin)

    def each(self, work: Callable[[Item], None], items: Iterable[Item]) -> None:
        """Threads need no extra JAX devices, which a notebook could no longer ask for."""
        with ThreadPoolExecutor(usable_cores()) as pool:
            try:
                list(pool.map(work, items))
            except BaseException:
                self._abandoned.set()
                raise

    def _run(self, chain: Chain, draws: int, thin: int) -> Draws:
        if self._abandoned.is_set():
            raise _Abandoned
        schedule = np.array([chain.iterations, draws, thin], np.int32)
        fixed = (self._model, self.sampler, self._room, self._problem, self._counts)
        state, kept = _advance(*fixed, chain.state, chain.key, schedule)
        sites, result, info = jax.tree.map(lambda array: np.asarray(array)[:draws], kept)
        chain.state, chain.iterations = state, chain.iterations + draws * thin
        self._on_iterations(draws * thin)
        snippets = slice(len(self.target.data))
        result = result._replace(
            sense_probability=result.sense_probability[:, snippets],
            snippet_log_likelihood=result.snippet_log_likelihood[:, snippets],
        )
        return Draws(self.target.cropped(sites), result, info)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
