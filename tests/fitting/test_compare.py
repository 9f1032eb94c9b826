import dataclasses

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.analysis import cross_validation
from disc_jax.fitting import candidates
from disc_jax.inference import arviz_adapter
from disc_jax.progress import Progress

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")


@pytest.mark.quick
def test_smoothed_weights_turn_one_normal_into_another():
    draws = np.random.default_rng(0).standard_normal(4000)
    log_weights, pareto_k = arviz_adapter.smoothed_weights(np.stack([draws / 2, draws**2 * 2]))
    np.testing.assert_allclose(np.exp(log_weights).sum(1), 1)
    assert np.exp(log_weights[0]) @ draws == pytest.approx(0.5, abs=0.07)
    assert pareto_k[0] < 0.5 and pareto_k[1] > 0.7


@pytest.mark.slow
def test_leave_one_out_agrees_with_refitting_and_not_with_the_fit_itself(fitted):
    estimate = cross_validation.leave_one_out(fitted._record)
    refitted = cross_validation.cross_validate(fitted._record, 10, Progress(False))
    seen = float(fitted.draws("log_likelihood").mean())
    assert estimate.unreliable < 0.05
    assert abs(estimate.by_snippet.sum() - refitted.by_snippet.sum()) < 15
    assert seen - refitted.by_snippet.sum() > 30


@pytest.mark.slow
def test_two_senses_are_recommended_and_auto_fits_them(simulation, fitted, tmp_path):
    comparison = dj.compare(simulation.data, starts=4)
    table = comparison.table.set_index("senses")
    assert comparison.recommended == dj.DiSC(2) and list(table.index) == [1, 2, 3]
    assert table["difference"][1] < -5 * table["difference_error"][1] < 0
    assert table["distinctness"][2] > 0.5 > table["distinctness"][3]
    assert "Recommended: DiSC with senses=2" in comparison.summary()

    automatic = dj.fit(simulation.data, dj.DiSC("auto"), starts=4)
    pd.testing.assert_frame_equal(automatic.prevalence(), fitted.prevalence())
    automatic.save(tmp_path / "fit.nc")
    pd.testing.assert_frame_equal(dj.load(tmp_path / "fit.nc").comparison, comparison.table)
    assert fitted.comparison is None


@pytest.mark.parametrize(
    ("gain", "changes", "chosen"),
    [(1.0, {}, 1), (0.01, {}, 0), (1.0, {"distinctness": 0.1}, 0), (1.0, {"stability": 0.2}, 0)],
)
def test_more_senses_must_predict_better_and_be_distinct_and_stable(fitted, gain, changes, chosen):
    def candidate(by_snippet):
        scores = cross_validation.PredictiveFit(by_snippet, 0.3)
        return candidates.Candidate(None, fitted._record, 0, scores, 0.9, 0.9)

    more = dataclasses.replace(candidate(np.tile([-1.0, 1.0], 120) + gain), **changes)
    both = [candidate(np.zeros(240)), more]
    assert candidates.recommended(both) is both[chosen]
    assert "unreliable for up to 30%" in next(candidates.comparison_warnings(both))


@pytest.mark.parametrize(
    ("fits", "stabilities", "stop"),
    [
        ([0, 0], [1, 1], False),
        ([0, 1, 1], [1, 1, 1], True),
        ([0, 1, 2], [1, 1, 1], False),
        ([0, 1, 2], [1, 1, 0], False),
        ([0, 1, 2, 3], [1, 1, 0, 0], True),
    ],
)
def test_the_search_goes_on_past_one_unstable_fit(fitted, fits, stabilities, stop):
    noise = np.random.default_rng(0).permuted(np.tile([-1.0, 1.0], (len(fits), 120)), axis=1)
    family = [
        candidates.Candidate(
            None, fitted._record, 0, cross_validation.PredictiveFit(row, 0), 1, stable
        )
        for row, stable in zip(noise + np.c_[fits], stabilities, strict=True)
    ]
    assert candidates._gone_far_enough(family) == stop


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"senses": []}, "`senses` is empty"),
        ({"senses": [2, 0]}, "whole number"),
        ({"models": []}, "no model"),
        ({"models": "DiSC"}, "The model must be"),
        ({"folds": 1}, "folds"),
        ({"mode": 2}, "Choose a number"),
        ({"sedd": 2}, "no option 'sedd'"),
        ({"senses": [1, 2], "labels": True}, "at least 2 senses"),
    ],
)
def test_bad_input_is_refused_before_any_fit(simulation, options, message):
    with pytest.raises(dj.InputError, match=message):
        dj.compare(simulation.data, **options)
