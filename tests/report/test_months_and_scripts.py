"""Periods within a year reach every output, and a plot's letters reach a font that has them."""

import io
import warnings

import pytest
from matplotlib.figure import Figure

import disc_jax as dj

MONTHS = ("2020-11", "2020-12", "2021-01", "2021-02")


@pytest.fixture(scope="module")
def monthly(simulation):
    data = simulation.data
    days = [f"{MONTHS[period]}-15" for period in data.period_index]
    genres = [data.genres[genre] for genre in data.genre_index]
    dated = dj.Snippets.from_tokens(data.tokens, time=days, genre=genres, period="month")
    return dj.fit(dated, dj.DiSC(senses=2), starts=4)


def test_months_are_plotted_reported_and_saved(monthly, tmp_path):
    ax = monthly.plot_prevalence(ax=Figure())[-1]
    assert {label.get_text() for label in ax.get_xticklabels()} == set(MONTHS)
    monthly.save(tmp_path / "fit.nc")
    loaded = dj.load(tmp_path / "fit.nc")
    assert (loaded.data.periods, loaded.data.times) == (MONTHS, monthly.data.times)
    assert loaded.prevalence().equals(monthly.prevalence())
    loaded.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(month in page for month in MONTHS)
    assert loaded.data.regroup(period="quarter").periods == ("2020-Q4", "2021-Q1")


def drawn(fit, name):
    figure = Figure()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ax = fit.name_senses([name, "other"]).plot_prevalence(ax=figure)[0]
        figure.savefig(io.BytesIO())
    return ax.get_legend().get_texts()[0], [str(warning.message) for warning in caught]


def test_a_letter_that_the_usual_font_lacks_is_found_in_another(fitted):
    """Matplotlib ships STIX, which has the script letters that DejaVu Sans lacks."""
    text, caught = drawn(fitted, "\U0001d4d0")
    assert (text.get_text()[0], caught) == ("\U0001d4d0", [])
    assert len(text.get_fontfamily()) > 1


def test_letters_that_no_font_has_give_one_warning_with_the_cure(fitted):
    _, caught = drawn(fitted, "\U0003fff0\U0003fff1\U0003fff2")
    assert len(caught) == 1
    assert "Install a font" in caught[0]
