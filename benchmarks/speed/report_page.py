"""How long a report takes to write, open, search and answer, with few snippets and with many."""

import tempfile
import time
from pathlib import Path

import numpy as np

import disc_jax as dj
from benchmarks.browser import MISSING, start_chromium
from benchmarks.common import Bench

SIZES = (500, 50_000)
# Reading the height makes the browser lay the page out before the clock stops.
_TIMED_CHANGE = """
const [id, value, event] = arguments, control = document.getElementById(id);
const began = performance.now();
control.value = value;
control.dispatchEvent(new Event(event));
document.body.offsetHeight;
return performance.now() - began;
"""
_CHANGES = {
    "first search ms": ("search", "w", "input"),
    "next search ms": ("search", "war", "input"),
    "filter ms": ("sense", "1", "change"),
}
# The answers are by the use's sense, cut in two by its row, so that there are six to learn.
_TIMED_ANSWER = """
const row = rowAsked(), began = performance.now();
answer(() => choiceNamed(`${uses[row].sense} ${row % 2}`));
document.body.offsetHeight;
return performance.now() - began;
"""
_ANSWERS = 60


def real_snippets(size: int) -> dj.Snippets:
    """Only a word like "the" has so many uses in the demo corpus."""
    data = dj.read_snippets(dj.datasets.demo_corpus(), "the", cap=size)
    return data.filter(np.random.default_rng(0).permutation(len(data)) < size, min_count=5)


def run(bench: Bench) -> None:
    rows = []
    for size in SIZES[: 1 if bench.quick else None]:
        fit = bench.fit(real_snippets(size), dj.DiSC(3), starts=1, warmup=48, draws=50)
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            page = fit.report(Path(folder, "report.html"))
            row = {"snippets": len(fit.data), "writing s": time.perf_counter() - began}
            row["MB"] = page.stat().st_size / 2**20
            if (browser := start_chromium(Path(folder, "profile"))) is None:
                print(f"Skipped: {MISSING}.")
                return
            with browser:
                browser.get(page.as_uri())
                loading = "return performance.getEntriesByType('navigation')[0].duration"
                row["opening ms"] = browser.execute_script(loading)
                row |= {k: browser.execute_script(_TIMED_CHANGE, *v) for k, v in _CHANGES.items()}
                answers = [browser.execute_script(_TIMED_ANSWER) for _ in range(_ANSWERS)]
                row |= {"median answer ms": np.median(answers), "slowest answer ms": max(answers)}
        rows.append(row)
    bench.show("report", rows)
