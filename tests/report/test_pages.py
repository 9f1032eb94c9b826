"""The report and the ranking page, in a real browser."""

import dataclasses
import html

import numpy as np
import pytest
from selenium.webdriver.support.select import Select

import disc_jax as dj

MARKUP = '</script><img src="x" onerror="document.title=1"><b>&amp; {{ 7 * 7 }} <!--'
pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def with_data(fit, data, **changes):
    bound = dataclasses.replace(fit._record.bound, data=data)
    return dj.Fit(dataclasses.replace(fit._record, bound=bound, **changes))


@pytest.fixture(scope="module")
def marked(fitted):
    """A fit with markup wherever a user's text can be, and an emoji before each target."""
    data, size = fitted.data, len(fitted.data)
    texts = [f"🙂 n{n}x word {'Κόσμος' if n % 3 == 0 else 'plain'} {MARKUP}" for n in range(size)]
    data = dataclasses.replace(
        data,
        target=MARKUP,
        texts=tuple(texts),
        spans=tuple((text.index("word"), text.index("word") + 4) for text in texts),
        vocabulary=tuple(f"<b>{word}" for word in data.vocabulary),
        genres=(MARKUP, "plain"),
        documents=tuple(f"<b>{name}" for name in data.documents),
        labels=tuple(f"<b>{label}" for label in data.labels),
        notes=(f"`<b>` {MARKUP}",),
    )
    return with_data(fitted, data).name_senses([MARKUP, "other"])


@pytest.fixture(scope="module")
def report(marked, tmp_path_factory):
    return marked.report(tmp_path_factory.mktemp("report") / "νέο #1.html")


def test_markup_shows_as_text_and_nothing_is_loaded(browser, report, marked):
    browser.open(report)
    assert browser.complaints() == [] and browser.texts("b, img[onerror]") == []
    assert browser.driver.title == f"The senses of “{MARKUP}”"
    assert browser.texts("#lines li > p")[0] == marked.data.texts[0]
    assert set(browser.texts("mark")) == {"word"} and len(browser.texts("#senses mark")) == 8
    assert browser.value("[...document.images].every(image => image.naturalWidth > 0)")
    assert "<b>" not in marked._repr_html_() + marked.data._repr_html_()
    assert html.escape(marked.senses[0]) in marked._repr_html_()


def test_the_browser_would_notice_a_request_or_an_error(browser, tmp_path):
    (tmp_path / "bad.html").write_text('<img src="missing.png"><script>oops()</script>')
    browser.open(tmp_path / "bad.html")
    complaints = browser.complaints()
    assert (tmp_path / "missing.png").as_uri() in complaints and "oops" in " ".join(complaints)


def test_the_filters_agree_with_the_fit(browser, report, marked):
    def numbers_shown():
        return [int(text.split()[1][1:-1]) for text in browser.texts("#lines li > p")]

    def check(keep):
        assert browser.one("#found").text.endswith(f" of {keep.sum()}")
        assert numbers_shown() == np.flatnonzero(keep)[:15].tolist()

    browser.open(report)
    data, probability = marked.data, marked.sense_probabilities().to_numpy()
    browser.one("#next").click()
    assert numbers_shown() == list(range(15, 30))
    keep = np.ones(len(data), bool)
    for name, choice, holds in [
        ("certainty", "90% or more", probability.max(1) >= 0.9),
        ("sense", "other", probability.argmax(1) == 1),
        ("genre", "plain", data.genre_index == 1),
        ("period", "2", data.period_index == 1),
    ]:
        Select(browser.one(f"#{name}")).select_by_visible_text(choice)
        assert 0 < (keep & holds).sum() < keep.sum()
        check(keep := keep & holds)
    browser.one("#search").send_keys("WORD  κοσμοσ")
    check(keep & (np.arange(len(data)) % 3 == 0))
    browser.one("#search").send_keys("(")
    assert browser.one("#found").text == "No use matches" and numbers_shown() == []
    assert browser.complaints() == []


@pytest.mark.parametrize("width", [360, 1280])
def test_it_fits_a_phone_and_a_desk(width, browser, report):
    browser.open(report, width)
    browser.value("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert browser.value("document.documentElement.scrollWidth") <= width
    shrunk = browser.value("document.images[0].width / document.images[0].naturalWidth")
    assert 0.8 < shrunk < 1.2


def test_the_numbers_are_the_fits(browser, report, marked):
    browser.open(report)
    cells = [cell for cell in browser.texts("#shares td") if "%" in cell]
    rows = marked.prevalence().itertuples()
    assert cells == [f"{row.mean:.0%} ({row.lower:.0%}–{row.upper:.0%})" for row in rows]
    assert len(browser.texts("#change .ends strong")) == marked.change()["changed"].sum()


@pytest.mark.slow
def test_fifty_thousand_snippets_put_only_one_page_in_the_document(
    browser, marked, tmp_path, monkeypatch
):
    checks = marked.predictive_checks(replicates=20)
    monkeypatch.setattr("disc_jax.report.subject.Subject.checks", checks)
    rows = np.arange(50_000) % len(marked.data)
    frame = marked.data.to_frame().iloc[rows]
    data = dj.Snippets.from_tokens(
        frame["tokens"],
        time=frame["time"],
        genre=frame["genre"],
        text=[f"use number {n}." for n in range(len(rows))],
        vocabulary=marked.data.vocabulary,
    )
    large = with_data(marked, data, sense_probability=marked._record.sense_probability[rows])
    browser.open(large.report(tmp_path / "large.html"))
    assert browser.one("#found").text == "1–15 of 50,000"
    assert browser.value("document.querySelectorAll('*').length") < 1000
    browser.one("#search").send_keys("number 49999.")
    assert browser.one("#found").text == "1–1 of 1"


def test_the_ranking_page_links_to_each_report(browser, marked, tmp_path):
    few = marked.data.filter(np.arange(len(marked.data)) % 100 == 0)
    words = {f"javascript:{MARKUP}": marked.data, "<b>rare": few}
    dj.rank(words, model=dj.DiSC(2), out=tmp_path, starts=1, draws=8)
    browser.open(tmp_path / "ranking.html", 360)
    assert browser.complaints() == [] and browser.texts("b, img") == []
    assert browser.value("document.documentElement.scrollWidth") <= 360
    assert "Not converged" in browser.one("table").text and "Too few" in browser.one("ul").text
    browser.one("table a").click()
    assert browser.one(".verdict.unsafe").text.startswith("Can it be trusted? Do not rely")


@pytest.mark.parametrize(("senses", "period"), [(1, 1), (2, 10)], ids=["one sense", "one period"])
def test_a_fit_that_cannot_change_says_so(senses, period, simulation, tmp_path):
    fit = dj.fit(simulation.data.regroup(period=period), dj.DiSC(senses), starts=1, draws=8)
    assert "no share can change" in fit.report(tmp_path / "r.html").read_text("utf-8")


def test_a_report_cannot_replace_another_kind_of_file(fitted, tmp_path):
    with pytest.raises(dj.InputError, match=r"ends in \.html"):
        fitted.report(tmp_path / "fit.nc")
