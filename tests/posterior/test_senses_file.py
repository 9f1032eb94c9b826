import json
from pathlib import Path

import pandas as pd
import pytest

import disc_jax as dj
from tests.cli.test_fit_command import run

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
SAVED = Path(__file__).parent / "saved"
FILE = SAVED / "senses-1.json"


@pytest.fixture(scope="module")
def fit():
    return dj.load(SAVED / "format-5.nc")


def edited(tmp_path, encoding="utf-8", **changes):
    saved = json.loads(FILE.read_bytes()) | {"labels": []} | changes
    (tmp_path / "senses.json").write_text(json.dumps(saved, ensure_ascii=False), encoding)
    return tmp_path / "senses.json"


@pytest.mark.quick
def test_format_5_still_opens_merged_and_corrected(fit):
    assert list(fit.groups.values()) == ["όχθη", "money", "όχθη", "set aside"]
    pd.testing.assert_frame_equal(fit.prevalence(), pd.read_csv(SAVED / "format-5.csv"))
    assert fit.unmerged().senses == tuple(f"sense {k}" for k in range(1, 5))


@pytest.mark.slow
def test_a_file_of_senses_in_format_1_still_applies(fit):
    again = fit.unmerged().extend(8).apply_senses(FILE)
    assert again.groups == fit.groups
    assert again.prevalence()["labelled"].equals(fit.prevalence()["labelled"])


def test_format_7_still_opens_with_its_answers_and_its_file_of_senses_still_applies():
    saved = dj.load(SAVED / "format-7.nc")
    pd.testing.assert_frame_equal(saved.prevalence(), pd.read_csv(SAVED / "format-7.csv"))
    assert saved.answers == {0: "money", 1: "όχθη", 2: None, 3: "set aside", 5: "όχθη"}
    assert saved.synonyms(1)["word"].tolist() == ["cash", "shore"]
    applied = saved.unmerged().apply_senses(SAVED / "senses-2.json")
    assert applied.answers == saved.answers and applied.senses == saved.senses


def test_format_9_still_opens_with_two_readers_and_carried_senses_and_its_file_applies(tmp_path):
    saved = dj.load(SAVED / "format-9.nc")
    trend = saved.trend(chains=2, draws=10)
    assert trend.error_rates()["reader"].tolist() == ["A", "B"]
    for fit in saved, saved.unmerged().apply_senses(SAVED / "senses-3.json"):
        pd.testing.assert_frame_equal(fit.prevalence(), pd.read_csv(SAVED / "format-9.csv"))
        assert fit.answers == {0: "όχθη", 1: "money", 2: None, 3: None, 4: "set aside"}
        assert fit.disagreements()["snippet"].tolist() == [2, 1]
        again = json.loads(fit.save_senses(tmp_path / "again.json").read_bytes())
        assert len(again["answers"]) == 17 and "a firm that lends" in str(again["senses"])


@pytest.mark.slow
def test_an_earlier_file_serves_any_fit_once_it_is_saved_again(tmp_path):
    old = dj.load(SAVED / "format-7.nc").apply_senses(SAVED / "senses-2.json")
    other = dj.fit(old.data, dj.DiSC(2), starts=1, chains=2, warmup=8, draws=8, seed=1)
    assert other.apply_senses(old.save_senses(tmp_path / "new.json")).answers == old.answers


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"answers": [{"snippet": 0, "sense": "mony"}]}, "Did you mean 'money'"),
        ({"answers": [{"snippet": -1, "sense": "money"}]}, "snippet"),
        ({"answers": [{"snippet": 0, "sense": 1}]}, "damaged"),
        ({"answers": [{"snippet": 0, "sense": None}], "senses": []}, "must stand once"),
        ({"set_aside": [1]}, "one place"),
        ({"merges": [[1, 9]]}, "group"),
        ({"senses": [{"name": "set aside", "groups": []}]}, "another name"),
    ],
)
def test_spoilt_answers_are_refused(tmp_path, changes, message):
    spoilt = json.loads((SAVED / "senses-2.json").read_bytes()) | changes
    (tmp_path / "senses.json").write_text(json.dumps(spoilt))
    with pytest.raises(dj.InputError, match=message):
        dj.load(SAVED / "format-7.nc").apply_senses(tmp_path / "senses.json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_replaces_the_earlier_shaping_however_an_editor_saved_it(fit, tmp_path, encoding):
    senses = [{"name": "όχθη", "groups": [4]}, {"name": "rest", "groups": [1, 2, 3]}]
    applied = fit.apply_senses(edited(tmp_path, encoding, senses=senses, set_aside=[]))
    assert applied.senses == ("όχθη", "rest") and "labelled" not in applied.prevalence()


def test_a_file_from_another_fit_is_refused_and_nothing_is_written(fitted, tmp_path, capsys):
    with pytest.raises(dj.InputError, match="made for another fit, of 'bank'"):
        fitted.apply_senses(FILE)
    fitted.save(tmp_path / "fit.nc")
    assert run("report", tmp_path / "fit.nc", "--senses", FILE) == 2
    assert "another fit" in capsys.readouterr().err and len(list(tmp_path.iterdir())) == 1


def test_the_command_names_the_page_after_the_file_and_replaces_nothing(fit, tmp_path, capsys):
    fit.save(tmp_path / "fit.nc")
    command = ("report", tmp_path / "fit.nc", "--senses", edited(tmp_path))
    assert run(*command) == 0 and "όχθη" in (tmp_path / "senses.html").read_text("utf-8")
    for more in (), ("--results", tmp_path):
        assert run(*command, *more) == 2 and "--overwrite" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": "other"}, "not a file of senses"),
        ({"format_version": 4}, "Upgrade"),
        ({"set_aside": []}, "must stand once"),
        ({"set_aside": [4, 4]}, "must stand once"),
        ({"senses": [], "set_aside": [1, 2, 3, 4]}, "needs a group"),
        (
            {"senses": [{"name": "a", "groups": [1]}, {"name": "a", "groups": [2, 3]}]},
            "different names",
        ),
        ({"senses": [{"name": 3, "groups": [1, 2, 3]}]}, "damaged"),
        ({"senses": "all"}, "damaged"),
        ({"labels": [{"snippet": 10**6, "sense": "money"}]}, "snippet"),
        ({"labels": [{"snippet": 0, "sense": "mony"}]}, "Did you mean 'money'"),
        ({"labels": [{"snippet": 0}]}, "damaged"),
    ],
)
def test_a_spoilt_file_is_refused(fit, tmp_path, changes, message):
    with pytest.raises(dj.InputError, match=message):
        fit.apply_senses(edited(tmp_path, **changes))


@pytest.mark.parametrize("content", [None, b"", b"[" * 100_000, b"\x80\x04", b"sense,name\n"])
def test_another_kind_of_file_is_refused(fit, tmp_path, content):
    if content is not None:
        (tmp_path / "senses.json").write_bytes(content)
    with pytest.raises(dj.InputError, match="Download"):
        fit.apply_senses(tmp_path / "senses.json")
