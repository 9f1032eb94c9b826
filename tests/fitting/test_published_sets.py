"""Default fits of the published sets. The labels only score them."""

import numpy as np
import pytest

import disc_jax as dj

# From an independent implementation, with which the authors' R code agrees within 0.012.
RIVER = [0.70, 0.36, 0.41, 0.38, 0.51, 0.41, 0.30, 0.36, 0.33, 0.34]


@pytest.mark.slow
@pytest.mark.samples_long
def test_bank(labelled):
    fit = dj.fit(labelled("bank"), dj.DiSC(senses=2))
    score = fit.score()
    assert fit.diagnostics.converged and score.brier <= 0.155 and score.snippets == 3525
    table = fit.name_senses(score.matching).prevalence()
    np.testing.assert_allclose(table["mean"][table["sense"] == "river"], RIVER, atol=0.02)


@pytest.mark.slow
@pytest.mark.samples_long
def test_scan_on_bank(labelled):
    fit = dj.fit(labelled("bank"), dj.SCAN(senses=2))
    assert fit.diagnostics.converged and fit.score().brier <= 0.16


@pytest.mark.slow
@pytest.mark.samples_long
def test_kosmos_finds_the_wrong_mode_too_and_prefers_the_right_one(labelled):
    fit = dj.fit(labelled("kosmos"), dj.DiSC(senses=3))
    assert fit.diagnostics.converged and fit.score().brier <= 0.445
    assert len(fit.modes) > 1 and np.ptp(fit.modes["log_likelihood"]) > 20
