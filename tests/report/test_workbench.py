"""The whole round trip: answer in Chromium, save, apply, and read the new report."""

import dataclasses
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import disc_jax as dj
from disc_jax.corpus.sheets.safe_csv import unguard
from disc_jax.report import workbench_data
from tests.cli.test_fit_command import run
from tests.report.test_pages import MARKUP

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
FILES = {"answers": "senses.json", "shares": "shares.csv", "chart": "chart.svg"}


@pytest.fixture(scope="module")
def groups(simulation):
    data = simulation.data
    texts = tuple(f"n{row} {'ab'[row % 2]} word here" for row in range(len(data)))
    spans = tuple((text.index("word"), text.index("word") + 4) for text in texts)
    documents = tuple(f"text {row // 3}" for row in range(len(data)))
    data = dataclasses.replace(data, texts=texts, spans=spans, documents=documents, target="word")
    return dj.fit(data, dj.DiSC(4), starts=1, chains=2, warmup=30, draws=200)


@pytest.fixture(scope="module")
def truth(groups):
    names = dict(zip(sorted(set(groups.data.labels)), [MARKUP, '=όχθη,"x'], strict=True))
    return [names[label] for label in groups.data.labels]


@pytest.fixture(scope="module")
def folder(groups, tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    groups.save(folder / "fit.nc")
    groups.report(folder / "report.html")
    return folder


@pytest.fixture
def page(browser, folder):
    browser.open(folder / "report.html")
    browser.value("localStorage.clear()")
    browser.driver.refresh()
    browser.value("document.querySelectorAll('#workbench > details').forEach(d => d.open = true)")
    yield browser
    assert browser.complaints() == []


def seen(page, selector):
    part = page.one(selector)
    page.driver.execute_script("arguments[0].scrollIntoView({block: 'center'})", part)
    return part


def press(page, *keys):
    seen(page, "#question")
    ActionChains(page.driver).send_keys(*keys).perform()


def shown_row(page):
    return int(page.texts("#to-answer p")[0].split()[0][1:])


def answer(page, name):
    keys = {own: str(key) for key, own in enumerate(page.texts("#choices bdi"), start=1)}
    keys |= {"set aside": "0", None: "?"}
    if name not in keys and not name[0].isalpha():
        seen(page, "#new-name").click()
    press(page, *([keys[name]] if name in keys else [name, Keys.ENTER]))


def answer_from(page, truth, n):
    answers = {}
    for _ in range(n):
        row = shown_row(page)
        answers[row] = truth[row]
        answer(page, answers[row])
    return answers


def give(page, group, option):
    Select(seen(page, f"[aria-label='The sense of {group}']")).select_by_visible_text(option)


def rename(page, place, name):
    field = seen(page, f"#own-senses li:nth-child({place + 1}) input")
    field.send_keys(Keys.CONTROL, "a", Keys.NULL, name, Keys.TAB)


def progress(page):
    return " ".join(page.texts("#progress p"))


def save(page, what, folder):
    behaviour, file = {"behavior": "allow", "downloadPath": str(folder)}, f"word-{FILES[what]}"
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    seen(page, f"#save-{what}").click()
    WebDriverWait(page.driver, 60, 0.05).until(lambda _: (folder / file).exists())
    return folder / file


def assert_numbers_are(page, fit):
    shown = [re.findall(r"(\d+)%", cell) for cell in page.texts("#chart-numbers td") if "%" in cell]
    expected = fit.prevalence().query("genre == 'genre 1'")[["mean", "lower", "upper"]]
    np.testing.assert_allclose(np.array(shown, float), 100 * expected, atol=0.6)
    assert len(page.texts("#chart polygon")) == len(fit.senses)


def assert_shares_are(file, fit):
    saved, columns = pd.read_csv(file), ["period", "mean", "lower", "upper", "uses"]
    np.testing.assert_allclose(saved[columns], fit.prevalence()[columns], atol=1e-5)
    assert saved["sense"].map(unguard).equals(fit.prevalence()["sense"])
    assert not saved["sense"].str.startswith("=").any()


def test_the_round_trip(page, groups, truth, folder, tmp_path, capsys):
    assert_numbers_are(page, groups)
    assert not page.one("#stale").is_displayed()
    answers = {}
    for turn in range(24):
        row = shown_row(page)
        assert row == groups.suggest_labels(1, labels=answers)["snippet"][0]
        answers[row] = {3: None, 9: "set aside"}.get(turn, truth[row])
        answer(page, answers[row])
        assert ("Do not rely" in progress(page)) == (turn < 20)
    following = shown_row(page)
    press(page, "1", Keys.BACKSPACE)
    page.driver.refresh()
    assert shown_row(page) == following and page.one("#stale").is_displayed()
    assert "Learned from 23 answers. You could not tell 1 use." in progress(page)
    assert page.texts("b, img[onerror]") == []

    file = save(page, "answers", tmp_path)
    applied = groups.apply_senses(file)
    assert applied.answers == answers
    by_hand = groups.learn_senses(answers).sense_probabilities()
    np.testing.assert_allclose(applied.sense_probabilities()[by_hand.columns], by_hand, atol=1e-6)
    assert_numbers_are(page, applied)
    assert_shares_are(save(page, "shares", tmp_path), applied)
    chart = ElementTree.parse(save(page, "chart", tmp_path))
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
    assert not page.one("#stale").is_displayed() and shown_row(page) == following
    assert groups.apply_senses(save(page, "answers", tmp_path / "mine")).answers == answers


def test_groups_given_to_senses_are_merged_and_start_the_learning(page, groups, tmp_path):
    give(page, "sense 1", "a new sense")
    rename(page, 0, "first")
    give(page, "sense 3", "first")
    give(page, "sense 4", "set aside")
    merged = groups.merge_senses({"first": ["sense 1", "sense 3"]}, set_aside="sense 4")
    assert_numbers_are(page, merged)
    applied = groups.apply_senses(save(page, "answers", tmp_path))
    assert applied.groups == merged.groups and applied.prevalence().equals(merged.prevalence())

    answers = answer_from(page, [None] * len(groups.data), 1)
    assert_numbers_are(page, merged)
    with pytest.warns(dj.DataWarning, match="not its 1 answer"):
        assert groups.apply_senses(save(page, "answers", tmp_path / "2")).groups == merged.groups

    truth = merged.sense_probabilities().idxmax(axis=1).replace("sense 2", "second")
    answers |= answer_from(page, truth, 9)
    assert shown_row(page) == merged.suggest_labels(1, labels=answers)["snippet"][0]
    assert_shares_are(save(page, "shares", tmp_path), merged.learn_senses(answers))


def test_the_page_overrules_a_fits_names_as_python_does(page, groups, tmp_path):
    named, answers = groups.name_senses(list("ABCD")), {}
    page.open(named.report(tmp_path / "report.html"))
    for _ in range(12):
        assert shown_row(page) == named.suggest_labels(1, labels=answers)["snippet"][0]
        answers |= answer_from(page, groups.data.labels, 1)
        assert set(page.texts("#chart-key bdi")) == set(named.learn_senses(answers).senses)
    assert "overruled the groups of “A”, “B”, “C”, “D”" in progress(page)
    assert_shares_are(
        save(page, "shares", tmp_path), named.apply_senses(save(page, "answers", tmp_path))
    )


@pytest.mark.slow
def test_a_period_with_no_use_left_has_no_share(page, groups, truth, tmp_path):
    data = groups.data
    emptied = np.flatnonzero((data.genre_index == 0) & (data.period_index == 1)).tolist()
    answers = {row: truth[row] for row in range(0, len(data), 5)}
    mine = groups.learn_senses(answers | dict.fromkeys(emptied, "set aside"))
    page.open(mine.report(tmp_path / "report.html"))
    page.value("document.querySelectorAll('#workbench > details').forEach(d => d.open = true)")
    assert page.texts("#chart-numbers tr:nth-child(3) td")[1:] == ["0", "", ""]
    lines = page.value(
        "[...document.querySelectorAll('#chart polyline')].map(l => l.points.length)"
    )
    assert lines == [2, 2] and len(page.texts("#chart g line")) == 2
    file = save(page, "shares", tmp_path)
    assert_shares_are(file, mine)
    assert file.read_text("utf-8-sig").count(",,,,0\n") == 2


def test_one_group_at_least_is_kept(page):
    for group in range(1, 5):
        give(page, f"sense {group}", "set aside")
    assert "every use aside" in page.one("#refusal").text and len(page.texts("#chart-key li")) == 1


def test_it_says_when_to_stop_and_offers_a_slip_again(page, groups, truth):
    slip = shown_row(page)
    answers = {slip: next(name for name in truth if name != truth[slip])}
    answer(page, answers[slip])
    guessed = []
    while "would add little" not in progress(page):
        guess = groups.learn_senses(answers).sense_probabilities().loc[shown_row(page)].idxmax()
        answers |= answer_from(page, truth, 1)
        guessed.append(guess == [*answers.values()][-1])
        assert len(answers) < 100
    assert len(answers) >= 20 and f"guessed {sum(guessed[-10:])} of your last 10" in progress(page)
    disputed = groups.learn_senses(answers).disputed_answers()["snippet"].tolist()
    seen(page, "#disputed button").click()
    assert [*answer_from(page, truth, len(disputed))] == disputed and slip in disputed
    assert f"from {len(answers)} answers" in progress(page) and shown_row(page) not in answers


def test_it_never_says_stop_while_it_learns_nothing(page, groups):
    tossed, answers = np.random.default_rng(0).choice(["x", "y"], len(groups.data)).tolist(), {}
    for _ in range(10):
        answers |= answer_from(page, tossed, 4)
        warnings = " ".join(groups.learn_senses(answers).diagnostics.warnings)
        assert ("hardly tell your" in progress(page)) == ("hardly tell your" in warnings)
        assert "would add little" not in progress(page)


def test_senses_are_renamed_and_merged_and_typing_answers_nothing(page, tmp_path):
    for name in "confidence", "y", "z":
        answer(page, name)
    assert page.texts("#choices bdi") == ["confidence", "y", "z"] and "overruled" not in progress(
        page
    )
    rename(page, 0, "y")
    assert "already" in page.one("#bad-name").text
    rename(page, 0, "12?")
    assert page.texts("#choices bdi") == ["12?", "y", "z"] and "from 3 answers" in progress(page)
    Select(seen(page, "#own-senses li:nth-child(3) select")).select_by_visible_text("y")
    saved = json.loads(save(page, "answers", tmp_path).read_bytes())
    assert [each["sense"] for each in saved["answers"]] == ["12?", "y", "y"]
    seen(page, "#given li:last-child button").click()
    assert shown_row(page) == saved["answers"][0]["snippet"]
    answer(page, "y")
    assert page.texts("#choices bdi") == ["y"]
    seen(page, "#undo").click()
    assert page.texts("#choices bdi") == ["12?", "y"]
    page.value("scrollTo(0, 1e6)")
    ActionChains(page.driver).send_keys("1").perform()
    assert "from 3 answers" in progress(page)


def test_another_fits_report_has_work_of_its_own(page, fitted, tmp_path):
    answer(page, "x")
    page.open(fitted.report(tmp_path / "report.html"))
    assert page.texts("#choices bdi") == [] and not page.one("#stale").is_displayed()
    assert page.texts("#map") == []


@pytest.mark.slow
def test_with_too_many_answers_the_page_points_to_python(page, groups, tmp_path, monkeypatch):
    monkeypatch.setattr(workbench_data, "MOST_ANSWERS", 1)
    page.open(groups.learn_senses({0: "x", 1: "y"}).report(tmp_path / "report.html"))
    assert "learn_senses" in page.one("#workbench").text and page.texts("#lines li")


@pytest.mark.slow
def test_the_map_shows_each_use_in_its_period(browser, tmp_path):
    from tests.analysis.senses.test_tree import clouds

    data, cloud = clouds([140, 100])
    fit = dj.fit(data, dj.ContextDiSC(4), starts=1, draws=50)
    browser.open(fit.report(tmp_path / "report.html"))
    assert browser.texts("#map figcaption") == list(data.timeline.names)
    points = np.array(browser.value("given('map-points').points"))
    assert (points[:, 1] == data.period_index[points[:, 0]]).all()
    assert abs(np.corrcoef(points[:, 2], cloud[points[:, 0]])[0, 1]) > 0.9
    seen(browser, "#map figure:nth-child(2) canvas").click()
    assert browser.one("#map-use .note").text.split(" · ")[1] == "1"
    assert browser.complaints() == []
