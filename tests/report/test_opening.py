"""What a report opens with: the chart, one sentence, and how far to trust it."""

import numpy as np
import pytest

import disc_jax as dj
from disc_jax.posterior.result import subject_of
from disc_jax.report.headline import headline
from tests.encoders.test_embedding import SHORT, letters
from tests.stand_ins import changed, with_known_senses

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


@pytest.fixture(scope="module")
def word(fitted):
    def make(first, **options):
        shares = np.stack([first, 1 - np.array(first)], -1)
        fit = with_known_senses(fitted, shares, **{"exact": True, "text_size": 5} | options)
        return fit.name_senses(["old", "new"])

    return make


def said(fit, before=None, after=None):
    return headline(subject_of(fit), before, after, 0.95)


def test_the_largest_rise_and_fall_are_told_in_one_sentence(word):
    assert said(word([0.8, 0.5, 0.2], uses=200)) == (
        "“new” rose from 20% of the uses in 1800 to 80% in 1802, and “old” fell from 80% in 1800 "
        "to 20% in 1802."
    )
    assert said(word([[0.5, 0.5], [0.8, 0.2]])).startswith("In the genre “genre 2”, “new” rose")


def test_no_change_is_claimed_or_denied_where_none_is_clear(word):
    assert said(word([0.5, 0.45, 0.5])) == "No change over these periods is clear."
    assert said(word([0.9, 0.1], uses=4)).startswith("The corpus cannot tell whether")
    assert said(word([0.8, 0.2], text_size=100)) == "No change over these periods is clear."
    assert said(word([0.8, 0.8, 0.2]), 1800, 1801) == "No change from 1800 to 1801 is clear."


def test_a_fit_that_has_not_converged_only_seems_to_show_a_change(word):
    assert "“new” seems to have risen" in said(changed(word([0.8, 0.2]), converged=False))


def test_the_first_screen_has_the_chart_then_the_sentence_then_the_trust(browser, word, tmp_path):
    fit = word([0.8, 0.5, 0.2], uses=200)
    browser.open(fit.report(tmp_path / "report.html"))
    parts = [f"document.querySelector('{part}')" for part in ("img", ".lead", "#finding .verdict")]
    ends = [browser.value(f"{part}.getBoundingClientRect().bottom") for part in parts]
    assert ends == sorted(ends) and ends[-1] < 700
    assert browser.texts("#finding > p")[0] == said(fit) and len(browser.texts("#finding p")) == 2
    assert "found these senses itself" in browser.texts("#finding .verdict")[0]


def test_each_caution_stands_once(browser, word, tmp_path):
    fit = changed(word([0.8, 0.2]), converged=False)
    browser.open(fit.report(tmp_path / "report.html"))
    above = " ".join(
        browser.texts("main > :not(#workbench, #methods, #diagnostics, script, style)")
    )
    assert above.count("not converged") == above.count("Do not rely") == 1
    assert above.count("often too narrow") == 1


def test_definitions_are_on_the_cards_and_offered_as_names(browser, base_folder, tmp_path):
    fit = dj.fit(dj.read_snippets(letters(), "bank", period=100), dj.ContextDiSC(2), **SHORT)
    browser.open(fit.report(tmp_path / "report.html"))
    for card, first in zip(browser.texts(".glosses"), fit.glosses(1)["definition"], strict=True):
        assert first in card
    browser.value("document.querySelector('#dictionary').open = true")
    name = browser.one("#definitions button").text
    browser.one("#definitions button").click()
    browser.one("#new-sense button").click()
    assert name in browser.texts("#choices button")[0]
    assert name not in browser.texts("#definitions button") and browser.complaints() == []
