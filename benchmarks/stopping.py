"""Whether "converged" can be believed, and how long hard fits need. It counts, and times nothing.

`known-modes` needs no data. `gasc` needs the published kosmos set.
"""

import pandas as pd

import disc_jax as dj
from benchmarks import known_modes
from benchmarks.common import Bench, begin
from disc_jax.inference.convergence import assess

RUNS, GASC_SEEDS, GASC_CAP = 40, 5, 60_000
FORECAST_FROM = (1000, 2000, 5000, 10_000)  # draws


def rival_modes(bench: Bench) -> None:
    """Default fits from many seeds, of each posterior whose modes are known."""
    rows = []
    for name, posterior in [*known_modes.POSTERIORS.items()][: 1 if bench.quick else None]:
        data = known_modes.snippets(posterior.topics)
        fits = (bench.fit(data, dj.DiSC(2), seed=n) for n in range(1 if bench.quick else RUNS))
        counts = pd.DataFrame(known_modes.outcome(fit, posterior) for fit in fits).sum()
        masses = known_modes.masses(data, 200 if bench.quick else 40_000).round(2)
        rows.append({"posterior": name, "masses": str(masses), **counts})
        print(rows[-1], flush=True)
    bench.show("known-modes", rows)


def gasc(bench: Bench) -> None:
    """GASC on kosmos, beside what the warning would have forecast had it stopped sooner."""
    rows, data = [], dj.datasets.load("kosmos")
    for seed in range(1 if bench.quick else GASC_SEEDS):
        fit = bench.fit(data, dj.GASC(3), seed=seed, max_draws=GASC_CAP)
        checks, draws = fit.diagnostics, fit.draws("prevalence").to_numpy()
        row = {"seed": seed, "converged": checks.converged, "draws": checks.draws}
        row |= {"rhat": checks.max_rhat, "brier": fit.score().brier, "modes": len(fit.modes)}
        for early in (n for n in FORECAST_FROM if n < checks.draws):
            row[f"forecast at {early}"] = assess(draws[:, :early]).draws_needed(early)
        rows.append(row | {"warnings": len(checks.warnings)})
        print(rows[-1], flush=True)
    bench.show("gasc", rows)


PARTS = {"known-modes": rival_modes, "gasc": gasc}

if __name__ == "__main__":
    bench = begin(__doc__, list(PARTS))
    for part in bench.parts:
        PARTS[part](bench)
