"""Whether default fits of ordinary words converge, and the core-seconds that they take."""

import time

import disc_jax as dj
from benchmarks.accuracy.shared import some
from benchmarks.common import Bench
from disc_jax.models import Model

WORDS = "address bill board capital charge figure force line plant race spirit stock"


def measure(bench: Bench, data: dj.Snippets, model: Model) -> dict:
    began = time.process_time()
    checks = bench.fit(data, model).diagnostics
    return {
        "word": data.target,
        "uses": len(data),
        "converged": checks.converged,
        "rhat": checks.max_rhat,
        "ess": round(checks.min_ess),
        "draws": checks.draws,
        "rival named": any(text.startswith("Another way") for text in checks.warnings),
        "core-seconds": time.process_time() - began,
    }


def run(bench: Bench) -> None:
    words = some(bench, WORDS.split())
    found = dj.read_many(dj.datasets.demo_corpus(), words, period=30, progress=False)
    bench.show("ordinary", [measure(bench, data, dj.DiSC(3)) for data in found.values()])
