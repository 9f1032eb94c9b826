"""Effective samples a core-second after warm-up: the default sampler and the textbook baseline."""

import numpy as np

import disc_jax as dj
from benchmarks.baseline import run_baseline
from benchmarks.common import begin, rates, top_word_draws


def main() -> None:
    bench = begin(__doc__, ["bank"])
    data, model = dj.datasets.load("bank"), dj.DiSC(senses=2)

    baseline = run_baseline(data, model, *((5, 16) if bench.quick else (500, 1000)))
    fit = bench.fit(data, model, draws=1000)
    ours, seconds = fit.draws("prevalence").to_numpy(), fit.diagnostics.sampling_cpu_seconds
    slow = rates("phi", baseline.prevalence, baseline.cpu_seconds)
    slow |= rates("psi", baseline.top_words, baseline.cpu_seconds)
    fast = rates("phi", ours, seconds) | rates("psi", top_word_draws(fit), seconds)
    ratio = {name: fast[name] / slow[name] if slow[name] else np.nan for name in fast}
    rows = {"textbook NUTS": slow, "joint-hmc": fast, "ratio": ratio}
    bench.show("speed", [{"sampler": name, **row} for name, row in rows.items()])

    means = ours.mean((0, 1)), baseline.prevalence.mean((0, 1))
    gap = min(np.abs(means[0] - other).max() for other in (means[1], means[1][..., ::-1]))
    print(f"Largest difference between their mean prevalences: {gap:.4f}")


if __name__ == "__main__":
    main()
