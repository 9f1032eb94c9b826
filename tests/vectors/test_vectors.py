import gzip
import unicodedata

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.vectors import learning
from disc_jax.vectors.table import looked_up

pytestmark = pytest.mark.quick
GLOVE = "river 1 0.5 -2e-1\nκόσμος 0 1 0\n1984 0.25 0 1\n"
EXPECTED = dj.Vectors({"river": [1, 0.5, -0.2], "κόσμος": [0, 1, 0], "1984": [0.25, 0, 1]})
TOPICS = ["river water mud fish boat shore", "money loan cash debt coin fund"]


def read(tmp_path, content, name="v.txt", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return dj.read_vectors(tmp_path / name, **options)


@pytest.mark.parametrize(
    "content",
    [
        GLOVE,
        "3 3\n" + GLOVE.replace("\n", " \n"),
        GLOVE.replace(" ", "\t").replace("\n", "\r\n\r\n"),
        ("3 3\n" + GLOVE).encode("utf-8-sig"),
        GLOVE.encode("utf-16"),
    ],
)
def test_the_forms_of_a_text_file_read_alike(tmp_path, content):
    assert read(tmp_path, content) == EXPECTED


def test_a_compressed_file_gives_only_the_words_asked_for(tmp_path):
    found = read(
        tmp_path, gzip.compress(GLOVE.encode(), mtime=0), "v.vec.gz", words=["RIVER", "absent"]
    )
    assert list(found) == ["river"]


def test_a_word_may_hold_spaces(tmp_path):
    assert list(read(tmp_path, GLOVE + ". . . 1 2 3\n\xa0 1 2 3\n"))[-2:] == [". . .", "\xa0"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GLOVE + "mud 1 2\n", "line 4 is not a word and 3 finite numbers"),
        (GLOVE + "mud 1.5 2.5 3.5 4.5\n", "line 4 is not a word and 3"),
        (GLOVE + "mud 1 nan 2\n", "line 4 is not a word and 3 finite"),
        ("river 0,5 0,25\n", "decimal points"),
        ("river,0.5,0.25\n", "separated by spaces"),
        (b"1 2\nriver \x00\x00\x80\x3f\x00\x00\x00\x40", "binary"),
        ("", "no vectors"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, content, message):
    with pytest.raises(dj.InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "message"),
    [(GLOVE + "river 9 9 9\n", "Skipped 1 line"), ("5 3\n" + GLOVE, "promises 5 words and has 3")],
)
def test_what_is_skipped_or_missing_is_reported(tmp_path, content, message):
    with pytest.warns(dj.DataWarning, match=message):
        assert read(tmp_path, content) == EXPECTED


@given(st.lists(st.floats(-1e6, 1e6, width=32), min_size=1, max_size=5))
def test_saved_vectors_read_back_exactly(tmp_path_factory, numbers):
    path = tmp_path_factory.getbasetemp() / "saved.txt"
    vectors = dj.Vectors({"1": numbers, "μῦς": numbers[::-1]})
    vectors.save(path)
    assert dj.read_vectors(path) == vectors


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "at least one word"),
        (np.eye(2), "needs a mapping"),
        ({"a": [1, 2], "b": [1]}, "'b' has 1 number, but the first has 2"),
        ({"a": [1, np.nan]}, "'a' is not a list of finite"),
        ({"a": "text"}, "'a' is not a list"),
        ({3: [1.0]}, "must be words"),
    ],
)
def test_a_bad_mapping_is_refused(given, message):
    with pytest.raises(dj.InputError, match=message):
        dj.EDiSC(2, vectors=given)


def test_a_words_own_spelling_comes_before_a_loose_one():
    decomposed = unicodedata.normalize("NFD", "μῦς")
    vectors = dj.Vectors({"Bank": [1], "bank": [2], "BANK": [3], decomposed: [4]})
    found = looked_up(vectors, ["bank", "bAnk", "μῦς", "other"])
    assert {word: v[0] for word, v in found.items()} == {"bank": 2, "bAnk": 1, "μῦς": 4}


def corpus():
    random = np.random.default_rng(0)
    texts = [" the ".join(random.choice(TOPICS[i % 2].split(), 6)) for i in range(200)]
    return pd.DataFrame({"year": 1900, "text": [text.replace("boat", "Boats") for text in texts]})


def test_learned_vectors_put_a_topics_lemmas_together():
    vectors = dj.learn_vectors(corpus(), dimensions=4)
    words = " ".join(TOPICS).split()
    assert set(vectors) == set(words) and vectors == dj.learn_vectors(corpus(), dimensions=4)
    similarity = np.array([[vectors[a] @ vectors[b] for a in words] for b in words])
    assert similarity[:6, :6].min() > np.abs(similarity[:6, 6:]).max() + 0.1


def test_co_occurrences_equal_a_direct_count_whatever_the_batch(monkeypatch):
    monkeypatch.setattr(learning, "_BATCH_TOKENS", 7)
    ids = np.random.default_rng(0).integers(-1, 5, 60).astype(np.int32)
    expected = np.zeros((5, 5))
    for i, j in np.ndindex(60, 60):
        if abs(i - j) <= 3 and min(ids[i], ids[j]) >= 0 and ids[i] != ids[j]:
            expected[ids[i], ids[j]] += 1
    np.testing.assert_array_equal(learning._co_occurrences(ids, 5, 3).toarray(), expected)


def test_vectors_can_be_learned_from_snippets_but_not_from_nothing(simulation):
    assert dj.learn_vectors({"w": simulation.data}, dimensions=3).dimensions == 3
    with pytest.raises(dj.InputError, match="Too little text"):
        dj.learn_vectors(corpus()[:1])


@pytest.mark.parametrize(("name", "least"), [("mus", 1), ("bank", 1), ("kosmos", 0.99)])
def test_the_published_vectors_cover_their_set(labelled, name, least):
    words, vectors = labelled(name).vocabulary, dj.datasets.vectors(name)
    assert vectors.dimensions == 100 and np.mean([word in vectors for word in words]) >= least
    if name == "bank":  # rows out of order would make no word like its kin
        assert vectors["river"] @ vectors["stream"] > 2 * abs(vectors["river"] @ vectors["loan"])
