"""The labelled English words beside the folder of DISC_JAX_DATA, and the methods to compare.

No script cuts these folders from their public sources:

- `dwug_en`, from DWUG EN 3.0.0, has `data/WORD/uses.csv` and `clusters/opt/WORD.csv` as published,
  and `change.tsv` with `lemma` and `change_graded`.
- `senses`, from CoarseWSD-20's training files and Senseval's "line" and "serve" as in NLTK, has
  `WORD.csv` with `sense`, `left`, `hit` and `right`.
- `languages`, from DWUG DE 2.3.0, DWUG ES, RUSSE'18 `bts-rnc` and SemEval-2020's Latin as in
  `Ighina/LatinWSD`, has `de/WORD.csv` and so on for `es`, `ru` and `la`, with those columns and
  `year`, and `change.tsv` with `language`, `word` and `change`.
- `readers`, from DWUG DE Sense, has `WORD.csv` with `left`, `hit`, `right`, `year`, and `reader_A`
  to `reader_C`.

From CoarseWSD-20 we drew at most 250
training uses of each of apple, bow, club, deck, hood, mole, pound, spring and trunk, and from
Senseval 400 each of line and serve. The DWUG words are attack_nn, ball_nn, bit_nn, chef_nn,
contemplation_nn, edge_nn, fiction_nn, graft_nn, head_nn, include_vb, lane_nn, maxim_nn, ounce_nn,
pick_vb, plane_nn, prop_nn, rag_nn, record_nn, risk_nn, stab_nn, thump_nn, tree_nn, word_nn.
"""

import dataclasses
import functools
import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.cluster.vq import kmeans2

import disc_jax as dj
from benchmarks.common import Bench

FOLDER = Path(os.environ.get("DISC_JAX_DATA", "")).parent
LEAST_SHARE = 0.08  # rarer senses are fitted, and not scored
MODELS = {"ContextDiSC": dj.ContextDiSC, "DiSC": dj.DiSC}
# DiSC seldom converges on so few uses, so it is not waited for.
SETTINGS: dict[str, dict[str, Any]] = {"ContextDiSC": {}, "DiSC": {"max_draws": 400}}
_KMEANS_STARTS = 20


def are_here() -> bool:
    if found := (FOLDER / "senses").is_dir() and (FOLDER / "dwug_en").is_dir():
        return found
    print(f"Skipped: {FOLDER} lacks the folders senses and dwug_en.")
    return False


@functools.cache
def undated() -> dict[str, dj.Snippets]:
    """The eleven words of CoarseWSD-20 and Senseval, each in one period."""
    tables = {f.stem: pd.read_csv(f, keep_default_na=False) for f in FOLDER.glob("senses/*.csv")}
    return {word: dj.read_snippets(tables[word].assign(year=2000)) for word in sorted(tables)}


@functools.cache
def dwug() -> dict[str, dj.Snippets]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", dj.DataWarning)
        return dj.read_many(FOLDER / "dwug_en")


def with_common_senses(bench: Bench, fewest: int = 1) -> dict[str, dj.Snippets]:
    """Embedded, and with the labels of their rare senses taken away."""
    words = {}
    for word, data in list((undated() | dwug()).items())[: 1 if bench.quick else None]:
        shares = pd.Series(data.labels).value_counts(normalize=True)
        if len(common := set(shares.index[shares >= LEAST_SHARE])) >= fewest:
            labels = tuple(label if label in common else None for label in data.labels)
            words[word] = dj.embed(dataclasses.replace(data, labels=labels), progress=False)
    return words


def kmeans(data: dj.Snippets, groups: int, known: dict[int, int] | None = None) -> np.ndarray:
    """[snippet, group], one-hot, from the whole embeddings. `known` rows set the start."""
    vectors = data.embeddings.astype(float)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a start may leave a group empty
        if known:
            rows, own = np.array([*known.items()]).T
            start = np.array([vectors[rows[own == k]].mean(0) for k in range(groups)])
            return np.eye(groups)[kmeans2(vectors, start, 30, minit="matrix")[1]]
        runs = [kmeans2(vectors, groups, 30, minit="++", seed=s) for s in range(_KMEANS_STARTS)]
    best = min(runs, key=lambda run: ((vectors - run[0][run[1]]) ** 2).sum())
    return np.eye(groups)[best[1]]
