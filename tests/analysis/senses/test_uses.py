"""`uses` and `earliest`, for each kind of fit."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.analysis.record import Correction
from tests.stand_ins import answered, with_hidden_senses, with_known_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
RISING = [[0.95, 0.05], [0.5, 0.5], [0.1, 0.9]]
SOURCE = ["snippet", "left", "hit", "right", "word", "time", "period", "genre", "document"]


def with_data(fit, known=None, **fields):
    record, data = fit._record, dataclasses.replace(fit.data, **fields)
    return dj.Fit(dataclasses.replace(record, bound=type(record.bound)(record.model, data, known)))


def answers_in(fit):
    return fit.uses()["answer"].dropna().to_dict()


@pytest.fixture(scope="module")
def groups(fitted):
    """Within each period, the later rows have the earlier dates."""
    fit = with_hidden_senses(fitted, RISING, gap=4, text_size=2)
    times = 1800 + fit.data.period_index + np.tile(np.arange(100)[::-1], 3) / 100
    return with_data(fit, times=tuple(times.tolist()))


@pytest.fixture(scope="module")
def mine(groups):
    return groups.learn_senses(answered(groups, 24, step=8))


@pytest.fixture(scope="module")
def plain(fitted):
    return with_known_senses(fitted, [[0.4, 0.3, 0.3]] * 2, uses=12, exact=True)


def test_each_use_has_its_wording_its_sense_and_its_answer(mine):
    aside, undecided = [row for row in range(300) if row not in mine.answers][:2]
    fit = mine.learn_senses({aside: "set aside", undecided: None})
    table, probability = fit.uses(), fit.sense_probabilities()
    assert [*table] == [*SOURCE, "label", "sense", "probability", "answer"]
    assert table["snippet"].tolist() == [*range(300)]
    assert tuple(table["left"] + table["hit"] + table["right"]) == fit.data.texts
    assert set(table["hit"]) == set(table["word"]) == {"word"}
    assert tuple(table["time"]) == fit.data.times and tuple(table["label"]) == fit.data.labels
    assert table["sense"].tolist() == probability.idxmax(axis=1).tolist()
    np.testing.assert_allclose(table["probability"], probability.max(axis=1))
    assert answers_in(fit) == fit.answers | {undecided: "cannot tell"}
    assert table["sense"][aside] == "set aside"
    assert mine.unmerged().learn_senses(answers_in(fit)).answers == fit.answers


def test_a_plain_fit_with_no_text_shows_its_context_words(fitted):
    table = fitted.uses()
    assert table["right"].tolist() == [" ".join(words) for words in fitted.data.tokens]
    assert set(table["left"]) == set(table["hit"]) == {""} and table["answer"].isna().all()
    first = fitted.earliest("sense 2", 3)
    assert len(first) == 3 and not first["confirmed"].any()


def test_metadata_keeps_every_column_whatever_its_name(plain):
    names = ["author", "Sense", "word", "metadata word", "confirmed"]
    columns = tuple((name, (None, *[2**60 + n] * 23)) for n, name in enumerate(names))
    fit = with_data(plain, _columns=columns)
    shown = ["author", "metadata Sense", "metadata metadata word", "metadata word"]
    shown.append("metadata confirmed")
    assert [*fit.uses()] == [*SOURCE, *shown, "sense", "probability", "answer"]
    assert fit.uses().loc[1, shown].tolist() == [2**60 + n for n in range(5)]
    assert [*fit.earliest("sense 1")] == [*SOURCE, *shown, "probability", "answer", "confirmed"]


def test_guiding_labels_are_answers_and_follow_merges_and_learning(plain):
    own = plain._record.sense_probability.argmax(1)
    rows = [int(np.flatnonzero(own == k)[0]) for k in range(3)]
    known = np.where(np.isin(np.arange(24), rows), own, -1)
    guided = with_data(plain, known).name_senses(["x", "y", "z"])
    assert answers_in(guided) == dict(zip(rows, "xyz", strict=True))
    merged = guided.merge_senses({"both": ["x", "y"]}, set_aside="z")
    assert answers_in(merged) == dict(zip(rows, ["both", "both", "set aside"], strict=True))
    assert merged.uses()["sense"].tolist() == [["both", "both", "set aside"][k] for k in own]
    assert set(merged.earliest("both", 24).query("confirmed")["snippet"]) == set(rows[:2])
    learned = guided.learn_senses({rows[0]: "y"})
    assert answers_in(learned) == dict(zip(rows, "yyz", strict=True))


def test_the_labels_of_a_correction_overrule_the_model(plain):
    record = plain._record
    first, second = (np.flatnonzero(record.sense_probability[:, k]) for k in (0, 1))
    labels = np.full(24, -1)
    labels[[first[0], first[1], second[0]]] = 1, 3, 0
    correction = Correction(labels, record.pooled_prevalence, ())
    fit = dj.Fit(dataclasses.replace(record, correction=correction))
    assert answers_in(fit) == {first[0]: "sense 2", first[1]: "set aside", second[0]: "sense 1"}
    assert fit.earliest("sense 1", 24)["snippet"].tolist() == [second[0], *first[2:]]


def test_an_early_use_is_not_hidden_by_its_periods_shares(mine):
    table = mine.earliest("b", 12)
    assert table["time"].is_monotonic_increasing and (table["probability"] >= 0.1).all()
    assert (mine.sense_probabilities()["b"][table["snippet"]] < 0.1).any()


def test_answering_what_is_offered_leads_to_the_true_first_uses(mine):
    data = mine.data
    for _ in range(10):
        table = mine.earliest("b", 3)
        mine = mine.learn_senses({row: data.labels[row] for row in table["snippet"]})
    true = [row for row in np.argsort(data.times) if data.labels[row] == "b"][:3]
    assert table["snippet"].tolist() == true and table["confirmed"].all()
    assert set(table["answer"]) == {"b"} and set(table["probability"]) == {1}


def test_only_another_answer_rules_a_use_out(mine):
    rows = mine.earliest("b", 300).query("not confirmed")["snippet"][-3:].tolist()
    fit = mine.learn_senses(dict(zip(rows, ["a", "set aside", None], strict=True)))
    table = fit.earliest("b", 300).set_index("snippet")
    assert [row in table.index for row in rows] == [False, False, True]
    assert table["answer"][rows[2]] == "cannot tell" and not table["confirmed"][rows[2]]


@pytest.mark.parametrize(
    ("times", "order"),
    [
        ([-50, -400, 12], [1, 0, 2]),
        (["2020-W02", "2020-02-01", "2020-Q1"], [2, 0, 1]),
        (["old", "old", "new"], [0, 1, 2]),
    ],
)
def test_years_days_and_names_are_in_the_order_of_time(plain, times, order):
    rows = np.flatnonzero(plain._record.sense_probability[:, 0])[[0, 1, -1]]
    dated = dict(zip(rows, times, strict=True))
    fit = with_data(plain, times=tuple(dated.get(row, times[0]) for row in range(24)))
    found = fit.earliest("sense 1", 24)["snippet"]
    assert found[found.isin(rows)].tolist() == rows[order].tolist()


def test_a_sense_with_no_use_has_an_empty_table(fitted):
    fit = with_known_senses(fitted, [[0.5, 0.5, 0]] * 2, uses=12)
    table = fit.earliest("sense 3")
    assert table.empty and [*table] == [*fit.earliest("sense 1")]
    assert pd.api.types.is_bool_dtype(table["confirmed"])


@pytest.mark.parametrize(
    ("sense", "n", "message"),
    [
        *(
            (name, 5, "There is no sense .* Choose from")
            for name in ("c", "set aside", None, ["a"])
        ),
        *(("a", n, "`n` must be a whole number of 1 or more") for n in (0, 1.5, "five")),
    ],
)
def test_a_bad_sense_or_number_is_refused(mine, sense, n, message):
    with pytest.raises(dj.InputError, match=message):
        mine.earliest(sense, n)
