"""The time of one gradient, beside a floor from this processor's own rates, and as data grow."""

import functools
import time
from collections.abc import Callable
from typing import Any

import jax
import numpy as np

import disc_jax as dj
from benchmarks.common import Bench
from benchmarks.speed import corpora
from disc_jax.inference import compiling
from disc_jax.models.density import log_density


def core_seconds(work: Callable[[], Any], repeats: int) -> float:
    """For one call, in the best of five rounds."""
    rounds = []
    for _ in range(5):
        began = time.process_time()
        for _ in range(repeats):
            work()
        rounds.append((time.process_time() - began) / repeats)
    return min(rounds)


def unit_costs() -> dict[str, float]:
    """NumPy's seconds for one operation, on float32 arrays that stay in the cache."""
    values, out = np.ones((2, 16_384), np.float32)
    places = np.random.default_rng(0).integers(1024, size=len(values))
    square = np.ones((64, 64), np.float32)
    work = {
        "exp": (lambda: np.exp(values, out=out), len(values)),
        "look-up": (lambda: np.take(values, places, out=out, mode="clip"), len(values)),
        "add": (lambda: np.add(values, values, out=out), len(values)),
        "multiply-add": (lambda: square @ square, 64**3),
    }
    return {name: core_seconds(call, 2000) / size for name, (call, size) in work.items()}


def operations(data: dj.Snippets, senses: int) -> dict[str, float]:
    """The least that DiSC's gradient must do, forward and back."""
    periods, words = len(data.periods), len(data.vocabulary)
    rows = senses + periods
    return {
        "exp": rows * words + senses * len(data),
        "look-up": 2 * (senses - 1) * len(data.word_ids) + 2 * senses * len(data),
        "add": 6 * rows * words + 6 * senses * len(data),
        "multiply-add": (3 * senses * periods + 2 * rows**2) * words,  # Z, and the coordinates
    }


def _in_a_loop(model: Any, repeats: int, counts: Any, coordinates: Any, start: Any) -> Any:
    """As a sampler calls it: from compiled code, each after the last."""
    gradient = jax.grad(functools.partial(log_density, model, counts, coordinates))
    return jax.lax.fori_loop(0, repeats, lambda _, x: x + 1e-9 * gradient(x), start)


def measure(name: str, data: dj.Snippets, model: dj.DiSC, costs: dict[str, float]) -> dict:
    counts = model.encode(data).padded()
    coordinates = model.coordinates(counts)
    given = jax.device_put((counts, coordinates, np.zeros(coordinates.size, np.float32)))
    tokens = len(data.word_ids)
    parameters = (model.senses + len(data.periods)) * len(data.vocabulary)
    repeats = max(10_000_000 // (tokens + parameters), 5)
    loop = compiling.program(_in_a_loop, model, repeats, like=given, options=compiling.ONE_THREAD)
    seconds = core_seconds(lambda: loop(*given).block_until_ready(), 1) / repeats
    floor = sum(costs[kind] * number for kind, number in operations(data, model.senses).items())
    return {
        "data": name,
        "tokens": tokens,
        "parameters": parameters,
        "µs": 1e6 * seconds,
        "floor µs": 1e6 * floor,
        "times the floor": seconds / floor,
        "ns a token or parameter": 1e9 * seconds / (tokens + parameters),
    }


def run(bench: Bench) -> None:
    costs = unit_costs()
    bench.show("unit_costs", [{f"{kind} ns": 1e9 * cost for kind, cost in costs.items()}])
    rows = [measure("bank", dj.datasets.load("bank"), dj.DiSC(2), costs)]
    for size in corpora.sizes(bench.quick):
        model, truth = corpora.simulated(size)
        rows.append(measure(size, truth.data, model, costs))
    bench.show("gradient", rows)
