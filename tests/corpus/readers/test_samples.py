"""The real sample corpora read with the right counts."""

import csv
from collections import Counter

import pytest

import disc_jax as dj
from disc_jax.corpus import read_many


def test_every_row_of_every_dwug_word(sample):
    root = sample("dwug_en")
    found = read_many(root)
    assert len(found) == 23
    assert sum(map(len, found.values())) == 4546

    def rows(path):
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))

    for word, data in found.items():
        uses = rows(root / "data" / word / "uses.csv")
        clusters = {r["identifier"]: r["cluster"] for r in rows(root / f"clusters/opt/{word}.csv")}
        assert [label or "-1" for label in data.labels] == [clusters[u["identifier"]] for u in uses]
        assert data.to_frame()["period"].tolist() == [use["grouping"] for use in uses]
        assert [text[slice(*span)] for text, span in zip(data.texts, data.spans, strict=True)] == [
            use["context"][slice(*map(int, use["indexes_target_token"].split(":")))] for use in uses
        ]


def test_a_dwug_word_by_year(sample):
    data = dj.read_snippets(sample("dwug_en/data/plane_nn/uses.csv"), period=50, min_count=1)
    assert (data.target, data.periods[0], data.times[0]) == ("plane_nn", 1820, 1836)
    assert data.tokens[0] == ("parallel", "call", "shade")


def test_the_scan_corpus(sample):
    with pytest.warns(dj.DataWarning, match="Skipped 20 malformed lines"):
        found = read_many(sample("scan"))
    assert {word: len(data) for word, data in found.items()} == {
        "power": 5907,
        "battery": 712,
        "transport": 2301,
    }
    assert "in 8,858 texts" in found["power"].summary()


def test_both_diorisis_files(sample):
    data = dj.read_snippets(sample("diorisis"), "καί", min_count=1)
    files = sorted(sample("diorisis").iterdir())
    uses = {file.stem: file.read_text("utf-8").count('entry="καί"') for file in files}
    assert Counter(data.documents) == uses
    assert "Read 129 words in 2 texts as Ancient Greek" in data.summary()
    assert (data.times[0], data.genres) == (-650, ("Narrative", "Religion"))
    assert "Θουκυδίδης Ἀθηναῖος ξυνέγραψε τὸν πόλεμον" in "".join(data.texts)


def test_the_published_rdata_as_a_users_file(sample, labelled):
    data, published = dj.read_snippets(sample("labelled/mus.RData")), labelled("mus")
    assert data.word_ids.tolist() == published.word_ids.tolist()
    assert data.period_index.tolist() == published.period_index.tolist()
    assert data.timeline == published.timeline
    assert Counter(data.labels)[None] == 7
