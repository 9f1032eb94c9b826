"""The whole round trip: answer in Chromium, save, apply, and read the new report."""

import dataclasses
from xml.etree import ElementTree

import numpy as np
import pytest

import disc_jax as dj
from tests.analysis.senses.test_tree import clouds
from tests.cli.test_fit_command import run
from tests.report.workbench.conftest import numbered
from tests.stand_ins import answered, with_hidden_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def test_the_round_trip(page, groups, truth, folder, tmp_path, capsys):
    page.assert_numbers_are(groups)
    assert not page.one("#stale").is_displayed()
    answers = {}
    for turn in range(24):
        row = page.row
        assert row == groups.suggest_labels(1, labels=answers)["snippet"][0]
        answers[row] = {3: None, 9: "set aside"}.get(turn, truth[row])
        page.answer(answers[row])
        assert ("Do not rely" in page.progress) == (turn < 20)
    following = page.row
    page.answer(truth[following])
    page.press_with_control("z")
    page.reload()
    assert page.row == following and page.one("#stale").is_displayed()
    assert "Learned from 23 answers. You could not tell 1 use." in page.progress
    assert page.texts("b, img[onerror]") == []

    file = page.save("answers")
    applied = groups.apply_senses(file)
    assert applied.answers == answers
    by_hand = groups.learn_senses(answers).sense_probabilities()
    np.testing.assert_allclose(applied.sense_probabilities()[by_hand.columns], by_hand, atol=1e-6)
    page.assert_numbers_are(applied)
    page.assert_shares_are(applied)
    chart = ElementTree.parse(page.save("chart"))
    assert {*applied.senses} < {text.text for text in chart.findall(".//{*}text")}
    assert len(chart.findall(".//{*}polygon[@fill]")) == 2

    assert run("report", folder / "fit.nc", "--senses", file, "--results", tmp_path / "mine") == 0
    assert "learned from your 23 answers" in " ".join(capsys.readouterr().out.split())
    assert dj.load(tmp_path / "mine" / "fit.nc").prevalence().equals(applied.prevalence())
    assert "\n=όχθη" not in (tmp_path / "mine" / "synonyms.csv").read_text("utf-8-sig")

    page.open(tmp_path / "mine" / "report.html", 360)
    assert page.texts("#senses h3 bdi") == [*applied.senses] and not page.texts("b, img[onerror]")
    cells = [cell for cell in page.texts("#shares td") if "%" in cell]
    assert cells == [
        f"{r.mean:.0%} ({r.lower:.0%}–{r.upper:.0%})" for r in applied.prevalence().itertuples()
    ]
    page.value("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert page.value("document.documentElement.scrollWidth") <= 360
    # The new report goes on from there.
    assert not page.one("#stale").is_displayed() and page.row == following
    assert groups.apply_senses(page.save("answers")).answers == answers


def test_groups_given_to_senses_are_merged_and_start_the_learning(page, groups, tmp_path):
    page.give("sense 1", "a new sense")
    page.rename(0, "first")
    page.give("sense 3", "first")
    page.give("sense 4", "set aside")
    merged = groups.merge_senses({"first": ["sense 1", "sense 3"]}, set_aside="sense 4")
    page.assert_numbers_are(merged)
    applied = groups.apply_senses(page.save("answers"))
    assert applied.groups == merged.groups and applied.prevalence().equals(merged.prevalence())

    answers = page.answer_from([None] * len(groups.data), 1)
    page.assert_numbers_are(merged)
    with pytest.warns(dj.DataWarning, match="not its 1 answer"):
        assert groups.apply_senses(page.save("answers")).groups == merged.groups

    truth = merged.sense_probabilities().idxmax(axis=1).replace("sense 2", "second")
    answers |= page.answer_from(truth, 9)
    assert page.row == merged.suggest_labels(1, labels=answers)["snippet"][0]
    page.assert_shares_are(merged.learn_senses(answers))


def test_the_page_overrules_a_fits_names_as_python_does(page, groups, tmp_path):
    named, answers = groups.name_senses(list("ABCD")), {}
    page.start(named.report(tmp_path / "report.html"))
    for _ in range(12):
        assert page.row == named.suggest_labels(1, labels=answers)["snippet"][0]
        answers |= page.answer_from(groups.data.labels, 1)
        assert set(page.texts("#chart-key bdi")) == set(named.learn_senses(answers).senses)
    assert "overruled the groups of “A”, “B”, “C”, “D”" in page.progress
    page.assert_shares_are(named.apply_senses(page.save("answers")))


@pytest.mark.slow
def test_a_period_with_no_use_left_has_no_share(page, groups, truth, tmp_path):
    data = groups.data
    emptied = np.flatnonzero((data.genre_index == 0) & (data.period_index == 1)).tolist()
    answers = {row: truth[row] for row in range(0, len(data), 5)}
    mine = groups.learn_senses(answers | dict.fromkeys(emptied, "set aside"))
    page.open(mine.report(tmp_path / "report.html"))
    assert page.texts("#chart-numbers tr:nth-child(3) td")[1:] == ["0", "", ""]
    lines = page.value(
        "[...document.querySelectorAll('#chart polyline')].map(l => l.points.length)"
    )
    assert lines == [2, 2] and len(page.texts("#chart g line")) == 2
    file = page.assert_shares_are(mine)
    assert file.read_text("utf-8-sig").count(",,,,0\n") == 2


def test_one_group_at_least_is_kept(page):
    for group in range(1, 5):
        page.give(f"sense {group}", "set aside")
    assert "every use aside" in page.one("#bad-name").text and len(page.texts("#chart-key li")) == 1


def test_it_says_when_to_stop_and_offers_a_slip_again(page, groups, truth):
    slip = page.row
    answers = {slip: next(name for name in truth if name != truth[slip])}
    page.answer(answers[slip])
    guessed = []
    while "would add little" not in page.progress:
        guess = groups.learn_senses(answers).sense_probabilities().loc[page.row].idxmax()
        answers |= page.answer_from(truth, 1)
        guessed.append(guess == [*answers.values()][-1])
        assert len(answers) < 100
    assert len(answers) >= 20 and f"guessed {sum(guessed[-10:])} of your last 10" in page.progress
    disputed = groups.learn_senses(answers).disputed_answers()["snippet"].tolist()
    page.click("#disputed button")
    assert [*page.answer_from(truth, len(disputed))] == disputed and slip in disputed
    assert f"from {len(answers)} answers" in page.progress and page.row not in answers


def test_it_never_says_stop_while_it_learns_nothing(page, groups):
    tossed, answers = np.random.default_rng(0).choice(["x", "y"], len(groups.data)).tolist(), {}
    for _ in range(10):
        answers |= page.answer_from(tossed, 4)
        warnings = " ".join(groups.learn_senses(answers).diagnostics.warnings)
        assert ("hardly tell your" in page.progress) == ("hardly tell your" in warnings)
        assert "would add little" not in page.progress


def test_another_fits_report_has_work_of_its_own(page, fitted, tmp_path):
    page.answer("x")
    page.open(fitted.report(tmp_path / "report.html"))
    assert page.texts("#choices bdi") == [] and not page.one("#stale").is_displayed()
    assert page.texts("#map") == []


@pytest.mark.slow
def test_past_500_answers_the_page_still_learns_as_python_does(page, fitted, tmp_path):
    fit = with_hidden_senses(fitted, [[0.7, 0.3], [0.4, 0.6]], gap=3, uses=400)
    rows = np.random.default_rng(0).permutation(800)[:600].tolist()
    mine = fit.learn_senses({row: fit.data.labels[row] for row in rows})
    page.open(mine.report(tmp_path / "report.html"))
    page.click("#open-bench")
    for _ in range(2):
        assert page.row == mine.suggest_labels(1)["snippet"][0]
        mine = mine.learn_senses(page.answer_from(fit.data.labels, 1))
    assert "from 602 answers" in page.progress
    page.assert_shares_are(mine)


@pytest.fixture(scope="module")
def of_clouds():
    data, cloud = clouds([140, 100])
    return dj.fit(numbered(data), dj.ContextDiSC(4), starts=1, draws=50), cloud


@pytest.mark.slow
def test_under_context_disc_the_page_is_python_too(page, of_clouds, tmp_path):
    (fit, cloud), answers = of_clouds, {}
    truth = [f"cloud {k} {'early' if k or row % 3 else 'late'}" for row, k in enumerate(cloud)]
    page.open(fit.report(tmp_path / "report.html"))
    page.assert_numbers_are(fit)
    for _ in range(22):
        assert page.row == fit.suggest_labels(1, labels=answers)["snippet"][0]
        answers |= page.answer_from(truth, 1)
    applied = fit.apply_senses(page.save("answers"))
    page.assert_shares_are(applied)
    by_hand = fit.learn_senses(answers).sense_probabilities()
    np.testing.assert_allclose(applied.sense_probabilities()[by_hand.columns], by_hand, atol=1e-6)


@pytest.mark.slow
def test_senses_that_were_carried_start_the_pages_learning(page, of_clouds, tmp_path):
    fit, cloud = of_clouds
    mine = fit.learn_senses(answered(fit, 20, [f"cloud {k}" for k in cloud], step=5))
    data, other = clouds([100, 140])
    data = dataclasses.replace(numbered(data), documents=("another",) * len(data))
    carried, truth = mine.apply_to(data), [f"cloud {k}" for k in other]
    page.open(carried.report(tmp_path / "report.html"))
    page.assert_shares_are(carried)
    for _ in range(3):
        assert page.row == carried.suggest_labels(1)["snippet"][0]
        carried = carried.learn_senses(page.answer_from(truth, 1))
    assert "3 answers, and 20 about other texts" in page.progress
    page.assert_shares_are(carried)
    page.assert_shares_are(carried.unmerged().apply_senses(page.save("answers")))


@pytest.mark.slow
def test_the_map_shows_each_use_in_its_period(page, browser, of_clouds, tmp_path):
    (fit, cloud), data = of_clouds, of_clouds[0].data
    browser.open(fit.report(tmp_path / "report.html"))
    assert browser.texts("#map figcaption") == list(data.timeline.names)
    points = np.array(browser.value("given('map-points').points"))
    assert (points[:, 1] == data.period_index[points[:, 0]]).all()
    assert abs(np.corrcoef(points[:, 2], cloud[points[:, 0]])[0, 1]) > 0.9
    page.click("#map figure:nth-child(2) canvas")
    assert browser.one("#map-use .note").text.split(" · ")[1] == "1"
