"""Whether "converged" can be believed, and how long hard fits need. It counts, and times nothing.

`apart` and `crossed` fit the posteriors of known_modes.py, whose chains never or sometimes cross
between modes. `mirrored` and `unlike` fit each of many random posteriors once. `gasc` fits
the published kosmos set.
"""

import functools

import pandas as pd

import disc_jax as dj
from benchmarks import known_modes, random_modes
from benchmarks.common import Bench, begin
from disc_jax.inference.convergence import assess

RUNS, RANDOM_CAP, GASC_SEEDS, GASC_CAP = 40, 2000, 5, 60_000
FORECAST_FROM = (1000, 2000, 5000, 10_000)  # draws


def rival_modes(bench: Bench, crossed: bool) -> None:
    """Default fits from many seeds, of each posterior whose modes are known."""
    rows = []
    names = [name for name in known_modes.POSTERIORS if ("crossed" in name) == crossed]
    for name in names[: 1 if bench.quick else None]:
        posterior = known_modes.POSTERIORS[name]
        data = known_modes.snippets(posterior.topics)
        fits = (bench.fit(data, dj.DiSC(2), seed=n) for n in range(1 if bench.quick else RUNS))
        counts = pd.DataFrame(known_modes.outcome(fit, posterior) for fit in fits).sum()
        masses = known_modes.masses(data, 200 if bench.quick else 40_000).round(2)
        rows.append({"posterior": name, "masses": str(masses), **counts.to_dict()})
        print(rows[-1], flush=True)
    bench.show("crossed" if crossed else "apart", rows)


def random_posteriors(bench: Bench, kind: str) -> None:
    rows = []
    for seed in range(1 if bench.quick else RUNS):
        posterior = getattr(random_modes, kind)(seed)
        data = known_modes.snippets(posterior.topics)
        fit = bench.fit(data, dj.DiSC(2), seed=seed, max_draws=RANDOM_CAP)
        rows.append({"topics": str(posterior.topics), **known_modes.outcome(fit, posterior)})
    counts = bench.save(f"{kind}_runs", rows).drop(columns="topics").sum()
    bench.show(kind, [counts.to_dict()])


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


PARTS = {
    "apart": functools.partial(rival_modes, crossed=False),
    "crossed": functools.partial(rival_modes, crossed=True),
    "mirrored": functools.partial(random_posteriors, kind="mirrored"),
    "unlike": functools.partial(random_posteriors, kind="unlike"),
    "gasc": gasc,
}

if __name__ == "__main__":
    bench = begin(__doc__, list(PARTS))
    for part in bench.parts:
        PARTS[part](bench)
