"""The tables of change, on posteriors whose answers are known."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import jensenshannon

import disc_jax as dj
from disc_jax.analysis.change.distance import distance_between, jensen_shannon
from disc_jax.analysis.change.shares import two_periods
from disc_jax.models.simulation import observe
from tests.stand_ins import changed

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


def with_shares(fit, first_sense):
    """The fit with these [draw, period] shares for its first sense, in both genres."""
    shares = np.stack([first_sense, 1 - first_sense], -1)
    series = fit._record.series | {"prevalence": np.stack([shares, shares], 1)[None]}
    return dj.Fit(dataclasses.replace(fit._record, series=series))


@pytest.mark.quick
def test_change_is_the_difference_of_the_draws(fitted):
    noise = np.random.default_rng(0).normal(0, 0.03, (20_000, 4))
    fit = with_shares(fitted, np.array([0.2, 0.3, 0.3, 0.7]) + noise)
    whole, early = fit.change().iloc[0], fit.change(1, 2, threshold=0.1).iloc[0]
    assert (whole.before, whole.after, whole.uses_before, whole.texts_after) == (1, 4, 30, 6)
    half_width = 1.96 * 0.03 * 2**0.5
    expected = [0.5 - half_width, 0.5, 0.5 + half_width]
    assert [whole.lower, whole.change, whole.upper] == pytest.approx(expected, abs=0.005)
    assert early.probability == pytest.approx(0.5, abs=0.02) and early.verdict == "uncertain"
    assert fit.change(4, 1)["change"].tolist() == pytest.approx([-0.5, 0.5] * 2, abs=0.002)

    distance = fit.distance().iloc[0]
    assert distance.distance == pytest.approx(jensenshannon([0.2, 0.8], [0.7, 0.3], 2), abs=0.005)
    found = distance_between(*fit._record.shares[:, 0, [0, 3]].swapaxes(0, 1), 0.95)
    assert 0.3 < found["lower"] < distance.distance < distance.upper < 0.55
    # The texts themselves show no such move, so the interval must reach zero.
    assert (whole.verdict, distance.changed, distance.lower) == ("chance", False, 0)


def test_doubt_alone_is_not_change(fitted):
    fit = with_shares(fitted, np.random.default_rng(0).beta(2, 2, (4000, 4)))
    assert (fit.change()["probability"] < 0.5).all()
    distance = fit.distance().iloc[0]
    assert distance.uncorrected > 0.2
    assert 0 < distance.distance < 0.01 and (distance.lower, distance.changed) == (0, False)


@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([0.3, 3, 300]))
def test_a_distance_is_symmetric_and_inside_its_interval(seed, senses, weight):
    random = np.random.default_rng(seed)
    first, last = (random.dirichlet(weight * (0.1 + random.random(senses)), 200) for _ in range(2))
    found = distance_between(first, last, 0.95)
    assert 0 <= found["lower"] <= found["distance"] <= found["upper"] <= 1
    assert found == pytest.approx(distance_between(last, first, 0.95))
    assert jensen_shannon(first[0], first[0]) == 0


@pytest.mark.quick
def test_emergence_counts_the_first_and_last_period_in_use(fitted):
    draws = [[0, 0, 0.5, 0.5]] * 5 + [[0, 0.5, 0, 0]] * 2 + [[0.5] * 4] * 2 + [[0.0] * 4]
    table = with_shares(fitted, np.array(draws)).emergence()
    np.testing.assert_allclose(table.groupby(["genre", "sense", "event"])["probability"].sum(), 1)
    rows = table.query("genre == 'genre 1' and sense == 'sense 1' and probability > 0")
    assert [tuple(row) for row in rows[["outcome", "period", "probability"]].to_numpy()] == [
        ("always there", None, 0.2),
        ("emerged", 2, 0.2),
        ("emerged", 3, 0.5),
        ("never there", None, pytest.approx(0.1)),
        ("died out", 3, 0.2),
        ("still there", None, 0.7),
        ("never there", None, pytest.approx(0.1)),
    ]


def planted(first_sense, snippets, seed):
    """Two senses with 15 words each. In the last period w01 gains at the cost of w02."""
    words = np.repeat(np.kron(np.eye(2) + 0.05, np.ones(15))[:, None], 4, axis=1)
    words[0, -1, :2] = 4, 0
    shares = np.stack([np.c_[first_sense, 1 - np.array(first_sense)]] * 2)
    data = observe(shares, words / words.sum(-1, keepdims=True), snippets, 7, 0.5, 0, seed).data
    return dj.fit(data, dj.DiSC(2), starts=2, draws=200)


def test_a_new_sense_and_its_words_are_found():
    fit = planted([1, 1, 0.55, 0.55], 30, seed=0)
    assert changed(fit, converged=True).change()["changed"].all() and ") rose by" in fit.summary()
    assert set(changed(fit, converged=False).change()["verdict"]) == {"provisional"}
    fit = changed(fit, converged=True)
    dates = fit.emergence(threshold=0.25).query("sense == 'sense 2' and period == 3")
    assert (dates.query("event == 'emergence'")["probability"] > 0.8).all()
    within = fit.word_change(n=1, by_sense=True).set_index(["sense", "direction"])
    assert within.loc[("sense 1", "rose"), "word"] == "w01"
    assert within.loc[("sense 1", "rose"), "lower"] > 0
    assert within.loc[("sense 1", "rose"), "clear"] and not within.loc["sense 2", "clear"].any()
    overall = fit.word_change(n=3).query("direction == 'rose'")
    assert sum(int(word[1:]) > 15 for word in overall["word"]) >= 2


@pytest.mark.parametrize(
    ("uses", "expected"),
    [([3, 20, 50, 19], (1, 2)), ([3, 0, 50, 0], (0, 2)), ([0, 9, 0, 0], (0, 3))],
)
def test_thin_periods_at_the_ends_are_passed_over_while_two_are_left(uses, expected, simulation):
    assert two_periods(simulation.data, None, None, np.array(uses)) == expected


def test_periods_can_be_named_by_any_of_their_years(fitted):
    data = fitted.data.regroup(period=[1, 3, 5])
    named = (1, 2, "2", 4, 4.5, data.timeline.names[1])
    assert [data.timeline.position(period) for period in named] == [0, 0, 0, 1, 1, 1]
    assert data.filter(period=2) == data.filter(period=1) == data.filter(time=(1, 2))
    for outside in 0, 5, "later":
        with pytest.raises(dj.InputError, match="no period"):
            data.filter(period=outside)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda fit: fit.change(1, 9), "no period 9"),
        (lambda fit: fit.distance(2, 2), "two different periods"),
        (lambda fit: fit.change(before=4), "two different periods"),
        (lambda fit: fit.change(threshold=5), "threshold"),
        (lambda fit: fit.emergence(threshold=0), "threshold"),
        (lambda fit: fit.word_change(n=0), "`n` must be"),
    ],
)
def test_bad_input_is_refused(fitted, attempt, message):
    with pytest.raises(dj.InputError, match=message):
        attempt(fitted)
