"""A hundred fits in one process: what they compile, and whether memory grows."""

import gc

import jax.monitoring
import numpy as np

import disc_jax as dj
from benchmarks.common import Bench
from benchmarks.machine import in_fresh_process, megabytes_now

SETTINGS = {"starts": 2, "draws": 100, "warmup": 50}


def word(number: int, periods: int) -> dj.Snippets:
    """Noise of a slightly different size each time. `simulate` would compile code of its own."""
    random = np.random.default_rng(number)
    snippets, words = random.integers(400, 440), random.integers(150, 200)
    tokens = [[f"w{n}" for n in row] for row in random.integers(words, size=(snippets, 4))]
    return dj.Snippets.from_tokens(tokens, time=np.arange(snippets) % periods)


def measure(bench: Bench, fits_of_a_shape: int) -> dict:
    events: list[str] = []
    jax.monitoring.register_event_duration_secs_listener(lambda name, *_, **__: events.append(name))
    row: dict = {"fits of one shape": fits_of_a_shape}
    for number in range(2 if bench.quick else 100):
        bench.fit(word(number, 2 + number // fits_of_a_shape), dj.DiSC(2), **SETTINGS).summary()
        if number == 0:
            events.clear()
        if number + 1 in (1, 10, 50, 75, 100):
            gc.collect()
            row[f"MB after {number + 1}"] = round(megabytes_now())
    return row | {"later compilations": sum("backend_compile" in name for name in events)}


def run(bench: Bench) -> None:
    cases = [100] if bench.quick else [100, 3]
    bench.show("many_fits", [in_fresh_process(measure, bench, case) for case in cases])
