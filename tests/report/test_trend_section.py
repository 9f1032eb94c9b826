"""The trend in the report, the plots, the command and the saved file."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.posterior.result import subject_of
from disc_jax.report.trend_sentences import Teller
from tests.analysis.trend.test_trend import level, of, rising
from tests.cli.test_fit_command import run
from tests.report.test_pages import MARKUP
from tests.stand_ins import answered, hidden, novels, of_table, taught

pytestmark = [pytest.mark.samples_long, pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")]
COLUMNS = {"by": "gender", "unit": "author"}


@pytest.fixture(scope="module")
def fit(fitted):
    table = novels(rising).replace({"gender": {"F": MARKUP}})
    table["author"] = "=<b>" + table["author"]
    texts = table.drop(columns="sense").drop_duplicates().assign(words=40_000)
    data = hidden(of_table(fitted, table)).data.with_text_lengths(texts)
    groups = dj.fit(data, dj.ContextDiSC(2), chains=2, warmup=10, draws=8)
    return groups.learn_senses(answered(groups, 40, step=5))


def test_the_page_has_the_trends_own_numbers_and_shows_markup_as_text(browser, fit, tmp_path):
    browser.open(fit.report(tmp_path / "report.html", **COLUMNS), 360)
    browser.value("document.querySelectorAll('details').forEach(part => part.open = true)")
    assert browser.complaints() == [] and browser.texts("b, img[onerror]") == []
    assert browser.value("document.documentElement.scrollWidth") <= 360
    trend, text = fit.trend(**COLUMNS), " ".join(browser.texts("#trend"))
    assert (
        browser.texts("#finding h4, #trend h4")
        == [f"gender: {group}" for group in trend.groups] * 2
    )
    for table, form in (trend.shares(1812), ".0%"), (trend.frequency(1884), ",.1f"):
        for row in table.itertuples():
            assert f"{row.mean:{form}} ({row.lower:{form}}–{row.upper:{form}})" in text
    assert "stays clear without the author that pulls hardest, “=<b>" in text
    lead = browser.texts(".lead")[0]
    assert "rose from" in lead and lead.endswith("; no difference between the groups is clear.")
    assert "a random offset for each author and text" in browser.one("main").text


def test_the_dates_compared_are_explained_only_where_they_are_not_the_corpuss_ends(fit):
    subject = subject_of(fit, "gender", None, "author")
    teller, years = Teller(subject, subject.trend), fit.uses()["time"]
    assert teller.times != (years.min(), years.max())
    told = f"run from {years.min()} to {years.max()}, but the change is measured from {teller.span}"
    assert told in " ".join(teller.cautions())
    named = Teller(subject, subject.trend, *fit.data.periods[:2])
    assert "measured from" not in " ".join(named.cautions())


def test_a_concordance_is_told_what_frequencies_need(fitted, tmp_path):
    page = taught(fitted, novels(level)).report(tmp_path / "report.html").read_text("utf-8")
    assert 'id="trend"' in page and "Frequencies need the length of every text" in page
    assert "pulls hardest" not in page and "Bayesian multinomial regression" in page


def test_a_fit_with_no_answers_has_a_trend_only_on_request(fitted, tmp_path):
    page = fitted.report(tmp_path / "report.html").read_text("utf-8")
    assert 'id="trend"' not in page and "multinomial regression" not in page


def test_the_tables_and_the_page_agree_that_a_change_is_provisional(fitted, tmp_path):
    few = taught(fitted, novels(rising), answers=15, gap=8)
    assert set(few.change()["verdict"]) == {"provisional"} and not few.change()["changed"].any()
    assert "provisional" in few.summary() and "largest clear change" not in few.summary()


def test_the_plot_has_a_panel_for_each_group_and_a_dot_for_each_text_and_no_guess_beyond_them(fit):
    trend = fit.trend(**COLUMNS)
    years = fit.uses().groupby("gender")["time"].agg(["min", "max"])
    for panel, (name, rows) in zip(trend.plot(), of(trend.shares()).groupby("group"), strict=True):
        rows = rows[rows["time"].between(*years.loc[name])]
        assert len(rows) < 101
        np.testing.assert_allclose(panel.lines[1].get_xydata(), rows[["time", "mean"]])
        assert len(panel.collections[-1].get_offsets()) == 40
    rates = trend.plot(frequency=True, only="b")
    assert len(rates[0].lines) == 1 and "a million" in rates[0].get_ylabel()
    plt.close("all")


def test_a_saved_fit_opens_with_its_trends(fit, tmp_path, monkeypatch):
    def tables(fit):
        trend = fit.trend(**COLUMNS)
        return fit.change(), trend.shares(), trend.frequency(), trend.influence()

    before = tables(fit)
    fit.save(tmp_path / "fit.nc")
    monkeypatch.setattr("disc_jax.analysis.trend.sampled.sample_trend", None)
    for saved, opened in zip(before, tables(dj.load(tmp_path / "fit.nc")), strict=True):
        pd.testing.assert_frame_equal(saved, opened)


@pytest.mark.slow
def test_the_command_writes_the_trends_tables(fit, tmp_path, capsys):
    fit.save(tmp_path / "fit.nc")
    command = "report", tmp_path / "fit.nc", "--unit", "author", "--results", tmp_path / "out"
    assert run(*command, "--by", "sex") == 2 and "'gender'" in capsys.readouterr().err
    assert run(*command, "--by", "gender") == 0
    assert "no share clearly differs" in " ".join(capsys.readouterr().out.split())
    written = {p.stem: pd.read_csv(p) for p in (tmp_path / "out").glob("trend_*.csv")}
    assert len(written) == 5 and not written["trend_influence"]["unit"].str.startswith("=").any()
    np.testing.assert_allclose(
        written["trend_shares"]["mean"], fit.trend(**COLUMNS).shares()["mean"]
    )
