from collections import Counter

import pytest

import disc_jax as dj
from disc_jax.corpus.readers.rdata_layout import parse_rdata
from disc_jax.datasets.sources import fetch

# Snippets, words, periods, genres, labels.
SIZES = {
    "bank": (3685, 973, 10, 1, 3525),
    "kosmos": (1144, 968, 9, 2, 1137),
    "kosmos_all": (1469, 1154, 9, 2, 1137),
    "kosmos_2024": (1469, 2904, 9, 2, 1144),
    "mus": (214, 899, 9, 2, 118),
    "harmonia": (653, 1607, 12, 2, 451),
}


@pytest.mark.parametrize("name", SIZES)
def test_each_set_agrees_with_its_file(labelled, name):
    data = labelled(name)
    axes = (data, set(data.vocabulary), data.periods, data.genres, [*filter(None, data.labels)])
    assert tuple(map(len, axes)) == SIZES[name]
    file = parse_rdata(fetch(f"{name}.RData"), name)
    assert (data.period_index + 1).tolist() == file.periods
    assert data.word_ids.tolist() == [word for row in file.word_ids for word in row]
    assert all(data.documents)
    assert "Zafar" in data.summary()


def test_bank_has_the_counts_of_the_paper(labelled):
    data = labelled("bank")
    river = Counter(data.filter(label="river").period_index.tolist())
    assert [river[t] for t in range(10)] == [193, 95, 135, 126, 175, 123, 86, 89, 65, 73]
    assert data.periods == data.regroup(period=20).periods == tuple(range(1810, 2000, 20))
    assert data.regroup(genre="source_genre").genres == ("FIC", "MAG", "NEWS", "NF")
    shown = {text[slice(*span)] for text, span in zip(data.texts, data.spans, strict=True) if span}
    assert {word[:4].lower() for word in shown} == {"bank"}


def test_kosmos_has_the_counts_of_the_paper(labelled):
    data = labelled("kosmos")
    narrative = data.filter(data.metadata["annotation"] == "decoration", genre="narrative")
    counts = Counter(narrative.period_index.tolist())
    assert [counts[t] for t in range(9)] == [0, 0, 5, 13, 10, 0, 45, 123, 27]
    assert set(data.labels) == {"decoration", "order", "world", None}
    assert data.timeline.names[0] == "700–601 BC"
    assert "κόσμος" in data.vocabulary
    assert sum(word.startswith("δέω#") for word in data.vocabulary) == 2


def test_only_collocates_are_labelled(labelled):
    data = labelled("mus")
    assert data.filter(label=True).metadata["collocate"].all()
    assert set(data.metadata["annotation"]) == {"mouse", "muscle", "mussel", "wrong"}


def test_an_unknown_name_lists_the_sets():
    with pytest.raises(dj.InputError, match=r"Did you mean 'kosmos'.*'harmonia'"):
        dj.datasets.load("cosmos")


def test_the_demo_corpus_takes_the_public_path():
    messages = dj.datasets.demo_corpus()
    assert messages["year"].min() == 1790
    data = dj.read_snippets(messages[messages["year"] < 1830], "power", language="en", period=20)
    assert data.periods == (1790, 1810)
    assert {"foreign", "constitution"} <= set(data.vocabulary)
    assert data.documents[0].startswith("1790-Washington")


def test_the_demo_corpus_names_the_parties_on_request():
    party = dj.datasets.demo_corpus(parties=True).groupby("president")["party"].first()
    assert party[["Abraham Lincoln", "Jimmy Carter"]].tolist() == ["Republican", "Democratic"]
    assert party.isna()["George Washington"] and "party" not in dj.datasets.demo_corpus()
