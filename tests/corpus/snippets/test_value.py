import dataclasses
import json

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.corpus import Snippets
from disc_jax.corpus.snippets import as_json


def from_record(saved):
    return Snippets(**as_json.fields_of(saved))


@pytest.fixture
def data():
    return Snippets.from_tokens(
        [["river", "mud"], ["money"], [], ["money", "loan", "money"]],
        time=[1812, 1829, 1830, 1875],
        period=20,
        genre=["Fiction", "news", "fiction ", "Fiction"],
        document=[1, 1.0, "b", None],
        label=["river", "Money", None, "money"],
        text=["the bank", None, "", "a bank"],
        span=[(4, 8), None, None, (2, 6)],
        target="bank",
        metadata={"author": ["A", "B", None, "A"], "pages": [1.5, np.nan, np.inf, np.int64(3)]},
    )


@pytest.mark.quick
def test_arrays_describe_the_tokens(data):
    assert len(data) == 4
    assert data.vocabulary == ("loan", "money", "mud", "river")
    assert data.tokens == (("river", "mud"), ("money",), (), ("money", "loan", "money"))
    assert data.word_ids.tolist() == [3, 2, 1, 1, 0, 1]
    assert data.lengths.tolist() == [2, 1, 0, 3]
    assert data.periods == (1810, 1830, 1850, 1870)
    assert data.period_index.tolist() == [0, 0, 1, 3]
    assert (data.genres, data.genre_index.tolist()) == (("Fiction", "news"), [0, 1, 0, 0])
    assert data.documents == ("1", "1", "b", None)
    assert data.labels == ("river", "Money", None, "Money")
    assert {a.dtype for a in (data.word_ids, data.lengths, data.period_index)} == {np.dtype("i4")}


def test_frame_summary_and_repr(data):
    frame = data.to_frame()
    assert list(frame) == ["time", "period", "genre", "document", "label", "tokens", "text"]
    assert frame["period"].tolist() == [1810, 1810, 1830, 1870]
    assert "4 periods, from 1810–1829 to 1870–1889; 1 empty." in data.summary()
    assert repr(data) == (
        "<Snippets: 4 snippets of 'bank', 4 words, 4 periods from 1810–1829 to 1870–1889, 2 genres>"
    )


def test_nothing_can_be_changed(data):
    with pytest.raises(dataclasses.FrozenInstanceError):
        data.target = "other"
    with pytest.raises(ValueError, match="read-only"):
        data.word_ids[0] = 1
    metadata = data.metadata
    metadata["author"] = "changed"
    assert data.metadata["author"][0] == "A"


def test_nothing_is_filtered_unless_asked():
    tokens = [["the", "The", "1", "rare"], ["the", "1"]]
    assert Snippets.from_tokens(tokens, time=1).tokens == tuple(map(tuple, tokens))
    asked = Snippets.from_tokens(tokens, time=1, min_count=2, stopwords=["the"])
    assert asked.tokens == (("1",), ("1",))
    assert "Dropped 2 context words (1 distinct): stopwords" in asked.summary()
    fixed = Snippets.from_tokens(tokens, time=1, vocabulary=["unused", "the"])
    assert (fixed.vocabulary, fixed.word_ids.tolist()) == (("unused", "the"), [1, 1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tokens": ["river bank"]}, "not a list of words"),
        ({"tokens": []}, "no snippets"),
        ({"tokens": [[np.nan]]}, "not a word"),
        ({"time": [1850, 1851]}, "2 values for 1 snippet"),
        ({"time": [None]}, "no time"),
        ({"time": ["Old"]}, "list them in order"),
        ({"period": [1900, 1950]}, "none of the periods"),
        ({"period": [1900, 1800]}, "rising order"),
        ({"period": 0}, "whole number"),
        ({"period": "20"}, "Give a width"),
        ({"text": ["a"], "span": [(0, 5)]}, "within its text"),
        ({"vocabulary": ["a", "a"]}, "twice"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(dj.InputError, match=message):
        Snippets.from_tokens(**{"tokens": [["a"]], "time": [1850]} | arguments)


def test_a_blank_genre_is_reported():
    with pytest.warns(dj.DataWarning, match="blank for 1 snippet"):
        data = Snippets.from_tokens([["a"], ["b"]], time=1, genre=["news", None])
    assert data.genres == ("news", "unknown")


@pytest.mark.parametrize(
    ("conditions", "kept"),
    [
        ({"mask": [True, False, False, True]}, [0, 3]),
        ({"genre": "FICTION"}, [0, 2, 3]),
        ({"period": [1810, "1870–1889"]}, [0, 1, 3]),
        ({"time": (1829, 1830)}, [1, 2]),
        ({"time": (1830, None)}, [2, 3]),
        ({"label": "money", "genre": "news"}, [1]),
        ({"label": False}, [2]),
        ({"document": 1}, [0, 1]),
        ({"min_length": 2}, [0, 3]),
    ],
)
def test_filter_keeps_the_axis_and_the_vocabulary(data, conditions, kept):
    part = data.filter(**conditions)
    assert (part.timeline, part.vocabulary) == (data.timeline, data.vocabulary)
    for name in ("tokens", "times", "labels", "spans"):
        assert getattr(part, name) == tuple(getattr(data, name)[i] for i in kept)
    assert part.to_frame()["genre"].tolist() == data.to_frame()["genre"][kept].tolist()
    assert len(part.metadata) == len(kept)


def test_filter_can_choose_the_vocabulary_afresh(data):
    assert data.filter(genre="news", min_count=1).vocabulary == ("money",)


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"genre": "fictoin"}, "Did you mean 'Fiction'"),
        ({"mask": [0, 1, 2, 3]}, "True or False"),
        ({"period": 1850}, "No snippet"),
        ({"time": 1850}, "first and a last year"),
    ],
)
def test_bad_filters(data, conditions, message):
    with pytest.raises(dj.InputError, match=message):
        data.filter(**conditions)


def test_regroup(data):
    assert data.regroup(period=50).period_index.tolist() == [0, 0, 0, 1]
    assert data.regroup(period=[1800, 1830, 1900]).period_index.tolist() == [0, 0, 1, 1]
    assert data.regroup(genre={"news": "press"}).genres == ("Fiction", "press")
    assert data.regroup(genre={"prose": ["news", "fiction"]}).genres == ("prose",)
    assert data.regroup(genre=list("baab")).genre_index.tolist() == [1, 0, 0, 1]
    assert data.filter(label=True).regroup(genre="author").genres == ("A", "B")
    assert data.regroup(genre="all").genres == ("all",)
    assert data.regroup(period=50, genre="all").tokens == data.tokens


@pytest.mark.parametrize("genre", ["autor", {"nwes": "press"}])
def test_a_misspelt_genre_is_not_taken_as_a_new_name(data, genre):
    with pytest.raises(dj.InputError, match="Did you mean"):
        data.regroup(genre=genre)


@pytest.mark.quick
def test_the_record_is_strict_json_and_loses_nothing(data):
    saved = json.loads(json.dumps(as_json.to_record(data), allow_nan=False))
    again = from_record(saved | {"from a later release": 1})
    assert again == data
    assert again.summary() == data.summary()
    assert (again.spans, again.timeline) == (data.spans, data.timeline)
    pd.testing.assert_frame_equal(again.metadata, data.metadata)


def test_a_record_of_the_first_release_opens():
    saved = """{"target": "bank", "vocabulary": ["mud"], "genres": ["all"], "periods": [1850],
        "edges": [1850, 1870], "word_ids": [0, 0], "lengths": [2], "period_index": [0],
        "genre_index": [0], "times": [1851], "documents": [null], "labels": ["river"],
        "texts": ["a bank"], "spans": [[2, 6]], "metadata": [{"name": "page", "values": [3]}],
        "notes": ["A note."]}"""
    data = from_record(json.loads(saved))
    assert (data.tokens, data.spans) == ((("mud", "mud"),), ((2, 6),))
    assert data.summary().endswith("A note.")


@pytest.mark.parametrize(
    "damage", [{"word_ids": [9] * 6}, {"lengths": [1] * 4}, {"labels": []}, {"genres": None}]
)
def test_a_damaged_record_is_refused(data, damage):
    with pytest.raises(dj.InputError, match="damaged"):
        from_record(as_json.to_record(data) | damage)
