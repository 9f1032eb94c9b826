"""The scan beside human judgements of change, beside labelled senses, on shuffled dates, and on
changes that are planted in real text.
"""

import re
import warnings
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

import disc_jax as dj
from benchmarks.accuracy import dated, dated_words, languages, ordinary_words
from benchmarks.common import Bench

FEWEST_USES = 5  # the Spanish words have about 20 a period
SHUFFLES = 3
PLANTED_SHARES, WORDS_A_SHARE = (0, 0.1, 0.2, 0.4, 0.6), 16
PLANTED_FROM, PLANTED_BY = 1880, 1940
_HOST_USES = 20  # on each side of the planting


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
        encoder = "english" if language == "en" else None
        table = _scan(bench, words, min_uses=FEWEST_USES, encoder=encoder)
        table["graded"] = graded
        bench.save(f"scan_{language}", table.reset_index())
        spearman = spearmanr(-table["rank"].astype(int), table["graded"])[0]
        found = {"words": len(table), "changed": table["changed"].sum(), "spearman": spearman}
        rows.append({"language": language} | found)
    bench.show("scan_ranking", [*rows, _of_messages(bench)])


def _labelled_changes(bench: Bench) -> pd.Series:
    labelled = dated_words.messages(bench).items()
    return pd.Series(
        {word: dated.labelled_change(data) for word, data in labelled}, name="labelled"
    )


def _of_messages(bench: Bench) -> dict[str, Any]:
    """The labelled uses themselves, with their labels unseen."""
    table = _scan(bench, dated_words.messages(bench)).join(_labelled_changes(bench))
    bench.save("scan_messages", table.reset_index())
    spearman = spearmanr(-table["rank"].astype(int), table["labelled"])[0]
    found = {"words": len(table), "changed": table["changed"].sum(), "spearman": spearman}
    return {"language": "en, the messages"} | found


def real_dates(bench: Bench) -> None:
    """The labelled words among all the others."""
    table = _scan(bench, dj.datasets.demo_corpus())
    bench.save("scan_demo_words", table.reset_index())
    bench.show("scan_demo", table["verdict"].value_counts().reset_index())
    rows = _labelled_changes(bench).sort_values(ascending=False).to_frame()
    bench.show(
        "scan_labelled", rows.join(table[["rank", "score", "verdict", "trade"]]).reset_index()
    )


def shuffled_dates(bench: Bench) -> None:
    """A second look could only turn "may be drift" into "changed", so both count instead."""
    corpus, rows = dj.datasets.demo_corpus(), []
    for seed in range(1 if bench.quick else SHUFFLES):
        years = np.random.default_rng(seed).permutation(corpus["year"])
        table = _scan(bench, corpus.assign(year=years), second_look=0)
        row = {
            "words": len(table),
            "beyond chance": table["verdict"].isin(["changed", "may be drift"]).sum(),
        }
        apart = len(table.attrs["new"]) + len(table.attrs["gone"])
        rows.append(row | {"trades": (table["trade"] != "").sum(), "new or gone": apart})
        print(rows[-1], flush=True)
    bench.show("scan_shuffled", rows)


def _nouns(texts: pd.Series) -> tuple[Counter[str], Counter[str]]:
    """The uses of the words that are mostly nouns in the singular, and of the other words too."""
    text = " ".join(texts)
    every = Counter(re.findall(r"\b[a-z]{4,}\b", text))
    marked = Counter(
        re.findall(r"\b(?:the|a|an|our|this|its|their) ([a-z]{4,})(?= of\b|[,.;])", text)
    )
    return Counter(
        {w: every[w] for w in marked if marked[w] > 0.2 * every[w] and w[-1] != "s"}
    ), every


def planted(bench: Bench) -> None:
    """Some late uses of one noun are respelt as another, until they are a given share of its uses.

    The share grows from nothing at one date to its whole at another. The pairs are random, and the
    hosts keep whatever change they really had, which the share of 0 shows.
    """
    corpus, random = dj.datasets.demo_corpus(), np.random.default_rng(0)
    (early, _), (late, every) = (
        _nouns(corpus["text"][c])
        for c in (corpus["year"] < PLANTED_FROM, corpus["year"] >= PLANTED_BY)
    )
    hosts = [
        w for w in random.permutation(sorted(late)).tolist() if min(early[w], late[w]) >= _HOST_USES
    ]
    hosts = hosts[: len(PLANTED_SHARES) * WORDS_A_SHARE]
    donors = [w for w in random.permutation(sorted(late)).tolist() if w not in hosts]
    share_of, swaps = dict(zip(hosts, np.resize(PLANTED_SHARES, len(hosts)), strict=True)), {}
    for host in sorted(
        filter(share_of.get, hosts), key=lambda w: -every[w] * share_of[w] / (1 - share_of[w])
    ):
        wanted = (every[host] + every[f"{host}s"]) * share_of[host] / (1 - share_of[host])
        if donor := next((w for w in donors if late[w] >= wanted and w not in swaps), None):
            swaps[donor] = host, wanted / late[donor]
        else:
            del share_of[host]

    def respelt(text: str, year: int) -> str:
        grown = np.clip((year - PLANTED_FROM) / (PLANTED_BY - PLANTED_FROM), 0, 1)

        def swap(found: re.Match[str]) -> str:
            host, chance = swaps[found[0]]
            return host if random.random() < grown * chance else found[0]

        return re.sub(rf"\b(?:{'|'.join(swaps)})\b", swap, text)

    table = _scan(bench, corpus.assign(text=[*map(respelt, corpus["text"], corpus["year"])]))
    rows = table.join(pd.Series(share_of, name="share"), how="inner")
    bench.save("scan_planted_by_word", rows.reset_index())
    by_share = rows.assign(place=rows["rank"].astype(float) / len(table)).groupby("share")
    found = by_share.agg(
        words=("place", "size"), changed=("changed", "sum"), place=("place", "median")
    )
    bench.show("scan_planted", found.reset_index())
