"""The paper's preparation: rare words, word classes, the cap and genres."""

from collections import Counter

import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.corpus.extraction.document_times import Dated
from disc_jax.corpus.extraction.uses import Origin, Uses
from disc_jax.corpus.text.windows import Window


@pytest.fixture
def corpus():
    """200 uses, each with a word of its own, in two genres and two periods of 20 years."""
    return pd.DataFrame(
        {
            "year": [1800 + i % 40 for i in range(200)],
            "genre": ["fiction", "news", "news", "News"] * 50,
            "text": [f"river bank only{i}" for i in range(200)],
        }
    )


def test_words_seen_once_are_dropped_by_default(corpus):
    data = dj.read_snippets(corpus, "bank")
    assert data.vocabulary == ("river",)
    assert "Dropped 200 context words (200 distinct): seen fewer than 2 times" in data.summary()
    with pytest.raises(dj.InputError, match=r"No context word.*lower `min_count`"):
        dj.read_snippets(corpus, "bank", min_count=500)


def test_coverage_keeps_the_commonest_words(read_texts):
    text = "mud mud mud mud mud bank willow willow willow sand silt"
    assert read_texts(text, coverage=0.7).vocabulary == ("mud", "willow")


def test_only_content_words_where_there_are_tags(read_texts):
    tagged = [("oh", "oh", "INTJ"), ("two", "two", "NUM"), ("wet", "wet", "ADJ"), "bank"]
    assert read_texts(tagged).tokens == (("oh", "two", "wet"),)
    assert read_texts(tagged, content_only=True).tokens == (("wet",),)
    with pytest.warns(dj.DataWarning, match="no part-of-speech tags"):
        read_texts("wet bank", content_only=True)


def test_the_cap_is_seeded_and_holds_in_each_genre_and_period(read, corpus):
    data = read(corpus, period=20, cap=10)
    assert set(Counter(zip(data.genre_index, data.period_index, strict=True)).values()) == {10}
    assert len(data) == 40
    assert list(data.documents) == sorted(data.documents, key=int)
    assert data == read(corpus, period=20, cap=10, seed=0)
    assert data.documents != read(corpus, period=20, cap=10, seed=1).documents
    assert "Left out 160 uses at random" in data.summary()


def test_the_unselected_uses_choose_the_vocabulary(read, corpus):
    assert read(corpus, period=20, cap=10).vocabulary == ("river",)
    barely = read(corpus, period=20, cap=70)
    assert len(barely.vocabulary) == len(barely) + 1
    assert "from all the uses" in barely.summary()


def uses_in(years, cap, seed):
    uses = Uses(cap, seed)
    for year in years:
        uses.add(Origin("", Dated(year, year), None, None, None, {}), Window((), "bank", "", 0, 0))
    return uses


def test_every_use_has_the_same_chance_whatever_its_year():
    chosen = Counter()
    for seed in range(1000):
        uses = uses_in([1800] * 9 + [1801], 2, seed)
        chosen.update(use.number for use in uses.select(uses.held(), [0] * len(uses.held())))
    # Each count is binomial(1000, 0.2), with a standard deviation of 12.6.
    assert all(abs(chosen[number] - 200) < 50 for number in range(10))


def test_a_cap_bounds_what_is_held():
    assert len(uses_in([1800, 1801] * 500, 5, 0).held()) == 10


def test_genres_are_merged_before_the_cap(read, corpus):
    assert read(corpus, genres={"News": "press"}).genres == ("fiction", "press")
    assert len(read(corpus, genres={"prose": ["fiction", "news"]}, period=20, cap=10)) == 20
    assert read(corpus, genres="all").genres == ("all",)
    with pytest.raises(dj.InputError, match="no genre 'nwes'"):
        read(corpus, genres={"nwes": "press"})


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"windw": 3}, "Did you mean 'window'"),
        ({"window": 0}, "from 1 to 1,000"),
        ({"cap": 1.5}, "whole number"),
        ({"coverage": 70}, "at most 1"),
        ({"lemmatize": "no"}, "True or False"),
        ({"encoding": "zlib"}, "no encoding"),
        ({"delimiter": "ab"}, "one character"),
        ({"tokenizer": "spacy"}, "a function"),
        ({"genres": ["news"]}, "a mapping"),
        ({"language": "greek"}, "'grc'"),
        ({"metadata": 3}, "a table's path"),
        ({"format": "csv2"}, "Choose from"),
        ({"genre_column": "kind"}, "no column 'kind'"),
    ],
)
def test_bad_options(read, corpus, option, message):
    with pytest.raises(dj.InputError, match=message):
        read(corpus, **option)


@pytest.mark.parametrize("source", [None, "", ["a text"], "no-such-file.csv"])
def test_bad_sources(read, source):
    with pytest.raises(dj.InputError, match=r"Give the path|no file or folder"):
        read(source)


@pytest.mark.parametrize(("uses", "rarest"), [(100, 2), (3000, 4), (9000, 10)])
def test_the_default_minimum_count_grows_with_the_text(uses, rarest):
    ladder = [f"bank {'zq' * times}" for times in range(1, 13) for _ in range(times)]
    frame = pd.DataFrame({"year": 1900, "text": ["river bank mud"] * uses + ladder})
    data = dj.read_snippets(frame, "bank", lemmatize=False)
    assert min(len(word) // 2 for word in data.vocabulary if "zq" in word) == rarest
    assert f"seen fewer than {rarest} times" in data.summary()
