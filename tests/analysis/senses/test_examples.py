"""What stands for a sense: its words and its examples."""

import dataclasses

import numpy as np
import pytest

import disc_jax as dj
from disc_jax.analysis.senses.examples import profiles
from disc_jax.analysis.senses.formulas import formulas
from tests.stand_ins import with_known_senses

TITLE = ["high", "office", "sacred", "rites"]


def with_a_title(fitted, copies):
    """The last uses of the second sense are a title, and they are its surest."""

    def tokens(senses, *_):
        random = np.random.default_rng(0)
        words = [[f"{'ab'[k]}{v}" for v in random.integers(40, size=5)] for k in senses]
        for row in np.flatnonzero(senses)[::-1][:copies]:
            words[row][:4] = TITLE
        return words

    fit = with_known_senses(
        fitted, [[0.7, 0.3], [0.5, 0.5], [0.2, 0.8]], tokens, text_size=2, exact=True
    )
    sure = np.array([0.999 if "high" in words else 0.97 for words in fit.data.tokens])[:, None]
    record = dataclasses.replace(
        fit._record, sense_probability=np.abs(1 - sure - fit._record.sense_probability)
    )
    tally = dataclasses.replace(record.bound, model=dj.ContextDiSC(2)).word_tally
    vars(record)["mean_word_probability"] = tally.word_probability(record.sense_probability)
    return dj.Fit(record)


def test_a_formula_neither_names_nor_illustrates_its_sense(fitted):
    fit = with_a_title(fitted, 40)
    assert set(fit.top_words(4, period=1802).query("sense == 'sense 2'")["word"]) == set(TITLE)
    assert not set(fit.top_words(12, by="distinctiveness")["word"]) & set(TITLE)
    shown = fit.examples(3).query("sense == 'sense 2'")
    assert sorted(shown["period"]) == [1800, 1801, 1802] and shown["document"].is_unique
    for table in shown, fit.examples(3, by_period=True):
        assert not table["text"].str.contains("high").any()
    assert "high" not in fit.summary() + repr(fit)
    assert [profile.formula for profile in profiles(fit._record)] == [0, 40]


def test_a_sense_that_is_all_formula_still_has_an_example(fitted):
    assert with_a_title(fitted, 160).examples(1)["text"][1].startswith("high office")


def test_runs_that_recur_by_chance_are_not_formulas(fitted):
    for fit in fitted, with_a_title(fitted, 0), with_a_title(fitted, 2):
        assert (formulas(fit._record).copies == 1).all()


@pytest.mark.parametrize("text_size", [1, 30])
def test_a_profile_counts_the_senses_own_uses_forms_and_texts(fitted, text_size):
    fit = with_known_senses(fitted, [[1, 0], [0, 1]], uses=[[60, 45]], text_size=text_size)
    texts = tuple("the banks" if row % 3 else "the Bank" for row in range(105))
    data = dataclasses.replace(fit.data, texts=texts, spans=((4, 9),) * 105)
    record = dataclasses.replace(
        fit._record, bound=dataclasses.replace(fit._record.bound, data=data)
    )
    second = profiles(record)[1]
    assert second[:4] == (45, [("banks", 30), ("Bank", 15)], -(-45 // text_size), text_size)
