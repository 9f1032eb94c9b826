"""What the benchmarks share: options, fits, the paper's measure of speed, and output."""

import argparse
import dataclasses
import importlib.metadata
import platform
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import disc_jax as dj
from benchmarks.machine import add_device_option, use_device
from disc_jax.hardware import usable_cores
from disc_jax.inference import arviz_adapter
from disc_jax.models import Model

# Enough to run every line, and no more. Figures from quick mode mean nothing.
QUICK_FIT = {"starts": 1, "chains": 2, "warmup": 10, "draws": 16, "thin": 1}
TOP_WORDS = 20


@dataclasses.dataclass
class Bench:
    quick: bool
    out: Path
    parts: list[str]
    device: str

    def fit(self, data: dj.Snippets, model: Model, **settings: Any) -> dj.Fit:
        """A default fit. Its warnings are not raised, because the tables show convergence."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", dj.FitWarning)
            chosen = settings | QUICK_FIT if self.quick else settings
            return dj.fit(data, model, progress=False, **chosen)

    def scored(self, data: dj.Snippets, model: Model, **settings: Any) -> tuple[dj.Fit, dict]:
        """A fit, and its row for a table."""
        began = time.perf_counter()
        fit = self.fit(data, model, **settings)
        seconds, checks = time.perf_counter() - began, fit.diagnostics
        return fit, {
            "model": model.name,
            "brier": fit.score().brier,
            "converged": checks.converged,
            "rhat": checks.max_rhat,
            "ess": round(checks.min_ess),
            "draws": checks.draws,
            "starts in mode": int(fit.modes["starts"][0]),
            "modes": len(fit.modes),
            "seconds": round(seconds),
        }

    def save(self, name: str, rows: Any) -> pd.DataFrame:
        table = pd.DataFrame(rows)
        table.assign(device=self.device).to_csv(self.out / f"{name}.csv", index=False)
        return table

    def show(self, name: str, rows: Any) -> None:
        table = self.save(name, rows)
        print(f"\n{name}\n{table.to_string(index=False, float_format='{:.4g}'.format)}", flush=True)


def begin(description: str | None, parts: list[str]) -> Bench:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="only check that everything runs")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--out", type=Path, default=Path("benchmark-output"))
    add_device_option(parser)
    options = parser.parse_args()
    device = use_device(options.device)
    out = options.out / "quick" if options.quick else options.out
    out.mkdir(parents=True, exist_ok=True)
    versions = (f"{name} {importlib.metadata.version(name)}" for name in ("jax", "numpyro"))
    python = f"Python {platform.python_version()}"
    print(", ".join([device, f"{usable_cores()} cores", python, *versions]))
    return Bench(options.quick, out, options.only, device)


def by_label(fit: dj.Fit, extra: str = "merge") -> dj.Fit:
    """The fit with each sense named after its label. Labels only name; they choose nothing."""
    matching = fit.score(extra=extra).matching
    return fit.name_senses({sense: label for sense, label in matching.items() if label})


def top_word_draws(fit: dj.Fit) -> np.ndarray:
    """[chain, draw, sense, period, rank]: ψ̃ of each sense's own most probable words."""
    top = fit.top_words(TOP_WORDS)
    draws = fit.draws("word_probability", words=list(dict.fromkeys(top["word"])))
    own = [
        draws.sel(sense=sense, word=list(rows["word"])).to_numpy()
        for sense, rows in top.groupby("sense", sort=False)
    ]
    return np.stack(own, axis=2)


def rates(name: str, draws: np.ndarray, seconds: float) -> dict[str, float]:
    """Bulk ESS for each of `seconds`: the median parameter, the quartiles and the worst."""
    return spread(name, arviz_adapter.ess(draws) / seconds)


def spread(name: str, rate: np.ndarray) -> dict[str, float]:
    rate = np.nan_to_num(rate)
    points = {"": 50, " q1": 25, " q3": 75, " worst": 0}
    return {name + suffix: float(np.percentile(rate, point)) for suffix, point in points.items()}
