"""Near forms, reprints and conditions: each is said where it is true, and nowhere else."""

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj

NOUNS = "river gold money stone field horse market water grass clerk debt boat tree sand coin mill"
WORDS = [*NOUNS.split(), *(f"{noun}like" for noun in NOUNS.split())]


def sentences(count, seed=0):
    rng = np.random.default_rng(seed)
    return [" ".join([*rng.choice(WORDS, 7), "bank", *rng.choice(WORDS, 7)]) for _ in range(count)]


def test_near_forms_are_listed_with_their_counts(read_texts):
    data = read_texts("muddy bank", "rich banker", "poor banker", "wide sandbank", "green tank")
    assert "Near forms that were not taken: banker 2, sandbank 1." in data.summary()


def test_many_strange_near_forms_warn(read_texts):
    with pytest.warns(dj.DataWarning, match=r"may be forms of it were not taken: bamk 3, bankq 2"):
        read_texts(*["muddy bank"] * 20, *["muddy bamk"] * 3, *["muddy bankq"] * 2)


def test_a_few_strange_forms_or_many_real_words_do_not_warn(read_texts):
    data = read_texts(*["muddy bank"] * 100, *["muddy bamk"] * 3, *["rich banker"] * 50, period=500)
    assert "banker 50, bamk 3" in data.summary()


def test_a_language_with_no_lemmatiser_has_the_net(read_texts):
    with pytest.warns(dj.DataWarning) as caught:
        read_texts(*["hatun wasi", "hatun wasipi"] * 5, target="wasi", language="Quechua")
    assert any("wasipi 5" in str(warning.message) for warning in caught)


def test_no_near_form_is_invented(read_texts):
    assert "Near forms" not in read_texts("muddy bank", "green banks").summary()


def reprinted():
    """Twenty texts, and then ten copies of the first, each with one slip."""
    own = sentences(20)
    words = own[0].split()
    places = [0, 1, 2, 3, 5, 6, 8, 9, 11, 14]
    return own + [" ".join([*words[:at], "smudge", *words[at + 1 :]]) for at in places]


def test_reprints_with_slips_are_counted(read_texts):
    with pytest.warns(dj.DataWarning, match="11 uses are in 1 passage .* leave out 10 reprints"):
        assert len(read_texts(*reprinted())) == 30


def test_the_earliest_of_a_passage_is_kept(read):
    frame = pd.DataFrame({"year": range(1850, 1880), "text": reprinted()})
    data = read(frame[::-1], drop_reprints=True)
    assert sorted(data.times) == list(range(1850, 1870))
    assert "left out 10 reprints" in data.summary()


def test_unrelated_passages_and_short_phrases_are_not_reprints(read):
    frame = pd.DataFrame({"year": 1850, "text": sentences(3000) + ["the river bank"] * 50})
    assert "printed" not in read(frame).summary()


@pytest.fixture
def countries():
    return pd.DataFrame(
        {"year": 1850, "text": sentences(4), "Country": ["UK", "US", "uk", "IE"], "n": [1, 1, 2, 2]}
    )


def test_rows_are_kept_by_their_values(read, countries):
    data = read(countries, where={"country": ["UK", "IE"]})
    assert len(data) == 3
    assert "Kept 3 texts by `where`, and left out 1." in data.summary()
    assert len(read(countries, where={"country": "UK", "n": 2})) == 1


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ({"land": "UK"}, "names the column 'land'.*Country"),
        ({"country": ["UK", "FR"]}, "No text has 'FR'.*'US'"),
        ({"country": "US", "n": 2}, "No text meets all"),
        ("UK", "needs columns with their values"),
    ],
)
def test_a_condition_that_cannot_hold_is_refused(read, countries, where, message):
    with pytest.raises(dj.InputError, match=message):
        read(countries, where=where)


def test_a_column_like_a_genre_is_pointed_out(read):
    frame = pd.DataFrame({"year": 1850, "text": sentences(40), "type": ["news", "novel"] * 20})
    assert "genre_column" in read(frame).summary()
    assert "genre_column" not in read(frame, genre_column="type").summary()
    assert "genre_column" not in read(frame.assign(type="news")).summary()
