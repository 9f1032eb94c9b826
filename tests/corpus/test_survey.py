"""Which words a scan takes, and how it samples their uses."""

from collections import Counter

import hypothesis
import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.corpus.options import Options
from disc_jax.corpus.survey import census, sampling
from disc_jax.corpus.survey.of_corpus import survey_of_corpus
from disc_jax.corpus.survey.value import Scope
from disc_jax.ranking.scanning.new_and_gone import new_and_gone


def surveyed(rows, targets=(), min_uses=5, max_uses=20, noise=False, **options):
    corpus = pd.DataFrame(rows, columns=["year", "document", "text"])
    scope = Scope(min_uses, max_uses, 5000, None, None, noise)
    options = Options.checked(**{"period": 100, "drop_names": True} | options)
    return survey_of_corpus(corpus, {target: [target] for target in targets}, options, scope)


def texts(early, late=None, each=12):
    both = (1850, early), (1950, late or early)
    return [(year, f"{year}-{n}", text) for year, text in both for n in range(each)]


def drawn(survey, word):
    uses = ((own, own.marks[number]) for own, numbers in survey.drawn for number in numbers)
    return [(passage, mark) for passage, mark in uses if mark[2] == word]


def test_content_lemmas_are_taken_without_names_or_noise():
    line = (
        "Boston had mills, and in Boston the mill ground 12 sacks. We saw Boston. The State and "
        "the State and a state. Governments of a government, tbe govemment, a goverment, "
        "ment, xiv, q, the houfe and a blorptak."
    )
    survey = surveyed(texts(line))
    real = {"mill", "ground", "sack", "see", "state", "government", "house", "blorptak"}
    assert set(survey.listed.words) == real | {"govemment"}  # which is two slips from a word
    assert survey.listed.uses[survey.listed.words.index("mill")].tolist() == [24, 24]
    notes = " ".join(survey.log.lines)
    assert "boston 72" in notes and "goverment 24" in notes and "48 uses of other words" in notes
    everything = surveyed(texts(line), noise=True, drop_names=False).listed.words
    assert {"boston", "tbe", "xiv", "ment"} < set(everything)


def test_tags_say_what_is_a_content_word_and_what_a_name():
    line = [("Mills", "mill", "NOUN"), ("alas", "alas", "INTJ"), ("bush", "bush", "PROPN")]
    assert surveyed(texts(line)).listed.words == ["mill"]


def test_a_word_needs_its_uses_on_both_sides_and_is_otherwise_new_or_gone():
    rows = [*texts("a coach on a road", "a tractor on a road", 20), (1950, "x", "dog " * 40)]
    survey = surveyed(rows)
    assert survey.listed.words == ["road"]
    apart = new_and_gone(survey.vocabulary, survey.stages, 5)
    assert sorted(apart[["word", "kind", "when", "uses"]].to_numpy().tolist()) == [
        ["coach", "gone", "1800–1899", 20],
        ["tractor", "new", "1900–1999", 20],
    ]


def test_targets_may_be_phrases_and_bring_other_words_to_measure_the_drift():
    rows = texts("They left New York by the old road, and a new ship.")
    survey = surveyed(rows, ["New York", "new", "unicorn"], drop_names=False)
    assert survey.listed.uses.tolist() == [[12, 12], [24, 24]]
    assert "no use" in survey.problems["unicorn"] and "road" in survey.beside.words
    passage, mark = drawn(survey, "New York")[0]
    assert passage.quotation(mark) == (
        "They left ",
        "New York",
        " by the old road, and a new ship.",
    )
    fewer = surveyed(rows, ["new"], drop_names=False, exclude=["new york"])
    assert fewer.listed.uses.tolist() == [[12, 12]]


@pytest.mark.parametrize("rows_a_book", [1, 50])
def test_one_long_book_cannot_supply_a_word(rows_a_book):
    book = [(1850, "book", "the whale swam on. " * (2000 // rows_a_book))] * rows_a_book
    uses = drawn(surveyed(book + texts("a whale", each=8)), "whale")
    early = Counter(passage.origin.text for passage, _ in uses if passage.origin.stage == 0)
    assert len(uses) == 20 and len(early) == 9 and early["book"] == 4


def test_each_words_sample_is_fair_and_yet_the_words_share_passages():
    """A choice of the passages that serve most words would take "public" only beside "debt"."""
    rows = texts("the public debt", each=100) + [
        (y, f"b{n}", "a public house") for y, n, _ in texts("", each=300)
    ]
    beside_debt, passages = [], []
    for seed in range(12):
        survey = surveyed(rows, ["public", "debt"], max_uses=60, seed=seed)
        uses = drawn(survey, "public")
        beside_debt += ["debt" in passage.text for passage, _ in uses]
        both = {id(passage) for passage, _ in uses + drawn(survey, "debt")}
        passages.append(len(both))
    assert abs(np.mean(beside_debt) - 0.25) < 3 * (0.25 * 0.75 / len(beside_debt)) ** 0.5
    assert np.mean(passages) == pytest.approx(120 - 15, abs=3)


@hypothesis.given(st.lists(st.integers(0, 50), min_size=1, max_size=8), st.integers(1, 100))
def test_quotas_are_as_even_as_the_uses_allow(uses, most):
    shared = sampling.quotas(np.array(uses), most)
    assert (shared <= uses).all() and shared.sum() == min(sum(uses), most)
    assert all(own == had or own >= shared.max() - 1 for own, had in zip(shared, uses, strict=True))


def test_sifting_along_the_way_changes_nothing_and_bounds_the_memory(monkeypatch, with_peak):
    def sample(each):
        rows = texts("the whale swam by the ship and " * 40, each=each)
        survey, peak = with_peak(surveyed, rows)
        return [(own.origin, own.text, numbers) for own, numbers in survey.drawn], peak

    at_once = sample(15)[0]
    monkeypatch.setattr(sampling, "_FEWEST_TO_SIFT", 0)
    monkeypatch.setattr(census, "_MOST_WAITING", 1000)
    (sifted, small), (tenfold, large) = sample(15), sample(150)
    assert sifted == at_once and len(tenfold) <= len(sifted) + 5
    assert large < 2 * small


def test_a_vast_vocabulary_keeps_its_common_words_and_says_so(monkeypatch):
    monkeypatch.setattr(census, "_MOST_WAITING", 10)
    monkeypatch.setattr(census, "_MOST_WORDS", 8)
    rows = [
        (year, name, f"{text} zq{'x' * n}") for n, (year, name, text) in enumerate(texts("a whale"))
    ]
    survey = surveyed(rows)
    assert survey.listed.uses.tolist() == [[12, 12]] and "forgotten" in " ".join(survey.log.lines)


def test_an_encoder_reads_each_use_with_its_margin_and_as_respelt():
    words = [f"w{n}" for n in range(60)]
    survey = surveyed(texts(" ".join([*words[:30], "whales", *words[30:]])), ["whale"])
    (text, spans), uses = survey.excerpts(lambda form, word: word.upper(), False)[0]
    assert text.split() == [*words[15:30], "WHALE", *words[30:45]] and len(uses) == 1
    assert text[slice(*spans[0])] == "WHALE"


def test_reprints_are_left_out_if_asked():
    rows = texts("and so it was that in the end the whale came up to us out of the deep at last")
    assert len(drawn(surveyed(rows, ["whale"]), "whale")) == 20
    [(first, _)] = drawn(surveyed(rows, ["whale"], drop_reprints=True), "whale")
    assert first.origin.time == 1850


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (texts("a whale")[:12], "All the text is in 1800–1899"),
        (texts("a whale", each=3), "the most is 3. Lower `min_uses`"),
        (texts("of the"), "the most is 0"),
    ],
)
def test_a_corpus_with_nothing_to_compare_says_why(rows, message):
    with pytest.raises(dj.InputError, match=message):
        surveyed(rows)


@pytest.mark.parametrize(("language", "tells_names"), [("en", True), ("de", False)])
def test_it_says_whether_names_could_be_left_out(language, tells_names):
    survey = surveyed(texts("Das Schloss steht am Fluss."), language=language)
    assert survey.tells_names == tells_names
