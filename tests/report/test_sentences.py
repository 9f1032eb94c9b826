"""Every claim, on a fit where it must be made and on one where it must not."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest
import typer.main

import disc_jax as dj
from disc_jax import flags
from disc_jax.analysis.record import Correction
from disc_jax.cli import app
from disc_jax.cli.fit import _failures
from disc_jax.cli.rank import _overview
from disc_jax.posterior.result import subject_of
from disc_jax.ranking.table import Question, ranked
from disc_jax.report import change_sentences, findings, methods
from tests.stand_ins import changed, with_known_senses


@pytest.fixture(scope="module")
def word(fitted):
    """From the first sense's share in each period, or in each genre and period."""

    def make(first, **options):
        shares = np.stack([first, 1 - np.array(first)], -1)
        return with_known_senses(fitted, shares, **{"exact": True, "text_size": 5} | options)

    return make


def said(fit, *periods):
    return " ".join(change_sentences.paragraphs(subject_of(fit), *periods))


def test_a_rise_and_fall_between_like_ends_leads(word):
    lead, ends = change_sentences.paragraphs(subject_of(word([0.2, 0.8, 0.5, 0.1], uses=200)))
    assert lead == (
        "The largest clear change is from 1801 to 1803, when sense 2 (word1) rose from 20% "
        "to 90% of the uses. Another clear change is from 1800 to 1801, when sense 2 "
        "(word1) fell from 80% to 20% of the uses."
    )
    assert ends.startswith("From 1800 to 1803, no share clearly changed.") and "either" not in ends


def test_a_steady_rise_is_told_once_and_with_no_fall(word):
    text = said(word([0.2, 0.4, 0.6, 0.8]))
    assert text.count("1 (word0) rose") == text.count("2 (word1) fell") == 1
    assert not re.search("Another|no share|provisional|corrected|rest on", text)


def test_periods_that_the_user_names_come_first_and_hide_nothing(word):
    asked, other = change_sentences.paragraphs(subject_of(word([0.2, 0.2, 0.8])), 1800, 1801)
    assert asked.startswith("From 1800 to 1801, no share clearly") and "to 1802, when" in other
    assert "largest" not in other and "Another" not in other
    assert len(change_sentences.paragraphs(subject_of(word([0.2, 0.8])), 1801, 1800)) == 1


def test_a_genre_with_one_use_at_each_end_makes_no_headline(word):
    fit = word([[0, 1], [0.3, 0.6]], uses=[[1, 1], [200, 200]])
    # As if its neighbours had made the model sure of the thin genre.
    shares = fit._record.prevalence.copy()
    shares[:, :, 0] = [[0.05, 0.95], [0.95, 0.05]]
    fit = dj.Fit(dataclasses.replace(fit._record, series={"prevalence": shares}))
    lead, thin, *_ = change_sentences.paragraphs(subject_of(fit))
    assert "genre 2" in lead and "genre 1" in thin
    assert "too few uses to tell" in thin and "only 1 use." in thin and "rose" not in thin


def test_nothing_moved_needs_enough_texts_and_a_fit_with_no_warning(word):
    sure = word([0.5, 0.5], uses=3000)
    doubting = dataclasses.replace(sure.diagnostics, warnings=("The senses are vague.",))
    doubting = dj.Fit(dataclasses.replace(sure._record, diagnostics=doubting))
    assert "does not show that nothing moved, because the fit has warnings" in said(doubting)
    few_texts = word([0.5, 0.5], uses=3000, text_size=3000)
    assert "a change of 5 points cannot be ruled out" in said(few_texts)
    for fit in doubting, few_texts:
        assert "none moved" not in said(fit) and set(fit.change()["verdict"]) == {"uncertain"}


@pytest.mark.parametrize(
    ("first", "options", "verdict", "reason"),
    [
        ([0.2, 0.64], {"text_size": 50}, "chance", "compares 2 texts with 2, and chance"),
        ([0.4, 0.5], {"uses": 30}, "uncertain", "cannot be ruled out"),
        ([0.5, 0.5], {"uses": 3000}, "small", "none moved by more than 5 points"),
        ([0.1, 0.9], {"uses": 8}, "few uses", "too few uses"),
        ([0.2, 0.64], {}, "clear", "largest clear change"),
    ],
)
def test_each_verdict_gives_its_own_reason_and_no_other(word, first, options, verdict, reason):
    fit = word(first, **options)
    reasons = "and chance|cannot be ruled out|none moved|too few uses|largest clear"
    assert set(fit.change()["verdict"]) == {verdict}
    assert reason in said(fit) and len(re.findall(reasons, said(fit))) == 1

    row = Question(None, None, 0.95).row(fit._record, None, None)
    assert (row["verdict"], row["changed"]) == (verdict, verdict == "clear")
    line = _overview(ranked({"bank": row}, {}), 0.95).splitlines()[1]
    assert ("rose: word0" if row["changed"] else change_sentences.VERDICTS[verdict]) in line


def test_only_a_word_with_other_periods_is_said_to_have_no_change_between_them(word):
    assert "any other two periods" in said(word([0.5] * 3))
    assert "any other two periods" not in said(word([0.5] * 2))


def test_nothing_is_clear_in_a_fit_that_has_not_converged(word):
    for first in [0.2, 0.8], [0.2, 0.8, 0.2]:
        fit = word(first)
        unsettled = changed(fit, converged=False)
        sure, unsure = (
            Question(None, None, 0.95).row(f._record, None, None) for f in (fit, unsettled)
        )
        assert sure["changed"] or sure["changed_elsewhere"] in ("1800 to 1801", "1801 to 1802")
        assert not (unsure["changed"] or unsure["changed_elsewhere"] or unsure["rising_sense"])
        assert said(unsettled).startswith("This is provisional")


@pytest.mark.parametrize(
    ("first", "options", "timing"),
    [
        ([0.06] * 4, {}, "no clear start or end"),
        ([0.07, 0.07, 0.12, 0.12], {}, "no clear start or end"),
        ([0.01] * 4, {}, "probably under 5% throughout"),
        ([0, 0, 0.3, 0.3], {}, "emerged in 1802"),
        ([0.047, 0.047, 0.3, 0.3], {}, "may have emerged in 1802, but that is not clear"),
        ([0, 0, 0.3, 0.3], {"uses": [2000, 2000, 8, 2000]}, "emerged by 1803"),
        ([0.3, 0.3, 0.3, 0], {}, "faded in 1803"),
        ([0, 0.3, 0.3, 0], {}, "emerged in 1801; faded in 1803"),
        ([0, 0, 0, 0.3], {"text_size": 2000}, "no clear start or end"),
    ],
)
def test_a_sense_emerges_only_from_absence(word, first, options, timing):
    fit = word(first, **{"uses": 2000} | options)
    events = fit.emergence().query("sense == 'sense 1'")
    assert change_sentences.timing(subject_of(fit), events) == timing
    np.testing.assert_allclose(events.groupby("event")["probability"].sum(), 1)


def test_how_the_senses_came_about(word, fitted):
    three = with_known_senses(fitted, [[0.5, 0.3, 0.2]] * 2, exact=True)
    merged, fewer = (
        three.merge_senses({"a": three.senses[:2]}),
        three.merge_senses(set_aside="sense 3"),
    )
    chosen = changed(three, comparison=({"senses": 1}, {"senses": 4}))
    cases = {
        "into 3 senses.": three,
        "into 3 groups. They were then merged into 2 senses.": merged,
        "would part, so read the groups.": changed(merged, merged_by_rule=True),
        "found none to merge.": changed(three, merged_by_rule=True),
        "40 of the uses, was set aside as not this word, and the shares are of the rest.": fewer,
        "only if they predict clearly better and are distinct and stable.": chosen,
    }
    for ending, fit in cases.items():
        assert findings.division(subject_of(fit)).endswith(ending)
        assert ("added up" in methods.paragraph(subject_of(fit), 0.95)) == (len(fit.senses) == 2)
    assert "merged" not in findings.division(
        subject_of(fewer)
    ) and "supported" not in findings.division(subject_of(chosen))


def test_the_limits_are_those_of_this_fit(word):
    fit, lone = word([0.3, 0.3]), word([0.3, 0.3], text_size=1)
    labels = np.where(np.arange(200) < 10, 0, -1)
    correction = Correction(labels, fit._record.pooled_prevalence + np.array([0.1, -0.1]), ())
    corrected = changed(fit, correction=correction)
    plain, unnamed, labelled = (
        " ".join(findings.limits(subject_of(each))) for each in (fit, lone, corrected)
    )
    assert "often too narrow" in plain and "often too narrow" not in labelled
    assert "share a text" in unnamed and "share a text" not in plain
    assert "by 10.0 points on average" in labelled and "only from the others: 1 period." in labelled
    assert "corrected by your 10 labels" in said(corrected)
    assert "10 uses" in methods.paragraph(subject_of(corrected), 0.95)
    assert "corrected" not in methods.paragraph(subject_of(fit), 0.95)


@pytest.mark.parametrize(
    ("rows", "lifts"),
    [([0], False), (range(30), False), (range(0, 200, 20), False), (range(0, 200, 10), True)],
)
def test_only_enough_labels_in_every_period_make_up_for_chains_that_disagree(word, rows, lifts):
    fit = word([0.3, 0.3])
    labels = np.where(np.isin(np.arange(200), rows), 0, -1)
    correction = Correction(labels, fit._record.pooled_prevalence, ())
    fit = changed(fit, correction=correction, converged=False)
    checks = pd.DataFrame({"check": ["x"], "passed": True, "p_value": 0.5, "meaning": ""})
    assert ("provisional" not in said(fit)) == lifts
    assert ("Do not rely" not in findings.verdict(subject_of(fit), checks).headline) == lifts


def test_the_verdict_follows_the_diagnostics_and_takes_no_comfort_from_the_starts(fitted):
    def verdict(p_value=0.5, **changes):
        checks = pd.DataFrame({"check": ["senses cluster in documents", "fixed phrases"]})
        checks = checks.assign(
            meaning="because", p_value=[p_value, 0], passed=[p_value == 0.5, False]
        )
        return findings.verdict(subject_of(changed(fitted, **changes)), checks)

    assert verdict() == verdict(1.0) == ("sound", "No warning was raised.", [])
    assert verdict(0.0).grade == verdict(divergences=3).grade == "care"
    assert verdict(converged=False).grade == verdict(exact=False).grade == "unsafe"
    assert "start" not in fitted.summary()


def test_passing_every_check_takes_a_check(fitted):
    checks = fitted.predictive_checks()
    assert "passed every check" in _failures(checks) and _failures(checks[:0]) == ""
    assert "passed" not in _failures(checks.assign(passed=False))


def with_modes(fit, fits, sampled):
    first = fit._record.modes[0]
    modes = [dataclasses.replace(first, predictive_fit=f, standard_error=1, starts=2) for f in fits]
    return " ".join(changed(fit, modes=tuple(modes), mode=sampled - 1).diagnostics.warnings)


def test_a_better_mode_is_named_even_if_the_chosen_one_ties_with_a_third(fitted):
    both = with_modes(fitted, [0, -50, -52], sampled=2)
    assert "is 50 below that of mode 1" in both and "about as well as this one (mode 3)" in both
    assert with_modes(fitted, [0, -50, -52], sampled=1) == ""
    assert "below" not in with_modes(fitted, [0, -2], sampled=2)


def test_warnings_name_no_method_no_r_hat_and_only_options_that_have_flags(fitted):
    troubled = changed(fitted, converged=False, spread=1.0, divergences=2, draws=500)
    text = f"{' '.join(troubled.diagnostics.warnings)} {with_modes(fitted, [0, -50, -52], 2)}"
    assert (
        "settled on different" in text
        and "diverged" in text
        and "--max-draws" in flags.with_flags(text)
    )
    assert not re.search(r"fit\.\w|samplers\.|R-hat|ESS|`|\w=", flags.with_flags(text))
    assert "R-hat" not in "".join(troubled.summary().split("\n\n")[:-1])


def test_the_options_that_are_spelt_as_flags_are_real_ones():
    commands = typer.main.get_command(app).commands.values()
    real = {flag for command in commands for option in command.params for flag in option.opts}
    assert {flags.with_flags(f"`{name}`") for name in flags.OPTIONS} <= real
    assert flags.with_flags("Set `quotes` to false, not `n`.") == "Set --no-quotes, not `n`."


def test_a_warning_follows_its_senses_name(word):
    fit = word([0.5, 0.5])
    vague = changed(fit, sense_probability=np.full((200, 2), 0.5, np.float32))
    assert (
        "hardly tell river, sense 2 from"
        in vague.name_senses({"sense 1": "river"}).diagnostics.warnings[0]
    )
    assert changed(fit).diagnostics.warnings == ()


def test_the_ranking_counts_only_what_it_shows(tmp_path, word):
    words = {"steady": word([0.5, 0.5]), "moved": word([0.2, 0.8])}
    rows = {
        name: Question(None, None, 0.95).row(f._record, None, None) for name, f in words.items()
    }
    table = ranked(rows, {})
    assert table["word"].tolist() == ["moved", "steady"] and table["distance"].min() > 0
    assert "between texts" in _overview(table, 0.95).replace("\n", " ")
