"""Several readers' answers: kept apart, compared, settled, and all given to the trend."""

import itertools
import json
import warnings

import krippendorff
import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from tests.cli.test_fit_command import run
from tests.stand_ins import knowing, with_hidden_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
OTHER = {"a": "b", "b": "a"}


@pytest.fixture(scope="module")
def fit(fitted):
    return with_hidden_senses(fitted, [[0.8, 0.2], [0.5, 0.5], [0.3, 0.7]], gap=6, text_size=2)


@pytest.fixture(scope="module")
def first(fit):
    random = {row: fit.data.labels[row] for row in fit.sample_to_label(5)["snippet"]}
    mine = fit.learn_senses(random, reader="A")
    while len(mine.answers) < 35:
        mine = mine.learn_senses({r: fit.data.labels[r] for r in mine.suggest_labels(5)["snippet"]})
    return mine.define_senses({"a": "the first kind"})


def test_alpha_is_that_of_an_independent_library_on_real_readers(fitted, sample):
    files = sorted(sample("readers").glob("*.csv"))
    assert len(files) == 14
    for file in files:
        table = pd.read_csv(file).filter(like="reader_")
        data = dj.Snippets.from_tokens([["x"]] * 50, time=[1800] * 50).with_embeddings(np.eye(50))
        mine = knowing(fitted, data, np.arange(50) % 2, 2)
        for reader in table:
            mine = mine.learn_senses(table[reader], reader=reader)
        codes = table.apply(lambda column: column.str.removeprefix("sense").astype(float))

        def alpha(readers, codes=codes):
            return krippendorff.alpha(codes[[*readers]].T, level_of_measurement="nominal")

        pairs, found = [*itertools.combinations(table, 2)], mine.agreement()
        np.testing.assert_allclose(found["alpha"], [*map(alpha, pairs)])
        np.testing.assert_allclose(found["alpha_of_all"], alpha(table))
        raw = [(table[[*pair]].dropna().nunique(axis=1) == 1).mean() for pair in pairs]
        np.testing.assert_allclose(found["agreement"], raw)


def test_a_second_reader_gets_the_questions_and_names_but_no_answer(fit, first, tmp_path):
    file = first.save_senses(tmp_path / "questions.json", reader="B", questions_only=True)
    saved = json.loads(file.read_bytes())
    assert saved["answers"] == [] and all({*q} == {"random", "use"} for q in saved["questions"])
    assert {s["name"]: s["definition"] for s in saved["senses"]} == {
        "a": "the first kind",
        "b": None,
    }
    second = fit.apply_senses(file)
    rows = second.suggest_labels(100)["snippet"].tolist()
    assert second.answers == {} and sorted(rows) == sorted(first.answers)

    random = {*fit.sample_to_label(5)["snippet"]}
    slips = [row for row in rows if row not in random][:4]
    theirs = first.answers | {row: OTHER[first.answers[row]] for row in slips}
    files = [first.save_senses(tmp_path / "a.json")]
    files += [second.learn_senses(theirs).save_senses(tmp_path / "b.json")]
    with warnings.catch_warnings(action="error", category=dj.DataWarning):
        both = fit.apply_senses(files)
    pair = both.agreement().iloc[0]
    assert pair[["first", "second", "uses", "agreement"]].tolist() == ["A", "B", 35, 31 / 35]
    assert pair["random_agreement"] == pair["random_alpha"] == 1 > pair["chosen_alpha"]
    assert sorted(both.disagreements()["snippet"]) == sorted(slips)
    assert all(both.answers[row] is None for row in slips)

    settled = both.learn_senses({slips[0]: "a"})
    assert settled.answers[slips[0]] == "a" and settled.agreement().equals(both.agreement())
    assert settled.disagreements()["settled"].tolist()[-1] == "a"
    again = fit.apply_senses(settled.name_senses({"a": "α"}).save_senses(tmp_path / "all.json"))
    assert again.agreement().equals(both.agreement()) and again.answers[slips[0]] == "α"


def test_a_second_set_of_answers_never_replaces_the_first_in_silence(fit, first, tmp_path):
    others = {row: OTHER[name] for row, name in [*first.answers.items()][:5]}
    with pytest.warns(dj.DataWarning, match="Replaced 5 earlier answers.*`reader`"):
        first.learn_senses(others)
    with pytest.warns(dj.DataWarning, match="replaced or dropped 35 answers"):
        first.apply_senses(fit.learn_senses(others, reader="B").save_senses(tmp_path / "b.json"))
    with warnings.catch_warnings(action="error", category=dj.DataWarning):
        assert len(first.learn_senses(others, reader="B").disagreements()) == 5
        first.learn_senses(first.answers)
    twin = fit.learn_senses(others, reader="a").save_senses(tmp_path / "twin.json")
    with pytest.raises(dj.InputError, match="save each under its own `reader`"):
        fit.apply_senses([first.save_senses(tmp_path / "a.json"), twin])
    with pytest.raises(dj.InputError, match="two readers or more"):
        first.agreement()


@pytest.mark.slow
@pytest.mark.samples_long
def test_the_trend_learns_who_is_careless_and_the_command_reports_it(fitted, tmp_path, capsys):
    careless = {}
    truth = dict(list(enumerate(fitted.data.labels))[::3])
    names = sorted({*truth.values()})
    for turn, (row, name) in enumerate(truth.items()):
        careless[row] = names[(names.index(name) + (turn % 3 == 0)) % 2]
    fitted.save(tmp_path / "fit.nc")
    command = ["report", tmp_path / "fit.nc", "--results", tmp_path / "all"]
    for reader, answers in ("A", truth), ("B", truth), ("=C", careless):
        mine = fitted.learn_senses(answers, reader=reader)
        command += ["--senses", mine.save_senses(tmp_path / f"{reader}.json")]
    assert run(*command) == 0 and "Placed 240 of 240" in capsys.readouterr().out
    rates = dj.load(tmp_path / "all" / "fit.nc").trend().error_rates().set_index("reader")
    assert rates["lower"]["=C"] < 1 / 3 < rates["upper"]["=C"] and rates["upper"]["A"] < 0.08
    page = (tmp_path / "all" / "report.html").read_text("utf-8")
    assert "an error rate for each reader" in page and "Of 27 disagreements, 0 had" in page
    for name in "agreement", "disagreements", "trend_error_rates":
        text = (tmp_path / "all" / f"{name}.csv").read_text("utf-8-sig")
        assert "=C" in text and ",=C" not in text and "\n=C" not in text
