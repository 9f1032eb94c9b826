"""One side of the race from a cold start. It imports nothing heavy before its clock runs.

python -m benchmarks.speed.cold_process DATA SENSES QUICK [ESS PATIENCE]
"""

import collections
import itertools
import json
import sys
import time
from typing import Any


def ours(name: str, senses: int, quick: bool) -> dict[str, float]:
    clock = [time.perf_counter()]
    import jax.monitoring

    import disc_jax as dj

    fit, compiling = dj.fit, collections.Counter()
    jax.monitoring.register_event_duration_secs_listener(
        lambda event, seconds, **_: compiling.update({event: seconds})
    )
    clock.append(time.perf_counter())
    data = dj.datasets.load(name)
    clock.append(time.perf_counter())
    checks = fit(data, dj.DiSC(senses), **({"starts": 1, "draws": 8} if quick else {})).diagnostics
    clock.append(time.perf_counter())
    stages = {
        "search": checks.search_seconds,
        "warm-up": checks.warmup_seconds,
        "sampling": checks.sampling_seconds,
    }
    return {
        "ess": checks.min_ess,
        "converged": checks.converged,
        "imports": clock[1] - clock[0],
        "reading": clock[2] - clock[1],
        **stages,
        "diagnostics": clock[3] - clock[2] - sum(stages.values()),
        "XLA compiling, within these": compiling["/jax/core/compile/backend_compile_duration"],
    }


def baseline(name: str, senses: int, quick: bool, ess: float, patience: float) -> dict[str, float]:
    """Four chains, until every prevalence has that ESS or time runs out.

    Also when their separate ESS first add up to it, which needs no agreement between them.
    """
    began = time.perf_counter()
    from concurrent.futures import ThreadPoolExecutor

    import jax
    import numpy as np
    from scipy.special import softmax

    import disc_jax as dj
    from benchmarks.speed.baseline import CHUNK, WARMUP, Baseline
    from disc_jax.inference import arviz_adapter

    warmup = CHUNK if quick else WARMUP
    runner = Baseline(dj.datasets.load(name), dj.DiSC(senses), warmup)
    states, kept, reached = [runner.start(seed) for seed in range(1 if quick else 4)], [], 0.0
    apart = 0.0
    runner.advance.lower(states[0]).compile()
    with ThreadPoolExecutor(len(states)) as pool:
        while reached < ess and time.perf_counter() - began < patience:
            moved = pool.map(lambda state: jax.block_until_ready(runner.advance(state)), states)
            states, chunks = zip(*moved, strict=True)
            kept.append(np.stack([softmax(chunk["phi"], -1) for chunk in chunks]))
            draws = np.concatenate(kept, axis=1)[:, warmup:]
            if draws.shape[1] >= 5 * CHUNK:
                draws = np.stack([_matched(own, draws[0]) for own in draws])
                reached = float(arviz_adapter.ess(draws).min())
                if not apart and sum(arviz_adapter.ess(own[None]) for own in draws).min() >= ess:
                    apart = time.perf_counter() - began
    return {"ess": reached, "iterations": CHUNK * len(kept), "seconds, ESS added": apart}


def _matched(draws: Any, pivot: Any) -> Any:
    """[draw, genre, period, sense], with the senses in the order nearest to the pivot's."""
    orders = map(list, itertools.permutations(range(draws.shape[-1])))
    return draws[..., min(orders, key=lambda o: abs(draws.mean(0)[..., o] - pivot.mean(0)).sum())]


if __name__ == "__main__":
    name, *numbers = sys.argv[1:]
    side = baseline if len(numbers) > 2 else ours
    print(json.dumps(side(name, *map(json.loads, numbers))))
