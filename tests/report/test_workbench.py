"""The whole round trip: shape and label in Chromium, download, apply, and read the new report."""

import dataclasses
import json
import re

import numpy as np
import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

import disc_jax as dj
from tests.cli.test_fit_command import run
from tests.report.test_pages import MARKUP

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


@pytest.fixture(scope="module")
def groups(simulation):
    data = simulation.data
    texts = tuple(f"n{row} word here" for row in range(len(data)))
    spans = tuple((text.index("word"), text.index("word") + 4) for text in texts)
    data = dataclasses.replace(data, texts=texts, spans=spans, target="word")
    return dj.fit(data, dj.DiSC(4), starts=1, chains=2, warmup=30, draws=200)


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
    yield browser
    assert browser.complaints() == []


def click(page, *selectors):
    for selector in selectors:
        page.driver.execute_script(
            "arguments[0].scrollIntoView({block: 'center'})", page.one(selector)
        )
        page.one(selector).click()


def press(page, *keys):
    ActionChains(page.driver).send_keys(*keys).perform()


def rename(page, place, name):
    field = page.one(f"#shaped > li:nth-child({place + 1}) .head > input")
    field.send_keys(Keys.CONTROL, "a", Keys.NULL, name)


def names(page):
    return page.texts("#chart-key bdi")


def shown_row(page):
    return int(page.one("#to-label p").text.split()[0][1:])


def download(page, folder):
    behaviour = {"behavior": "allow", "downloadPath": str(folder)}
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    click(page, "#download")
    WebDriverWait(page.driver, 60, 0.05).until(lambda _: (folder / "word-senses.json").exists())
    return folder / "word-senses.json"


def assert_numbers_are(page, fit):
    shown = [re.findall(r"(\d+)%", cell) for cell in page.texts("#chart-numbers td") if "%" in cell]
    expected = fit.prevalence().query("genre == 'genre 1'")[["mean", "lower", "upper"]]
    np.testing.assert_allclose(np.array(shown, float), 100 * expected, atol=0.6)
    assert len(page.texts("#chart polygon")) == len(fit.senses)


def test_the_round_trip(page, groups, folder, tmp_path, capsys):
    assert_numbers_are(page, groups)
    assert not page.one("#stale").is_displayed()
    click(page, "#tick-0", "#tick-2", "#merge", "#tick-2", "#set-aside")
    rename(page, 0, MARKUP)
    rename(page, 1, "=όχθη")
    expected = groups.merge_senses(
        {MARKUP: ["sense 1", "sense 3"], "=όχθη": "sense 2"}, set_aside="sense 4"
    )
    assert_numbers_are(page, expected)

    click(page, "#label-start")
    labels = {}
    for key in "21" + "1220" * 5:
        labels[shown_row(page)] = [None, MARKUP, "=όχθη"][int(key)]
        press(page, key)
    press(page, Keys.LEFT)
    labels[shown_row(page)] = MARKUP
    press(page, "1", "?")
    assert set(labels) < set(groups.sample_to_label()["snippet"])

    page.driver.refresh()
    assert names(page) == [MARKUP, "=όχθη"] and page.texts("b, img[onerror]") == []
    assert page.one("#labelled").text == "Use 24 of 40. You have answered 23."
    assert page.one("#stale").is_displayed()
    file = download(page, tmp_path)
    assert {
        each["snippet"]: each["sense"] for each in json.loads(file.read_bytes())["labels"]
    } == labels

    applied = groups.apply_senses(file)
    by_hand = expected.correct_shares({row: name or "set aside" for row, name in labels.items()})
    assert applied.groups == expected.groups and applied.prevalence().equals(by_hand.prevalence())
    assert run("report", folder / "fit.nc", "--senses", file, "--results", tmp_path / "mine") == 0
    assert "corrected by your 22 labels" in " ".join(capsys.readouterr().out.split())
    assert dj.load(tmp_path / "mine" / "fit.nc").prevalence().equals(applied.prevalence())
    assert "\n=όχθη" not in (tmp_path / "mine" / "top_words.csv").read_text("utf-8-sig")

    page.open(tmp_path / "mine" / "report.html", 360)
    assert page.texts("#senses h3 bdi") == [MARKUP, "=όχθη"] and page.texts("b, img[onerror]") == []
    cells = [cell for cell in page.texts("#shares td") if "%" in cell]
    assert cells == [
        f"{r.mean:.0%} ({r.lower:.0%}–{r.upper:.0%})" for r in applied.prevalence().itertuples()
    ]
    assert "corrected by your 22 labels" in page.one(".lead").text
    assert page.value("document.documentElement.scrollWidth") <= 360
    # The new report goes on from there.
    assert not page.one("#stale").is_displayed() and "answered 22" in page.one("#labelled").text
    again, first = (json.loads(f.read_bytes()) for f in (download(page, tmp_path / "mine"), file))
    assert again == first


def test_labels_follow_a_merge_and_are_asked_again_after_a_split(page, tmp_path):
    click(page, "#label-start")
    press(page, "12")
    click(page, "#tick-0", "#tick-1", "#merge", "#label-start")
    third = shown_row(page)
    press(page, "1")
    assert [
        each["sense"] for each in json.loads(download(page, tmp_path).read_bytes())["labels"]
    ] == ["sense 1"] * 3
    click(page, "#shaped .group button")
    assert sorted(names(page)) == [f"sense {k}" for k in range(1, 5)]
    assert "1 label." in page.one("#obstacle").text and not page.one("#download").is_enabled()
    click(page, "#label-start")
    assert shown_row(page) == third
    page.driver.refresh()
    click(page, "#undo")
    assert len(names(page)) == 3 and page.one("#download").is_enabled()


def test_names_must_differ_and_typing_one_labels_nothing(page):
    rename(page, 0, "sense 2")
    assert "Two senses are named" in page.one("#obstacle").text
    assert not page.one("#download").is_enabled() and "answered 0" in page.one("#labelled").text
    click(page, "#undo")
    assert names(page)[0] == "sense 1" and page.one("#obstacle").text == ""


def test_the_tree_merges_its_branches(page, groups):
    page.value("document.querySelectorAll('details').forEach(part => part.open = true)")
    click(page, "#tree button")
    assert_numbers_are(page, groups.merge_senses({"all": groups.senses}))
    click(page, "#restart")
    assert names(page) == list(groups.senses)


def test_another_fits_report_has_work_of_its_own(page, fitted, tmp_path):
    click(page, "#tick-0", "#tick-1", "#merge")
    page.open(fitted.report(tmp_path / "report.html"))
    assert names(page) == list(fitted.senses) and not page.one("#stale").is_displayed()
    assert page.texts("#map") == []


@pytest.mark.slow
def test_the_map_shows_each_use_in_its_period_and_the_suggested_merges_are_the_fits(
    browser, tmp_path
):
    from tests.analysis.senses.test_tree import clouds

    data, cloud = clouds([140, 100])
    fit = dj.fit(data, dj.ContextDiSC(4), starts=1, draws=50)
    browser.open(fit.report(tmp_path / "report.html"))
    assert browser.texts("#map figcaption") == list(data.timeline.names)
    points = np.array(browser.value("given('map-points').points"))
    assert (points[:, 1] == data.period_index[points[:, 0]]).all()
    assert abs(np.corrcoef(points[:, 2], cloud[points[:, 0]])[0, 1]) > 0.9
    click(browser, "#map figure:nth-child(2) canvas", "#suggested")
    assert browser.one("#map-use .note").text.split(" · ")[1] == "1"
    assert len(names(browser)) == 4 - fit.suggest_merges()["suggested"].sum() == 2
    assert browser.complaints() == []
