"""Words a minute for `rank` with reading, compiling and saving."""

import os
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
import simplemma

import disc_jax as dj
from benchmarks.common import QUICK_FIT, Bench
from disc_jax.corpus.languages import function_words

WORDS, WORDS_FOR_DISC, USES = 199, 40, range(200, 501)


def measure(bench: Bench, name: str, *source: Any, **options: Any) -> None:
    options |= QUICK_FIT if bench.quick else {}
    minutes = []
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        for _ in range(2):
            began = time.perf_counter()
            table = dj.rank(*source, out=folder, **options)
            minutes.append((time.perf_counter() - began) / 60)
        megabytes = sum(file.stat().st_size for file in Path(folder).iterdir()) / 2**20
    bench.save(f"{name}_words_ranking", table)
    fitted = table[table["problem"] == ""]
    row = {
        "words": len(fitted),
        "median uses": fitted["uses"].median(),
        "most uses": fitted["uses"].max(),
        "converged": fitted["converged"].sum(),
        "changed": fitted["changed"].sum(),
        "minutes": minutes[0],
        "words a minute": len(fitted) / minutes[0],
        "minutes again": minutes[1],
        "MB saved": megabytes,
    }
    bench.show(f"{name}_words", [row])


def dwug(bench: Bench) -> None:
    folder = Path(os.environ.get("DISC_JAX_DATA", "")).parent / "dwug_en"
    if not folder.is_dir():
        print(f"Skipped: there is no {folder}.")
        return
    measure(bench, "dwug", folder, ["plane"] if bench.quick else None)


def middling_words(corpus: pd.DataFrame) -> list[str]:
    """The lemmas of middling frequency, in a random order."""
    forms = Counter(form for form in " ".join(corpus["text"]).split() if form.isalpha())
    lemmas: Counter[str] = Counter()
    for form, uses in forms.items():
        lemmas[simplemma.lemmatize(form, "en")] += uses * form.islower()
    common = {lemma for lemma, uses in lemmas.items() if uses in USES}
    return np.random.default_rng(0).permutation(sorted(common - set(function_words("en")))).tolist()


def demo(bench: Bench) -> None:
    corpus = dj.datasets.demo_corpus()
    measure(bench, "demo", corpus, middling_words(corpus)[: 1 if bench.quick else WORDS_FOR_DISC])


def by_context(bench: Bench) -> None:
    """With an empty cache, so that the embedding counts."""
    corpus = dj.datasets.demo_corpus()
    words = middling_words(corpus)[: 1 if bench.quick else WORDS]
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, DISC_JAX_CACHE=cache):
        measure(bench, "context", corpus, words, dj.ContextDiSC(6))
