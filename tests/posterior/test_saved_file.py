import dataclasses
import pickle
from pathlib import Path

import h5netcdf
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import disc_jax as dj

pytestmark = pytest.mark.quick
SAVED = Path(__file__).parent / "saved"


@pytest.fixture
def path(fitted, tmp_path):
    fitted.save(tmp_path / "fit.nc")
    return tmp_path / "fit.nc"


def test_a_saved_fit_opens_whole(fitted, tmp_path):
    named = fitted.name_senses(["κόσμος", "=a/b\0"])
    named.save(tmp_path / "νέο" / "fit.nc")
    opened = dj.load(str(tmp_path / "νέο" / "fit.nc"))
    for name in "data", "model", "senses", "settings", "diagnostics":
        assert getattr(opened, name) == getattr(named, name)
    for name in "prevalence", "top_words", "sense_probabilities", "examples":
        pd.testing.assert_frame_equal(getattr(opened, name)(), getattr(named, name)())
    pd.testing.assert_frame_equal(opened.modes, named.modes)
    assert opened.draws("theta").equals(named.draws("theta"))
    assert opened.to_arviz()["sample_stats"]["diverging"].dtype == bool


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_format_1_still_opens():
    fit = dj.load(SAVED / "format-1.nc")
    assert (fit.model, fit.senses) == (dj.DiSC(2, kappa_chi=2), ("river", "money"))
    assert fit.data.periods == (-100, 0) and fit.data.tokens[0] == ("ποταμός", "mud")
    assert fit.settings["labels"] == {0: "river"} and fit.diagnostics.draws == 10
    pd.testing.assert_frame_equal(fit.prevalence(), pd.read_csv(SAVED / "format-1.csv"))
    np.testing.assert_allclose(fit.predict(fit.data)[1:], fit.sense_probabilities()[1:], atol=1e-4)
    assert fit.continue_mode(1).draws("prevalence").shape == (2, 10, 1, 2, 2)


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_format_2_still_opens():
    fit = dj.load(SAVED / "format-2.nc")
    assert (fit.model.name, fit.senses) == ("EDiSC with the document effect", ("river", "money"))
    assert fit.model.vectors["ποταμός"].tolist() == [1, 0] and "'mud'" in fit.notes[0]
    assert fit.settings["seed_words"] == {"river": ["ποταμός"]}
    assert fit.settings["labels"] == {1: "money"} and fit.comparison["senses"].tolist() == [2]
    pd.testing.assert_frame_equal(fit.prevalence(), pd.read_csv(SAVED / "format-2.csv"))
    np.testing.assert_allclose(
        fit.predict(fit.data)[3::2], fit.sense_probabilities()[3::2], atol=1e-4
    )


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_format_8_still_opens_with_its_trend(monkeypatch):
    monkeypatch.setattr("disc_jax.analysis.trend.sampled.sample_trend", None)
    fit = dj.load(SAVED / "format-8.nc")
    pd.testing.assert_frame_equal(fit.prevalence(), pd.read_csv(SAVED / "format-8.csv"))
    trend = fit.trend(by="gender", adjust="kind", unit="author", chains=2, draws=10)
    found = pd.concat([trend.shares([1810, 1890]), trend.frequency([1810, 1890])])
    saved = pd.read_csv(SAVED / "format-8-trend.csv")
    pd.testing.assert_frame_equal(found.reset_index(drop=True), saved, rtol=1e-3)


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
@pytest.mark.slow
def test_a_fit_with_answers_from_before_the_trend_gets_one():
    fit = dj.load(SAVED / "format-7.nc")
    assert set(fit.change()["verdict"]) == {"uncertain"}
    with pytest.raises(dj.InputError, match="Read the whole texts"):
        fit.trend().frequency()


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
@pytest.mark.parametrize("version", [1, 2, 3, 4, "5-context", 6])
def test_fits_with_and_without_their_chains_states_can_be_extended(version):
    fit = dj.load(SAVED / f"format-{version}.nc")
    pd.testing.assert_frame_equal(fit.prevalence(), pd.read_csv(SAVED / f"format-{version}.csv"))
    before, after = fit.draws("prevalence"), fit.extend(9).draws("prevalence")
    assert after[:, :-9].equals(before) and np.isfinite(after).all()


@pytest.mark.parametrize(
    "sampler",
    [
        dj.samplers.JointHMC(trajectory=np.float32(2), max_steps=np.int64(64)),
        dj.samplers.NUTS(target_acceptance=np.float32(0.75), max_tree_depth=np.int64(8)),
    ],
)
def test_a_sampler_set_with_numpy_numbers_is_saved(sampler, fitted, tmp_path):
    dj.Fit(dataclasses.replace(fitted._record, sampler=sampler)).save(tmp_path / "fit.nc")
    assert dj.load(tmp_path / "fit.nc").settings["sampler"] == sampler


def test_a_newer_file_asks_for_an_upgrade(path):
    with h5netcdf.File(path, "a") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(dj.InputError, match=r"newer.*Upgrade"):
        dj.load(path)


@pytest.mark.parametrize(
    "damage",
    [
        lambda whole: b"",
        lambda whole: whole[: len(whole) // 2],
        lambda whole: whole[: len(whole) // 2] + bytes(8) + whole[len(whole) // 2 + 8 :],
        lambda whole: pickle.dumps({"not": "opened"}),
    ],
)
def test_a_damaged_file_is_refused(damage, path):
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(dj.InputError, match="damaged"):
        dj.load(path)


def test_a_missing_or_foreign_file_is_refused(tmp_path):
    with pytest.raises(dj.InputError, match="no file"):
        dj.load(tmp_path / "other.nc")
    xr.Dataset({"x": 1}).to_netcdf(tmp_path / "other.nc", engine="h5netcdf")
    with pytest.raises(dj.InputError, match="not a saved fit"):
        dj.load(tmp_path / "other.nc")


def test_a_users_own_model_is_not_saved_as_ours(fitted, tmp_path):
    class DiSC(dj.DiSC):
        pass

    record = fitted._record
    bound = dataclasses.replace(record.bound, model=DiSC(2))
    with pytest.raises(dj.InputError, match="own models"):
        dj.Fit(dataclasses.replace(record, bound=bound)).save(tmp_path / "fit.nc")


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_format_4_still_opens_with_no_encoder(monkeypatch):
    monkeypatch.setattr("disc_jax.encoders.loading._load", lambda *_: pytest.fail("it was loaded"))
    fit = dj.load(SAVED / "format-4.nc")
    assert (fit.model.name, fit.senses) == ("ContextDiSC", ("river", "money"))
    assert fit.settings["definitions"] == {"river": ["land beside water"]}
    assert fit.data.embeddings.shape == (8, 768) and "encoder 'default'" in fit.data.summary()
    np.testing.assert_allclose(fit.predict(fit.data)[:7], fit.sense_probabilities()[:7], atol=1e-4)


def test_a_fit_of_the_earlier_design_stays_that_model_and_asks_to_be_fitted_again(tmp_path):
    with pytest.warns(dj.FitWarning, match="fit the word again"):
        fit = dj.load(SAVED / "format-5-context.nc")
        fit.extend(8).merge_senses({"all": fit.senses}).save(tmp_path / "longer.nc")
    with pytest.warns(dj.FitWarning, match="fit the word again"):
        longer = dj.load(tmp_path / "longer.nc").unmerged()
    assert longer.model == fit.model != dj.ContextDiSC(2, dimensions=2)
    assert "leak" not in longer.to_arviz()["posterior"]
    assert longer.summary().startswith("This is from an earlier design")
    np.testing.assert_allclose(fit.predict(fit.data)[1:], fit.sense_probabilities()[1:], atol=1e-4)
    assert "earlier design" not in dj.load(SAVED / "format-6.nc").summary()


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_a_checkpoint_of_the_earlier_design_goes_on_as_that_model(tmp_path):
    old, path = dj.load(SAVED / "format-5-context.nc"), tmp_path / "run.ckpt"
    path.write_bytes((SAVED / "checkpoint-1-context.ckpt").read_bytes())
    options = {"labels": {0: "money"}, "chains": 2, "starts": 1, "warmup": 30, "draws": 10}
    for _ in range(2):
        fit = dj.fit(old.data, dj.ContextDiSC(2, dimensions=2), **options, checkpoint=path)
        assert fit.model == old.model and fit.draws("prevalence").equals(old.draws("prevalence"))
