"""A fit whose shares are corrected by labels, and the warning when those are not random."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
import scipy.special

import disc_jax as dj
from disc_jax.analysis.labels import randomness
from tests.stand_ins import with_known_senses


@pytest.fixture(scope="module")
def sample(fitted):
    return {row: fitted.data.labels[row] for row in fitted.sample_to_label(20)["snippet"]}


@pytest.fixture(scope="module")
def corrected(fitted, sample):
    return fitted.correct_shares(sample)


def test_the_corrected_shares_lead_the_counts_and_the_plot_and_their_trend_the_claims(
    fitted, sample, corrected
):
    table = corrected.prevalence()
    assert corrected.senses == tuple(fitted.score().matching.values())
    by_place = ["genre", "period", "sense"]
    pd.testing.assert_frame_equal(
        table.sort_values(by_place, ignore_index=True), fitted.corrected_prevalence(sample)
    )
    assert not np.allclose(table["mean"], fitted.prevalence()["mean"], atol=0.01)
    by_trend = corrected.trend(by="genre").shares(4)["mean"]
    np.testing.assert_allclose(corrected.change()["share_after"], by_trend, atol=1e-5)
    np.testing.assert_allclose(by_trend, table["mean"][table["period"] == 4], atol=0.05)
    first = corrected.plot_prevalence(labelled=False)[0]
    np.testing.assert_allclose(first.lines[0].get_ydata(), table["mean"][:8:2])
    assert "Corrected" in first.get_ylabel() and corrected.diagnostics.warnings == ()


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_it_is_saved_and_follows_names_and_merges(corrected, tmp_path):
    corrected.name_senses(["a", "b"]).save(tmp_path / "fit.nc")
    opened = dj.load(tmp_path / "fit.nc")
    assert (
        opened.prevalence()
        .drop(columns="sense")
        .equals(corrected.prevalence().drop(columns="sense"))
    )
    assert set(opened.corrected_prevalence()["sense"]) == {"a", "b"} and "corrected" in repr(opened)
    rest = opened.merge_senses(set_aside="a")
    assert (rest.prevalence()["mean"] == 1).all() and rest.prevalence()["labelled"].sum() == 80
    assert "labelled" not in opened.unmerged().prevalence()


def test_the_verdict_follows_the_labels_and_not_the_model(fitted):
    """The model finds no change. Every use is then labelled, with one sense early and one late."""
    assert not len(fitted.largest_changes())
    labels = [fitted.senses[int(period > 1)] for period in fitted.data.period_index]
    assert fitted.correct_shares(labels).change()["changed"].all()


@pytest.mark.slow
@pytest.mark.samples_long
def test_a_fit_that_leans_far_one_way_is_brought_back(fitted):
    known = with_known_senses(fitted, [[0.6, 0.4]] * 4, uses=300, text_size=1, exact=True)._record
    is_first, random = known.sense_probability[:, 0], np.random.default_rng(0)
    leaning = scipy.special.expit(random.normal(4 * is_first - 2, 2) - 2.5)
    guess = np.full_like(known.prevalence, 1) * [leaning.mean(), 1 - leaning.mean()]
    changes = {"sense_probability": np.c_[leaning, 1 - leaning].astype(np.float32)}
    fit = dj.Fit(dataclasses.replace(known, series=known.series | {"prevalence": guess}, **changes))
    rows = fit.sample_to_label(25)["snippet"]
    table = fit.correct_shares({n: fit.senses[int(1 - is_first[n])] for n in rows}).prevalence()
    assert leaning.mean() < 0.35
    assert abs(table["mean"][::2].mean() - 0.6) < 0.07  # two standard errors of 100 labels


def warned(fit, rows):
    record = fit._record
    return " ".join(randomness.warnings_about(record, np.sort(rows), record.sense_probability))


def test_random_samples_pass_and_hand_picked_ones_do_not(fitted):
    data, random = fitted.data, np.random.default_rng(0)
    assert sum(bool(warned(fitted, random.choice(len(data), 40, False))) for _ in range(15)) <= 1
    first_sense = np.flatnonzero(fitted.sense_probabilities()["sense 2"] > 0.5)
    whole_texts = np.flatnonzero(
        np.isin(data.documents, random.choice(sorted(set(data.documents)), 8, False))
    )
    picked = {
        "surer, or more doubtful": fitted.suggest_labels(30)["snippet"],
        "lean to some senses": random.choice(first_sense, 30, False),
        "too few texts": whole_texts,
        "do not look like a random": np.flatnonzero(np.arange(len(data)) % 30 % 5 == 0)[:24],
    }
    for reason, rows in picked.items():
        assert reason in warned(fitted, rows)


def test_the_warning_is_raised_and_kept(fitted):
    labels = {row: fitted.data.labels[row] for row in fitted.suggest_labels(80)["snippet"]}
    with pytest.warns(dj.FitWarning, match="not look like a random sample"):
        assert "random sample" in fitted.correct_shares(labels).diagnostics.warnings[0]
    with pytest.warns(dj.FitWarning, match="not look like a random sample"):
        fitted.corrected_prevalence(labels)
