"""The choice between the two English encoders, and the forecast of a long wait."""

import re
import shutil
import warnings

import numpy as np
import pytest
from huggingface_hub import constants

import disc_jax as dj
from disc_jax.encoders import MissingWeights, embedding, load_encoder
from disc_jax.encoders.forecast import Forecast
from disc_jax.progress import Progress
from tests.encoders.test_embedding import DEFINITIONS, SHORT, letters

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
SETTING = "DISC_JAX_ENGLISH_ENCODER"


@pytest.fixture
def data(monkeypatch):
    monkeypatch.delenv(SETTING)
    embedding._why_no_english.cache_clear()
    yield dj.read_snippets(letters(), "bank", period=100)
    embedding._why_no_english.cache_clear()


@pytest.fixture
def both(base_files):
    return base_files("default"), base_files("english")


@pytest.fixture
def empty_hub(monkeypatch, tmp_path):
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "hub"))


def test_english_is_the_choice_and_serves_definitions_and_prediction(data, both, tmp_path):
    with warnings.catch_warnings(action="error", category=dj.DataWarning):
        fit = dj.fit(data, dj.ContextDiSC(2), definitions=DEFINITIONS, **SHORT)
    assert fit.data.encoder.name == "english"
    assert fit.sense_probabilities().idxmax(axis=1).tolist() == list(data.labels)
    fit.save(tmp_path / "fit.nc")
    predicted = dj.load(tmp_path / "fit.nc").predict(data)
    np.testing.assert_allclose(predicted, fit.sense_probabilities(), atol=1e-4)
    assert "all-mpnet-base-v2" in fit.report(tmp_path / "report.html").read_text("utf-8")


def test_it_is_the_encoder_that_saved_fits_know(both):
    assert (
        load_encoder("english").fingerprint
        == "8c8abd81ed5c8d05f5c3467d407c2a324cbb369409f71372eb1fb6e04d381c05"
    )


def test_what_was_begun_with_the_quick_one_goes_on_with_it(data, both, monkeypatch, tmp_path):
    with monkeypatch.context() as earlier:
        earlier.setenv(SETTING, "default")
        old = dj.fit(data, dj.ContextDiSC(2), checkpoint=tmp_path / "run.ckpt", **SHORT)
    again = dj.fit(data, dj.ContextDiSC(2), checkpoint=tmp_path / "run.ckpt", **SHORT)
    assert again.data.encoder.name == "default" and again.draws("phi").equals(old.draws("phi"))
    np.testing.assert_allclose(old.predict(data), old.sense_probabilities(), atol=1e-4)
    with pytest.raises(dj.InputError, match="checkpoint of another fit"):
        dj.fit(data, dj.ContextDiSC(2), checkpoint=tmp_path / "run.ckpt", seed=1, **SHORT)


def test_the_quick_one_stands_in_with_a_warning_only_if_none_was_named(
    data, base_folder, empty_hub, monkeypatch, tmp_path
):
    monkeypatch.setenv("DISC_JAX_WEIGHTS", str(shutil.copytree(base_folder, tmp_path / "small")))
    with pytest.warns(dj.DataWarning, match="'default' stands in for 'english'"):
        embedded = dj.embed(data)
    assert embedded.encoder.name == "default" and "stands in" in embedded.summary()
    with warnings.catch_warnings(action="error"):
        assert "stands in" not in dj.embed(data, "default").summary()
    with pytest.raises(MissingWeights, match="all-mpnet-base-v2"):
        dj.embed(data, "english")


def test_with_neither_the_error_names_the_one_that_was_wanted(
    data, empty_hub, monkeypatch, tmp_path
):
    monkeypatch.setenv("DISC_JAX_WEIGHTS", str(tmp_path))
    with pytest.raises(MissingWeights, match="all-mpnet-base-v2"):
        dj.embed(data)


def test_a_setting_that_names_neither_is_refused(data, monkeypatch):
    monkeypatch.setenv(SETTING, "quick")
    with pytest.raises(dj.InputError, match="Set it to english or default"):
        dj.embed(data)


def test_a_scan_with_no_second_look_keeps_the_quick_one(data, base_folder):
    with warnings.catch_warnings(action="ignore"):
        table = dj.scan({"bank": data}, min_uses=10, second_look=0, progress=False)
    assert "The encoder is 'default'." in table.attrs["notes"]


@pytest.mark.parametrize(
    ("encoder", "cached", "said"),
    [
        ("english", 0, "2,976 uses will take about 3 minutes.*cap.*'default'"),
        ("default", 0, r"about 3 minutes.*a cap on the uses\.$"),
        ("english", 2800, None),
    ],
)
def test_only_a_long_wait_is_forecast_and_once(encoder, cached, said, capsys):
    now = [0]
    on_done = Forecast(encoder, 3200, Progress(False), lambda: now[0])
    for done in [cached] * bool(cached) + [16] * ((3200 - cached) // 16):
        now[0] += 1
        on_done(done)
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == bool(said) and all(re.search(said, line) for line in lines)
