"""The scan beside human judgements of change, beside labelled senses, and on shuffled dates."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

import disc_jax as dj
from benchmarks.accuracy import dated, dated_words, languages, ordinary_words
from benchmarks.common import Bench

FEWEST_USES = 5  # the Spanish words have about 20 a period


def _scan(bench: Bench, source: Any, *targets: Any, **options: Any) -> pd.DataFrame:
    if bench.quick and isinstance(source, pd.DataFrame):
        source, options = source[::40], options | {"max_words": 5, "max_uses": 10, "min_uses": 2}
    with warnings.catch_warnings(action="ignore"):
        return dj.scan(source, *targets, progress=False, **options).set_index("word")


def ranking(bench: Bench) -> None:
    english = ordinary_words.FOLDER / "dwug_en"
    graded = pd.concat(
        [
            pd.read_csv(english / "change.tsv", sep="\t").set_index("lemma")["change_graded"],
            pd.read_csv(languages.FOLDER / "change.tsv", sep="\t").set_index("word")["change"],
        ]
    )
    rows = []
    for language in ("es",) if bench.quick else ("en", "de", "es"):
        words = dj.read_many(english) if language == "en" else languages.words_of(language)
        words = dict([*words.items()][: 3 if bench.quick else None])
        table = _scan(bench, words, min_uses=FEWEST_USES)
        table["graded"] = graded
        bench.save(f"scan_{language}", table.reset_index())
        spearman = spearmanr(-table["rank"].astype(int), table["graded"])[0]
        found = {"words": len(table), "changed": table["changed"].sum(), "spearman": spearman}
        rows.append({"language": language} | found)
    bench.show("scan_ranking", rows)


def real_dates(bench: Bench) -> None:
    """The labelled words among all the others, and then as a list, which samples more uses."""
    corpus, labelled = dj.datasets.demo_corpus(), dated_words.sets(bench)["messages"].items()
    table = _scan(bench, corpus)
    listed = _scan(bench, corpus, [word for word, _ in labelled])
    bench.save("scan_demo_words", table.reset_index())
    bench.show("scan_demo", table["verdict"].value_counts().reset_index())
    rows = pd.DataFrame({"labelled": {w: dated.labelled_change(data) for w, data in labelled}})
    rows = rows.join(table[["rank", "score", "verdict"]])
    rows = rows.join(listed[["score", "verdict", "when"]], rsuffix=" as a list")
    bench.show("scan_labelled", rows.sort_values("labelled", ascending=False).reset_index())
    print(rows.corr("spearman", numeric_only=True)["labelled"].to_string())


def shuffled_dates(bench: Bench) -> None:
    corpus = dj.datasets.demo_corpus()
    table = _scan(bench, corpus.assign(year=np.random.default_rng(0).permutation(corpus["year"])))
    apart = len(table.attrs["new"]) + len(table.attrs["gone"])
    row = {"words": len(table), **table["verdict"].value_counts(), "new or gone": apart}
    bench.show("scan_shuffled", [{"changed": 0} | row])
