"""What a trend finds, and what it must not."""

import re
import warnings

import jax
import numpy as np
import pandas as pd
import pytest
from numpyro.infer import Predictive

import disc_jax as dj
from tests.stand_ins import answered, hidden, novels, of_table, taught

pytestmark = [pytest.mark.samples_long, pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")]


def rising(table):
    return 0.15 + 0.007 * (table["year"] - 1800)


def level(table):
    return np.full(len(table), 0.5)


def of(table, sense="b"):
    return table[table["sense"] == sense]


def said(trend):
    return " ".join(trend.summary().split())


@pytest.fixture(scope="module")
def fit(fitted):
    return taught(fitted, novels(rising))


def test_a_rise_is_found_and_held(fit):
    with warnings.catch_warnings(action="error"):
        trend = fit.trend(unit="author")
        change, shares = of(trend.change(1810, 1890)).iloc[0], of(trend.shares([1810, 1890]))
    assert change["verdict"] == "clear" and change["changed"] and change["probability"] > 0.975
    assert change["lower"] < 0.56 < change["upper"] and trend.diagnostics.converged
    assert (shares["lower"] < [0.22, 0.78]).all() and (shares["upper"] > [0.22, 0.78]).all()
    assert change["change"] == pytest.approx(shares["mean"].diff().iloc[1], abs=1e-5)
    whole = trend.shares()
    assert [*whole] == ["time", "sense", "mean", "lower", "upper"]
    assert of(whole)["time"].tolist() == [*range(1800, 1901)]
    np.testing.assert_allclose(whole.groupby("time")["mean"].sum(), 1, atol=1e-5)
    assert "“b” rose from" in said(trend) and "40 authors as a sample" in said(trend)
    assert "count as independent" not in said(trend) and "provisional" not in said(trend)
    assert "Texts by one author count as independent" in said(fit.trend())


def test_a_sense_that_came_and_went_is_told_of(fit, fitted):
    table = novels(lambda table: np.where(abs(table["year"] - 1850) < 15, 0.85, 0.1))
    trend = taught(fitted, table).trend(unit="author")
    assert not trend.change()["changed"].any() and "But from" not in said(fit.trend())
    assert re.search(r"But from 18[0-2]. to 18[45]., .* from 18[45]. to 18[7-9]., ", said(trend))


def test_the_curve_does_not_depend_on_the_periods(fit, fitted):
    other = hidden(of_table(fitted, novels(rising), period=10)).learn_senses(fit.answers)
    pd.testing.assert_frame_equal(other.trend().shares(), fit.trend().shares(), atol=0.01)


def test_a_fits_claims_are_its_trends(fit):
    uses, own = fit.data.to_frame(), of(fit.change(1800, 1875)).iloc[0]
    curve = of(fit.trend().shares()).set_index("time")["mean"]
    means = uses["time"].map(curve).groupby(uses["period"]).mean()
    assert own["change"] == pytest.approx(means[1875] - means[1800], abs=1e-4) and own["changed"]


def test_one_author_with_many_books_is_one_voice(fitted):
    table = novels(lambda table: np.where(table["year"] > 1870, 0.9, 0.45), habit=1.5)
    table.loc[table["year"] > 1870, "author"] = np.resize(["Anne", "Emily"], 96)
    fit = taught(fitted, table)
    assert fit.trend().change()["changed"].all()
    assert not fit.trend(unit="author").change()["changed"].any()


def test_an_eras_style_is_no_change(fitted):
    fit = taught(fitted, novels(level), gap=3, drift=4)
    trend = fit.trend(unit="author")
    assert not trend.change()["changed"].any() and fit.largest_changes().empty
    assert "no share clearly changed" in said(trend) and "rose" not in said(trend)


@pytest.mark.slow
def test_a_classifier_that_follows_the_era_is_overruled_by_the_answers(fitted):
    table = novels(level)
    groups = of_table(fitted, novels(rising, seed=1)).name_senses(["a", "b"])
    assert groups.trend(unit="author").change()["changed"].all()
    assert "With no answers to check them by" in said(groups.trend(unit="author"))
    labels = {row: "ab"[table["sense"][row]] for row in range(0, 320, 5)}
    checked = groups.correct_shares(labels).trend(unit="author")
    assert not checked.change()["changed"].any() and "With no answers" not in said(checked)


def test_a_merged_sense_that_wholly_replaces_another_needs_no_answers(fitted):
    table = novels(level)
    fit = of_table(fitted, table.assign(sense=1 * (table["year"] > 1850))).name_senses(["a", "b"])
    assert of(fit.trend(unit="author").change())["lower"].item() > 0.7


def test_weak_evidence_widens_the_bands_and_asks_for_answers(fit, fitted):
    weak = taught(fitted, novels(rising), answers=15, gap=0.7).trend(unit="author")
    strong = fit.trend(unit="author")
    width = [(t.shares()["upper"] - t.shares()["lower"]).mean() for t in (weak, strong)]
    assert width[0] > 1.5 * width[1]
    assert set(weak.change()["verdict"]) == {"needs answers"}
    assert "more answers would help" in said(weak)


def test_answers_are_not_asked_for_where_the_texts_are_the_doubt(fitted):
    groups = hidden(of_table(fitted, novels(level, habit=2, uses=2, authors=16)))
    trend = groups.learn_senses(dict(enumerate(groups.data.labels))).trend(unit="author")
    assert set(trend.change()["verdict"]) == {"uncertain"} and "answers would" not in said(trend)


def test_wrong_answers_are_allowed_for(fit):
    groups, truth = fit.unmerged(), fit.data.labels
    slips = ["ab"[label == "a"] if row % 6 == 0 else label for row, label in enumerate(truth)]
    trend = groups.learn_senses(answered(groups, 60, slips, step=5)).trend(unit="author")
    wrong = [float(t.to_arviz()["posterior"]["wrong"].mean()) for t in (trend, fit.trend())]
    change = of(trend.change(1810, 1890)).iloc[0]
    assert change["lower"] < 0.56 < change["upper"] and wrong[0] > 2 * wrong[1]


def test_chains_that_have_not_converged_make_no_clear_claim(fit):
    with pytest.warns(dj.FitWarning, match="raise `max_draws`"):
        trend = fit.trend(unit="author", draws=30)
    assert set(trend.change()["verdict"]) == {"provisional"} and not trend.change()["changed"].any()
    assert said(trend).startswith("This is provisional") and "NOT converged" in repr(trend)


def test_named_periods_have_a_curve(fitted):
    table, names = novels(rising), ["old", "middle", "late", "modern"]
    table["year"] = np.array(names)[np.arange(320) // 80]
    trend = taught(fitted, table, period=names).trend(unit="author")
    assert of(trend.shares())["time"].tolist() == names and trend.times == ("old", "modern")
    assert of(trend.change("modern", "old"))["upper"].item() < -0.2
    with pytest.raises(dj.InputError, match="modern"):
        trend.shares(1850)


def test_days_have_a_curve(fitted):
    table = novels(rising)
    days = pd.Timestamp("2020-01-01") + pd.to_timedelta(table["year"] - 1800, "D")
    trend = taught(fitted, table.assign(year=days), period="month").trend(unit="author")
    assert trend.shares()["time"].iloc[[0, -1]].tolist() == ["2020-01-01", "2020-04-10"]
    assert of(trend.change("2020-01-11", pd.Timestamp("2020-03-31")))["lower"].item() > 0.2


def test_a_sense_has_not_died_out_where_the_reader_found_it(fitted):
    table = novels(lambda table: np.where(table["year"] < 1840, 0.5, 1e-9), authors=60, uses=8)
    table = table[table["year"] < 1900].copy()

    def death(table, last):
        groups = hidden(of_table(fitted, table), gap=8)
        fit = groups.learn_senses(answered(groups, 60, step=5) | {len(table) - 1: last})
        events = of(fit.emergence(threshold=0.2))
        return events[events["outcome"] == "died out"]

    assert death(table, last="a")["clear"].any()
    table.iloc[-1, -1] = 1
    assert death(table, last="b")["probability"].sum() == 0


def test_the_strongest_unit_is_found_and_its_pull_is_that_of_leaving_it_out(fitted):
    table = novels(lambda table: np.where(table["author"] == "2", 0.999, rising(table) - 0.1))
    trend = taught(fitted, table, gap=8).trend(unit="author")
    pulls, change = of(trend.influence()), of(trend.change())["change"].item()
    assert pulls["unit"].iloc[-1] == "2" and pulls["stands"].iloc[0] and pulls["pull"].iloc[0] > 0
    assert pulls["stands"].iloc[1:].isna().all() and pulls["uses"].sum() == 320
    without = taught(fitted, table[table["author"] != "2"], gap=8).trend(unit="author")
    moved = of(without.change(*trend.times))["change"].item()
    assert moved - change > 0.05 and -pulls["pull"].iloc[-1] == pytest.approx(moved - change, 0.4)


def test_the_draws_and_the_model_can_be_taken_elsewhere(fit):
    trend = fit.trend(unit="author")
    shares = trend.to_arviz()["posterior"]["shares"].sel(time=1850, sense="b")
    assert shares.shape == (4, trend.diagnostics.draws)
    assert float(shares.mean()) == pytest.approx(of(trend.shares(1850))["mean"].item(), abs=0.005)
    sites = jax.eval_shape(Predictive(trend.numpyro_model(), num_samples=1), jax.random.key(0))
    assert {"spread", "coefficient", "unit", "text", "wrong"} <= set(sites)


def test_a_trend_is_sampled_once_and_outlasts_a_renaming(fit):
    renamed = fit.name_senses({"b": "railway"}).trend(unit="Author")
    assert renamed.diagnostics is fit.trend(unit="author").diagnostics
    assert "railway" in renamed.senses
    assert not fit.trend(unit="author", seed=1).shares().equals(fit.trend(unit="author").shares())


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda fit: fit.trend(by="gendre"), "gender"),
        (lambda fit: fit.trend(by=["gender"]), "name of a column"),
        (lambda fit: fit.trend(by="gender", adjust="gender"), "both `by` and `adjust`"),
        (lambda fit: fit.trend(by="genre"), "no groups to compare"),
        (lambda fit: fit.trend(sampler="polya-gamma"), "joint-hmc"),
        (lambda fit: fit.trend(chains=0), "chains"),
        (lambda fit: fit.trend().shares(2050), "no forecast"),
        (lambda fit: fit.trend().shares("soon"), "not a year"),
        (lambda fit: fit.trend().shares([]), "empty"),
        (lambda fit: fit.trend().shares(level=95), "level"),
        (lambda fit: fit.trend().change(1850, 1850), "two different"),
        (lambda fit: fit.trend().contrast("F", "M"), "no groups"),
        (lambda fit: fit.trend().frequency(), "`text_lengths`"),
        (lambda fit: fit.merge_senses({"all": ["a", "b"]}).trend(), "one sense"),
    ],
)
def test_a_bad_question_is_refused_with_its_cure(fit, ask, message):
    with pytest.raises(dj.InputError, match=message):
        ask(fit)
