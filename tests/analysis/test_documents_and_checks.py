"""Whole fits of text whose senses cluster in documents, and the checks that notice it."""

import dataclasses

import jax
import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.analysis import predictive_checks
from disc_jax.models.density import log_density
from disc_jax.report import subject

pytestmark = [pytest.mark.filterwarnings("ignore::disc_jax.FitWarning"), pytest.mark.samples_long]
CLUSTERING = "senses cluster in documents"
VECTORS = {f"w{v}": row for v, row in enumerate(np.random.default_rng(0).normal(size=(30, 4)))}
MODEL = dj.EDiSC(2, vectors=VECTORS, document_effect=True, max_document_sd=4)


@pytest.fixture(scope="module")
def truth():
    simulations = (
        dj.simulate(MODEL, periods=4, snippets=30, genres=2, document_size=10, seed=seed)
        for seed in range(100)
    )
    return next(
        s
        for s in simulations
        if s.parameters["document_sd"] > 2.5 and np.ptp(s.parameters["chi"], axis=0).sum() > 8
    )


@pytest.fixture(scope="module")
def fit(truth):
    return dj.fit(truth.data, MODEL, starts=2, draws=250)


def test_prevalence_is_the_share_of_uses(fit, truth):
    labels = truth.data.to_frame().assign(
        first=lambda f: f["label"] == fit.score().matching["sense 1"]
    )
    shares = labels.groupby(["genre", "period"])["first"].mean().to_numpy()
    found = fit.prevalence().query("sense == 'sense 1'")["mean"].to_numpy()
    assert np.abs(found - shares).mean() < 0.05
    low, high = fit.draws("document_sd").quantile([0.005, 0.995])
    assert 1 < low < truth.parameters["document_sd"] < high
    assert fit.draws("document_offset")["document"][0] == "text 1-1-1"


def test_a_change_in_a_few_texts_is_not_a_change_in_the_language(fit):
    table = pd.concat([fit.change(1, after) for after in (2, 3, 4)])
    sure = table.query("probability > 0.99")
    assert len(sure) and (sure["probability_in_new_texts"] < 0.975).any()
    assert (table["changed"] <= (table["probability_in_new_texts"] >= 0.975)).all()


def test_predictions_know_the_fits_texts_and_no_others(fit, truth):
    np.testing.assert_allclose(fit.predict(truth.data), fit.sense_probabilities(), atol=1e-4)
    blank = dj.Snippets.from_tokens(
        [[], [], [], ["w1"]],
        time=[1, 2, 2, 2],
        genre="genre 1",
        document=["text 1-1-1"] * 2 + ["new", None],
    )
    own, same_name, new, _ = fit.predict(blank)["sense 1"]
    assert same_name == new and abs(own - fit.sense_probabilities()["sense 1"][:10].mean()) < 0.1


def test_a_saved_fit_keeps_its_vectors(fit, truth, tmp_path):
    fit.save(tmp_path / "fit.nc")
    opened = dj.load(tmp_path / "fit.nc")
    assert opened.model == fit.model and opened.top_words().equals(fit.top_words())
    assert opened.predict(truth.data).equals(fit.predict(truth.data))
    assert set(opened.to_arviz()["posterior"].data_vars) == {"prevalence", "document_sd"}


def test_the_check_finds_clustering_unless_the_model_has_it(fit, truth):
    plain = dj.fit(truth.data, dj.DiSC(2), starts=2, draws=100).predictive_checks()
    row = plain.set_index("check").loc[CLUSTERING]
    assert (
        not row["passed"] and row["observed"] > row["upper"] and "document_effect" in row["meaning"]
    )
    assert fit.predictive_checks()["passed"].all()
    advice = predictive_checks._checks_for(fit._record, has_pairs=True)[CLUSTERING].meaning
    assert "document_effect" not in advice


def test_text_from_the_model_passes_every_check(fitted):
    table = fitted.predictive_checks()
    assert len(table) == 6 and table["passed"].all()
    table["passed"] = False
    assert fitted.predictive_checks()["passed"].all()


@pytest.mark.parametrize(
    ("check", "spoil"),
    [
        ("words repeat in a snippet", lambda ids: np.repeat(ids[::2], 2)[: len(ids)]),
        ("fixed phrases", lambda ids: np.resize(ids[:200], len(ids))),
        ("word frequencies by period", lambda ids: ids[::-1]),
    ],
)
def test_spoilt_text_fails_its_check(fitted, check, spoil):
    data = dataclasses.replace(fitted.data, word_ids=spoil(fitted.data.word_ids))
    bound = dataclasses.replace(fitted._record.bound, data=data)
    table = dj.Fit(dataclasses.replace(fitted._record, bound=bound)).predictive_checks(
        replicates=50
    )
    assert table.set_index("check")["p_value"][check] < 0.01


@pytest.mark.parametrize("stray", [-40.0, 40.0])
def test_a_chain_that_strays_to_an_extreme_sd_is_pulled_back(stray, simulation):
    model = dj.DiSC(2, document_effect=True)
    counts = model.encode(simulation.data)
    coordinates = model.coordinates(counts)
    position, place = np.ones(coordinates.size), -coordinates.blocks[-1].size - 1
    position[place] = stray
    gradient = jax.jit(jax.grad(lambda x: log_density(model, counts, coordinates, x)))(position)
    assert np.isfinite(gradient).all() and gradient[place] == pytest.approx(-stray, rel=0.01)


def test_only_a_large_report_takes_fewer_replicates(fitted, monkeypatch):
    shown, usual = subject.Subject.of(fitted._record), fitted.predictive_checks()
    assert shown.checks.equals(usual)
    monkeypatch.setattr(subject, "_MANY_SNIPPETS", len(fitted.data) - 1)
    assert shown.checks.equals(fitted.predictive_checks(replicates=100))
    assert not shown.checks.equals(usual) and fitted.predictive_checks().equals(usual)
