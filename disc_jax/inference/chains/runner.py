"""Running chains in chunks: each on a thread of its own, or many in one vectorised call."""

import dataclasses
import functools
import hashlib
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, Protocol, TypeVar

import jax
import numpy as np
from jax import Array

from disc_jax import hardware
from disc_jax.inference import compiling
from disc_jax.inference.chains.loop import Draws, advance, advance_together
from disc_jax.models import Model
from disc_jax.models.coordinates import Coordinates
from disc_jax.models.counts import Sites
from disc_jax.samplers.base import Sampler

_CHUNK_DRAWS = 32
_CHUNK_VALUES = 4_000_000
_BATCH_VALUES = 16_000_000
# Up to this many values in a draw, a chain is fastest on one thread.
_SMALL = 500_000
# The digest in a saved chain took the arrays in this order, which must stay for it to go on.
_DIGEST_ORDER = (
    *("token_word", "token_snippet", "token_period", "cell", "length", "is_snippet", "is_word"),
    *("word_counts", "snippet_counts", "log_allowed", "documents", "vectors"),
)

Item = TypeVar("Item")


class Target(Protocol):
    """A model bound to its data: a posterior that chains can run on."""

    @property
    def model(self) -> Any: ...

    def counts(self, *, pad: bool) -> Any: ...

    def outcome_size(self, counts: Any) -> int:
        """About how many values the outcome of one draw holds."""

    def cropped(self, sites: Sites) -> Sites: ...

    def cropped_outcome(self, outcome: Any) -> Any: ...


@dataclasses.dataclass
class Chain:
    state: Any
    key: np.ndarray
    iterations: int = 0


class Paused(NamedTuple):
    """A chain as plain values. Its `state` means something only under the same `layout`."""

    layout: str
    state: np.ndarray  # bytes
    key: np.ndarray
    iterations: int


def chain_key(seed: int, *path: int) -> np.ndarray:
    return np.random.SeedSequence(seed, spawn_key=path).generate_state(2)


def _init(model: Model, sampler: Sampler, problem: Any, sites: Sites) -> Any:
    return sampler.init(model, problem, sites)


def _to_sites(coordinates: Coordinates, position: Array) -> Sites:
    return coordinates.to_sites(position)[0]


def _place_in_digest(entry: tuple[Any, Array]) -> int:
    names = [getattr(key, "name", None) for key in entry[0][:4]]
    places = (_DIGEST_ORDER.index(name) for name in names if name in _DIGEST_ORDER)
    return next(places, len(_DIGEST_ORDER)) if names[0] == "counts" else len(_DIGEST_ORDER)


class _Abandoned(Exception):
    """Ends a thread's work after Ctrl-C or another thread's failure."""


class Runner:
    """Starts and advances the chains of one sampler on one bound.

    Chains move in batches, which `each` makes: of one chain, unless they are `vectorized`.
    """

    def __init__(
        self,
        bound: Target,
        sampler: Sampler,
        warmup: int,
        on_iterations: Callable[[int], None],
        vectorized: bool = False,
    ) -> None:
        self.bound, self.warmup, self._vectorized = bound, warmup, vectorized
        model, counts = bound.model.without_data(), bound.counts(pad=sampler.takes_padding)
        self._coordinates = bound.model.coordinates(counts)
        self._counts = jax.device_put(counts)
        self._problem = jax.device_put(sampler.prepare(bound.model, counts, warmup))
        values = self._coordinates.size + bound.outcome_size(counts)
        self._room = int(np.clip(_CHUNK_VALUES // values, 1, _CHUNK_DRAWS))
        self._width = max(_BATCH_VALUES // (values * self._room), 1) if vectorized else 1
        self._on_iterations = on_iterations
        self._abandoned = threading.Event()

        program = functools.partial(compiling.program, like=(self._problem, self._counts))
        self._to_sites = compiling.program(
            _to_sites, like=self._coordinates, options=compiling.HASTY
        )
        self._init = program(_init, model, sampler.as_compiled(), options=compiling.HASTY)
        self._advance = program(
            advance_together if vectorized else advance,
            *(model, sampler.as_compiled(), self._room),
            options=compiling.ONE_THREAD if values <= _SMALL and not vectorized else (),
        )

    def start(self, key: np.ndarray, sites: Sites | None = None) -> Chain:
        """Begin at `sites`, or at random."""
        position = np.random.default_rng(key).standard_normal(self._coordinates.size)
        padded = jax.tree.map(np.array, self._to_sites(self._coordinates, position))
        for name, inner in self.bound.cropped(padded).items() if sites else ():
            inner[...] = sites[name]  # type: ignore[index]
        return Chain(self._init(self._problem, padded), key)

    def pause(self, chain: Chain) -> Paused:
        leaves = [np.ravel(leaf).view(np.uint8) for leaf in jax.tree.leaves(chain.state)]
        return Paused(self._layout(chain), np.concatenate(leaves), chain.key, chain.iterations)

    def resume(self, paused: Paused, sites: Sites) -> Chain | None:
        """The chain, or None if another release, precision or machine paused it."""
        blank = self.start(paused.key, sites)
        if paused.layout != self._layout(blank):
            return None
        leaves, structure = jax.tree.flatten(blank.state)
        parts = np.split(paused.state, np.cumsum([leaf.nbytes for leaf in leaves])[:-1])
        values = [
            np.frombuffer(part.tobytes(), leaf.dtype).reshape(leaf.shape)
            for part, leaf in zip(parts, leaves, strict=True)
        ]
        return Chain(
            jax.device_put(jax.tree.unflatten(structure, values)), paused.key, paused.iterations
        )

    def compile(self, batch: Sequence[Chain]) -> None:
        self._run(batch, 0, 1)

    def warm_up(
        self, batch: Sequence[Chain], after_chunk: Callable[[], None] = lambda: None
    ) -> None:
        while (left := self.warmup - batch[0].iterations) > 0:
            self._run(batch, 1, min(self._room, left))
            after_chunk()

    def sample(self, batch: Sequence[Chain], draws: int, thin: int = 1) -> Iterator[list[Draws]]:
        """Chunks of draws, one for each chain of the batch."""
        chunk = int(np.clip(8 * self._room // thin, 1, self._room))
        for done in range(0, draws, chunk):
            yield self._run(batch, min(chunk, draws - done), thin)

    def batches(self, items: Sequence[Item]) -> list[Sequence[Item]]:
        return [items[first : first + self._width] for first in range(0, len(items), self._width)]

    def each(self, work: Callable[[Sequence[Item]], None], items: Sequence[Item]) -> None:
        """Do `work` on each batch, in threads, which need no extra JAX devices as `pmap` would."""
        with ThreadPoolExecutor(1 if self._vectorized else hardware.usable_cores()) as pool:
            try:
                list(pool.map(hardware.as_in_this_thread(work), self.batches(items)))
            except BaseException:
                self._abandoned.set()
                raise

    def _run(self, batch: Sequence[Chain], draws: int, thin: int) -> list[Draws]:
        if self._abandoned.is_set():
            raise _Abandoned
        schedule = np.array([batch[0].iterations, draws, thin], np.int32)
        run = functools.partial(self._advance, self._problem, self._counts, schedule)
        if self._vectorized:
            results = run([chain.state for chain in batch], [chain.key for chain in batch])
        else:
            results = [run(chain.state, chain.key) for chain in batch]
        chunks = [self._without_padding(kept, draws) for _, kept in results]
        for chain, (state, _) in zip(batch, results, strict=True):
            chain.state, chain.iterations = state, chain.iterations + draws * thin
        self._on_iterations(len(batch) * draws * thin)
        return chunks

    def _without_padding(self, kept: Draws, draws: int) -> Draws:
        sites, result, info = jax.tree.map(lambda array: np.asarray(array)[:draws], kept)
        return Draws(self.bound.cropped(sites), self.bound.cropped_outcome(result), info)

    def _layout(self, chain: Chain) -> str:
        """A digest of the state's shapes and coordinates, whose signs differ between machines."""
        shapes = repr(compiling.shapes_of(chain.state)).encode()
        return hashlib.sha256(self._problem_digest + shapes).hexdigest()

    @functools.cached_property
    def _problem_digest(self) -> bytes:
        digest = hashlib.sha256()
        for _, leaf in sorted(jax.tree.leaves_with_path(self._problem), key=_place_in_digest):
            digest.update(np.asarray(leaf).tobytes())
        return digest.digest()
