"""Targets, and the windows around them."""

import warnings
from unittest import mock

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.corpus import read_many
from disc_jax.corpus.extraction.one_pass import Extraction
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.corpus.text import windows

DOCUMENT = st.lists(st.sampled_from(["x", "y", "a", "b", "c", "d"]), max_size=120)


@pytest.mark.quick
@given(st.lists(DOCUMENT, min_size=1, max_size=4), st.integers(1, 20))
def test_windows_are_the_slices_of_each_document(read_texts, documents, width):
    documents = [["a", "x"], *filter(None, documents)]
    expected = tuple(
        (*words[max(i - width, 0) : i], *words[i + 1 : i + 1 + width])
        for words in documents
        for i, word in enumerate(words)
        if word == "x"
    )
    texts = [", ".join(words) for words in documents]
    with warnings.catch_warnings(action="ignore"):  # such letters can look French, or reprinted
        data = read_texts(*texts, target="x", window=width, lemmatize=False, stopwords=False)
    assert data.tokens == expected
    assert {text[slice(*span)] for text, span in zip(data.texts, data.spans, strict=True)} == {"x"}


@given(DOCUMENT, st.integers(1, 9), st.integers(1, 20))
def test_where_a_stream_is_cut_changes_nothing(words, size, width):
    def scan(pieces):
        options = Options(window=width, lemmatize=False)
        scanner = Extraction({"p": ["x x", "x y"], "q": ["y"]}, "en", options, Log()).scanner
        return [
            (target.name, [entry.word for entry in use.context], *use[1:])
            for target, use in scanner.scan(pieces)
        ]

    whole = scan([" ".join(words) + " "])
    with mock.patch.multiple(windows, _BATCH_WORDS=1, _MOST_CACHED_TOKENS=2):
        pieces = [" ".join(words[i : i + size]) + " " for i in range(0, len(words), size)]
        assert scan(pieces) == whole


def test_the_window_is_counted_before_words_are_dropped(read_texts):
    data = read_texts("far river of the bank, and 12 willows beyond", window=3)
    assert data.tokens == (("river", "willow"),)
    assert "Dropped 3 context words (3 distinct): function words" in data.summary()
    assert "Dropped 1 context word (1 distinct): numbers" in data.summary()


def test_a_list_of_spellings(read_texts):
    data = read_texts("he shewed mud", "shows willows", "shower", target=["show", "shew"])
    assert (data.target, data.tokens) == ("show", (("mud",), ("willow",)))
    assert "Found 2 uses: shewed 1, shows 1." in data.summary()


def test_a_phrase(read_texts):
    texts = ["feasts took place yearly", "feasts took. Place yearly", "take"]
    data = read_texts(*texts, target="take place", window=1)
    assert data.tokens == (("feast", "yearly"),)
    assert data.texts[0][slice(*data.spans[0])] == "took place"
    assert len(read_texts("good well-being", ["good", "well-being"], target="well-being")) == 2


@pytest.mark.parametrize("target", ["saw", "left", "plane_nn", "better", "us"])
def test_a_word_that_the_lemmatiser_would_change_is_found(read_texts, target):
    data = read_texts(f"sharp {target}", "see leave plane good we", target=target)
    assert data.tokens == (("sharp",),)


@pytest.mark.parametrize("target", ["saw/noun", "saw_nn", "saw_NOUN"])
def test_a_lemma_with_its_part_of_speech(read_texts, target):
    texts = [["sharp", ("saws", "saw", "NNS")], ["eyes", ("saw", "see", "VBD")]]
    assert read_texts(*texts, target=target).tokens == (("sharp",),)


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("bnak", "Did you mean 'bank'"),
        ("cafe", "Did you mean 'café'"),
        ("bank/noun", "has no tags"),
        ("bank|shore", "looks like a pattern"),
        ("shew,show", "looks like a pattern or a list"),
        ("...", "no letter"),
        ("", "Give a word"),
        ([], "Give a word"),
        (None, "Give the word to study"),
    ],
)
def test_a_target_that_cannot_be_found(read_texts, target, message):
    with pytest.raises(dj.InputError, match=message):
        read_texts("the café by the bank", target=target)


def test_one_pass_serves_many_targets(read):
    frame = pd.DataFrame({"year": [1850, 1890], "text": ["river bank mud", "river shewed willows"]})
    split = mock.Mock(side_effect=str.split)
    targets = ["river", ["show", "shew"], "bank", "absent"]
    with pytest.warns(dj.DataWarning, match="not found: 'absent'"):
        found = read_many(frame, targets, min_count=1, period=20, tokenizer=split)
    assert split.call_args_list.count(mock.call("river bank mud")) == 1
    assert list(found) == ["river", "show", "bank"]
    assert found["river"] == read(frame, "river", period=20)
    assert found["show"].periods == found["bank"].periods == (1850, 1870, 1890)
    assert list(read_many(frame, {"edge": ["bank"]}, min_count=1)) == ["edge"]
