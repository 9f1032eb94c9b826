"""`suggest_labels` and `learn_senses`, and all that follows from a learned fit."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import disc_jax as dj
from disc_jax.posterior.result import subject_of
from disc_jax.report import findings
from tests.stand_ins import answered, changed, with_hidden_senses, with_known_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
RISING = [[0.8, 0.1, 0.1], [0.5, 0.3, 0.2], [0.2, 0.7, 0.1]]
NO_CHECKS = pd.DataFrame({"check": [], "passed": np.array([], bool), "p_value": [], "meaning": []})


@pytest.fixture(scope="module")
def fit(fitted):
    return with_hidden_senses(fitted, RISING, gap=6, text_size=2)


@pytest.fixture(scope="module")
def answers(fit):
    return answered(fit, 40)


def accuracy(fit, truth=None):
    return np.mean(fit.sense_probabilities().idxmax(axis=1) == np.array(truth or fit.data.labels))


def said(fit):
    return " ".join(fit.summary().split())


@pytest.mark.quick
def test_senses_that_no_group_has_are_learned(fit, answers):
    with warnings.catch_warnings(action="error"):
        mine = fit.learn_senses(answers)
    assert sorted(mine.senses) == ["a", "b", "c"] and mine.answers == answers
    assert accuracy(mine) > 0.97 and mine.score().snippets == len(fit.data) - 40
    assert mine.largest_changes()["sense"].tolist()[:2] in (["a", "b"], ["b", "a"])
    assert mine.unmerged().senses == fit.senses and fit.answers == {}
    text = said(mine)
    assert "learned from your 40 answers" in text and "could not tell" not in text
    assert "provisional" not in text and "set aside" not in text and "corrected" not in text
    assert findings.verdict(subject_of(mine), NO_CHECKS).grade == "sound"


@settings(max_examples=15)
@given(
    st.dictionaries(st.integers(0, 299), st.sampled_from(["a", "b", "set aside", None])),
    st.integers(1, 320),
)
def test_any_answers_give_new_questions_and_whole_shares_in_any_order(fit, more, n):
    answers = {7: "a"} | {row: name for row, name in more.items() if row != 7}
    rows = fit.suggest_labels(n, labels=answers)["snippet"]
    assert rows.is_unique and not set(rows) & set(answers)
    assert len(rows) == min(n, len(fit.data) - len(answers))
    mine, backwards = (fit.learn_senses(dict([*answers.items()][::way])) for way in (1, -1))
    assert mine.prevalence().equals(backwards.prevalence()) and mine.answers == answers
    np.testing.assert_allclose(mine.draws("prevalence").sum("sense"), 1)
    assert mine.suggest_labels(n)["snippet"].equals(rows)
    for row, name in answers.items():
        assert name is None or mine.sense_probabilities()[name][row] == 1


def test_a_group_is_cut_in_two_and_another_is_set_aside(fitted, fit):
    truth = [{"c": "set aside"}.get(label, label) for label in fit.data.labels]
    one = fit.merge_senses({"all": fit.senses})
    mine = one.learn_senses(answered(one, 30, truth))
    assert sorted(mine.senses) == ["a", "b"] and accuracy(mine, truth) > 0.95
    assert abs(mine.prevalence()["uses"][::2].sum() - (300 - truth.count("set aside"))) < 8
    assert "were set aside as not this word" in said(mine)


def test_the_readers_merges_stand_until_answers_say_otherwise(fitted):
    groups = with_known_senses(fitted, RISING)
    merged = groups.merge_senses({"old": ["sense 1", "sense 3"], "new": "sense 2"})
    truth = merged.sense_probabilities().idxmax(axis=1).tolist()
    mine = merged.learn_senses(answered(merged, 1, truth))
    assert mine.senses == ("old", "new") and accuracy(mine, truth) == 1


def test_names_that_the_answers_overrule_go_whether_they_come_singly_or_together(fitted):
    groups = with_known_senses(fitted, RISING)
    named = groups.name_senses(["x", "y", "z"])
    own = named.sense_probabilities().idxmax(axis=1)
    answers = dict.fromkeys(own.index[own == "x"][:3], "new") | {own.eq("y").idxmax(): "y"}
    singly = named
    for row, name in answers.items():
        singly = singly.learn_senses({row: name})
    assert singly.senses == named.learn_senses(answers).senses == ("y", "z", "new")
    assert named.learn_senses(dict.fromkeys(own.index[own == "x"][:10], "new")).senses == ("new",)


def test_a_series_is_read_by_its_index_and_the_buttons_words_make_no_sense(fit):
    shuffled = pd.Series(fit.data.labels).sample(frac=1, random_state=0)
    for part in shuffled, shuffled[:50]:
        assert fit.learn_senses(part).answers == part.to_dict()
    mine = fit.learn_senses({0: "a", 1: "Set aside", 2: "cannot tell", 3: "b"})
    assert mine.answers == {0: "a", 1: "set aside", 2: None, 3: "b"}
    with pytest.raises(dj.InputError, match="Choose another name"):
        mine.merge_senses({"set aside": "a"})


def test_wrong_answers_do_little_harm_and_are_offered_again(fit, answers):
    slips = {row: "a" if answers[row] != "a" else "b" for row in [*answers][1:4:2]}
    mine, right = fit.learn_senses(answers | slips), fit.learn_senses(answers)
    assert set(mine.disputed_answers(2)["snippet"]) == set(slips)
    assert (mine.prevalence()["mean"] - right.prevalence()["mean"]).abs().mean() < 0.02
    again = mine.learn_senses({row: answers[row] for row in slips})
    assert again.answers == answers and not set(again.disputed_answers()["snippet"]) & set(slips)


def test_cannot_tell_is_kept_counted_and_warned_of_if_common(fit, answers):
    spare = [row for row in range(300) if row not in answers]
    few, many = (fit.learn_senses(answers | dict.fromkeys(spare[:n])) for n in (2, 20))
    assert few.answers[spare[0]] is None and "could not tell the sense of 2 more uses" in said(few)
    assert not few.diagnostics.warnings and "20 of the 60" in many.diagnostics.warnings[0]


@pytest.mark.slow
def test_senses_that_the_embeddings_cannot_see_are_warned_of(fitted):
    blind = [with_hidden_senses(fitted, RISING, gap=0, seed=seed) for seed in range(6)]
    texts = [said(each.learn_senses(answered(each, 40, step=4))) for each in blind]
    assert sum("can hardly tell your senses apart" in text for text in texts) >= 3


def test_a_few_answers_never_lift_the_warning_and_enough_do(fit, answers):
    unsettled = changed(fit, converged=False)
    for start in fit, unsettled:
        few = start.learn_senses(dict([*answers.items()][:8]))
        assert findings.verdict(subject_of(few), NO_CHECKS).headline.startswith("Do not rely")
        assert said(few).startswith("This is provisional, because there are too few answers.")
    assert findings.verdict(subject_of(unsettled.learn_senses(answers)), NO_CHECKS).grade == "sound"


def test_merging_and_naming_carry_the_answers(fit, answers):
    mine = fit.learn_senses(answers).name_senses({"a": "α"}).merge_senses({"rest": ["b", "c"]})
    names = {"a": "α", "b": "rest", "c": "rest"}
    assert mine.answers == {row: names[name] for row, name in answers.items()}
    assert accuracy(mine, [names[label] for label in fit.data.labels]) > 0.97
    assert "set aside" in mine.merge_senses(set_aside="rest").answers.values()


@pytest.mark.parametrize(
    ("answers", "message"),
    [
        ({}, "No answer names a sense"),
        ({3: None, 4: "set aside"}, "No answer names a sense"),
        ({300: "a"}, "snippet number"),
        ({"three": "a"}, "snippet number"),
        ({3: ["a", "b"]}, "not one name"),
        ({row: f"s{row}" for row in range(31)}, "at most 30"),
        (["a", "b"], "each of the 300 snippets"),
    ],
)
def test_bad_answers_are_refused(fit, answers, message):
    with pytest.raises(dj.InputError, match=message):
        fit.learn_senses(answers)


@pytest.mark.slow
def test_with_context_words_alone_every_table_follows_and_is_saved(fitted, simulation, tmp_path):
    truth = [f"my {label}" for label in simulation.data.labels]
    mine = fitted.learn_senses(answered(fitted, 24, truth, step=3) | {0: None})
    assert accuracy(mine, truth) >= fitted.score().accuracy - 0.02
    assert "context words alone" in said(mine)
    others = [row for row in range(len(truth)) if mine.answers.get(row) is None]
    np.testing.assert_allclose(
        mine.predict(fitted.data).iloc[others], mine.sense_probabilities().iloc[others], atol=0.03
    )
    mine.save(tmp_path / "mine.nc")
    opened = dj.load(tmp_path / "mine.nc")
    assert opened.answers == mine.answers and opened.summary() == mine.summary()
    for name in "prevalence", "change", "emergence", "top_words", "synonyms", "examples":
        table = getattr(opened, name)()
        assert set(table["sense"]) == set(truth) and table.equals(getattr(mine, name)())
    assert set(mine.word_change(by_sense=True)["sense"]) == set(truth)
    assert mine.suggest_labels().equals(opened.suggest_labels())
    assert np.isfinite(mine.distance()["distance"]).all() and len(mine.suggest_merges()) == 1
    assert set(mine.to_arviz()["posterior"]["prevalence"]["sense"].values) == set(truth)
    assert mine.extend(8).answers == mine.answers
    legend = [text.get_text() for text in mine.plot_prevalence()[0].get_legend().get_texts()]
    assert legend[0].startswith("my ") and "before the correction" not in legend
