"""Words a minute for `scan`, in a fresh process with an empty cache, from CSV file to page."""

import os
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import disc_jax as dj
from benchmarks.common import Bench
from benchmarks.machine import in_fresh_process, peak_megabytes

MIN_USES, WORDS = 20, 1000


def _timed(folder: Path, options: dict[str, Any]) -> dict[str, Any]:
    from disc_jax.ranking import scan

    os.environ["DISC_JAX_CACHE"] = str(folder / "cache")
    survey, reading = scan.survey_of_corpus, []

    def timed_survey(*given: Any) -> Any:
        began = time.perf_counter()
        found = survey(*given)
        reading.append(time.perf_counter() - began)
        return found

    scan.survey_of_corpus = timed_survey
    began = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        table = dj.scan(folder / "corpus.csv", out=folder, progress=False, **options)
    seconds = time.perf_counter() - began
    return {
        "words": len(table),
        "sample": table.attrs["notes"][-1],
        "seconds reading": reading[0],
        "seconds besides": seconds - reading[0],
        "words a minute": 60 * len(table) / seconds,
        "peak MB": peak_megabytes(),
    }


def _measured(bench: Bench, copies: int, **options: Any) -> dict[str, Any]:
    """Each copy of a message counts as another text. So many times the uses give the same words."""
    corpus = dj.datasets.demo_corpus()[:: 40 if bench.quick else 1]
    named = (corpus.assign(document=corpus["document"] + f"-{copy}") for copy in range(copies))
    options |= {"min_uses": MIN_USES * copies} | ({"max_words": 5} if bench.quick else {})
    with tempfile.TemporaryDirectory() as folder:
        pd.concat(named).to_csv(Path(folder) / "corpus.csv", index=False)
        return {"copies": copies} | in_fresh_process(_timed, Path(folder), options)


def whole(bench: Bench) -> None:
    bench.show("scan", [_measured(bench, 1)])


def tenfold(bench: Bench) -> None:
    sizes = [2] if bench.quick else [1, 10]
    bench.show("scan_tenfold", [_measured(bench, copies, max_words=WORDS) for copies in sizes])
