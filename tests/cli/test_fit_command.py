import re
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.cli import main

TOPICS = {"river": "river water mud fish boat", "money": "money loan cash debt coin"}


@pytest.fixture
def corpus(tmp_path):
    random, rows = np.random.default_rng(0), []
    for year in range(1800, 1900):
        sense = "money" if random.random() < (year - 1790) / 120 else "river"
        words = random.choice(TOPICS[sense].split(), 4)
        rows.append((year, "={} and {} by the Banks of {} {}".format(*words), sense))
    pd.DataFrame(rows, columns=["year", "text", "sense"]).to_csv(tmp_path / "in.csv", index=False)
    return tmp_path / "in.csv"


def run(*arguments):
    with pytest.raises(SystemExit) as stopped:
        main([str(argument) for argument in arguments])
    return stopped.value.code


@pytest.mark.quick
@pytest.mark.samples_long
def test_fit_does_the_whole_job(corpus, tmp_path, capsys):
    out = tmp_path / "results"
    command = ("fit", corpus, "--target", "bank", "--senses", 2, "--period", 50, "--out", out)
    assert run(*command) == 0
    printed = capsys.readouterr().out
    assert printed.index("largest clear change") < printed.index("The chains agree")
    assert "fit." not in printed.replace("fit.nc", "") and "accuracy 1.000" in printed

    fit, table = dj.load(out / "fit.nc"), pd.read_csv(out / "prevalence.csv")
    pd.testing.assert_frame_equal(table, fit.prevalence())
    money = table[table["sense"].map(fit.score().matching) == "money"]["mean"].tolist()
    shares = (pd.read_csv(corpus)["sense"] == "money").to_numpy().reshape(2, 50).mean(1)
    assert money == pytest.approx(shares, abs=0.06) and money[0] < money[1]
    snippets = pd.read_csv(out / "sense_probabilities.csv")
    assert len(snippets) == 100 and not snippets["text"].str.startswith("=").any()
    assert (out / "prevalence.png").read_bytes().startswith(b"\x89PNG")

    assert "rose from" in (out / "report.html").read_text("utf-8")
    naming = ("report", out / "fit.nc", "--names", "όχθη, money", "--before", 1850, "--after", 1800)
    assert run(*naming) == 2 and "--overwrite" in capsys.readouterr().err
    assert run(*naming, "--overwrite") == 0
    assert re.search("1850–1899 to 1800–1849.*όχθη", (out / "report.html").read_text("utf-8"))

    assert run(*command) == 2 and "--overwrite" in capsys.readouterr().err
    assert run(*command, "--overwrite", "--draws", 10) == 0
    assert re.search(r"NOT converged.*--draws", capsys.readouterr().out, re.DOTALL)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("--target", "bamk"), "bank"),
        (("--target", "bank", "--text-column", "prose"), "prose"),
        (("--target", "bank", "--senses", 0), "senses"),
        (("--target", "bank", "--period", "1800,1802"), "Too few uses"),
        (("--target", "bank", "--model", "lda"), "'DiSC'"),
        (("--target", "bank", "--sampler", "polya-gamma"), "cannot fit"),
        (("--target", "bank", "--chains", 0), "chains"),
        (("--target", "bank", "--out", Path(__file__) / "results"), "Cannot write"),
    ],
)
def test_bad_input_exits_2_with_a_message(change, message, corpus, tmp_path, capsys):
    assert run("fit", corpus, "--senses", 2, "--out", tmp_path / "results", *change) == 2
    error = capsys.readouterr().err
    assert message in error and "Traceback" not in error


@pytest.mark.slow
@pytest.mark.samples_long
def test_the_demo_says_that_nations_gave_way_to_electricity(
    base_files, tmp_path, monkeypatch, capsys
):
    base_files("default"), base_files("english")
    monkeypatch.delenv("DISC_JAX_ENGLISH_ENCODER")
    some = dj.datasets.demo_corpus(parties=True)[::3]
    monkeypatch.setattr(dj.datasets, "demo_corpus", lambda **_: some)
    assert run("demo", "--out", tmp_path) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "American Presidency Project" in said
    assert re.search(r"\(nation, \w+\) fell", said)
    fit = dj.load(tmp_path / "fit.nc")
    first = fit.glosses(1).set_index("sense")["definition"]
    assert first.str.contains("a state powerful enough").sum() == 1
    [sense] = first.index[first.str.contains("watts")]
    electric = fit.prevalence().set_index("sense").loc[sense, "mean"]
    assert fit.diagnostics.converged and electric[:3].max() < 0.03 and electric[-4:].mean() > 0.08


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_the_political_party_rises_in_the_demo_corpus(base_folder):
    data = dj.read_snippets(dj.datasets.demo_corpus(), target="party", period=60)
    fit = dj.fit(data, dj.ContextDiSC(2))
    political = fit.top_words(5, by="distinctiveness").set_index("word")["sense"]["political"]
    named = fit.name_senses(["political" if s == political else "other" for s in fit.senses])
    move = named.change().set_index("sense").loc["political"]
    assert move["changed"] and move["share_before"] < 0.3 and move["share_after"] > 0.7


@pytest.mark.slow
@pytest.mark.samples_long
def test_seed_words_then_labels_then_a_correction(corpus, tmp_path, capsys):
    reading, out = (corpus, "--target", "bank", "--period", 50), tmp_path / "results"
    seeds = ("--seed-words", "river=water,mud", "--seed-words", "money=loan")
    short = ("--senses", 2, "--starts", 1, "--draws", 50, "--out", out)
    assert run("fit", *reading, "--vectors", "learn", *seeds, *short) == 0
    printed = capsys.readouterr().out
    assert "Learned from the corpus" in printed and "“money” rose by" in printed
    assert isinstance(dj.load(out / "fit.nc").model, dj.EDiSC)

    truth = pd.read_csv(corpus)["sense"]
    for name in "worth_labelling.csv", "sample_to_label.csv":
        sheet = pd.read_csv(out / name)
        sheet.assign(sense=truth[sheet["snippet"]].to_numpy()).to_csv(out / name, index=False)
    sheets = ("--labels", out / "worth_labelling.csv", "--correct", out / "sample_to_label.csv")
    assert run("vectors", corpus, "--out", tmp_path / "v.txt") == 0
    assert (
        run("fit", *reading, "--vectors", tmp_path / "v.txt", *sheets, *short, "--overwrite") == 0
    )
    printed = " ".join(capsys.readouterr().out.split())
    for text in printed, (out / "report.html").read_text("utf-8"):
        assert "Against the 80 labels" in text and "corrected by your 20 labels" in text
    assert "labelled" not in pd.read_csv(out / "prevalence.csv")
    assert "labelled" in dj.load(out / "corrected_fit.nc").prevalence()
    assert pd.read_csv(out / "worth_labelling.csv")["sense"].notna().all()
    assert (out / "worth_labelling_2.csv").exists()
    corrected = pd.read_csv(out / "corrected_prevalence.csv").query("sense == 'river'")
    shares = (truth == "river").to_numpy().reshape(2, 50).mean(1)
    np.testing.assert_allclose(corrected["mean"], shares, atol=0.04)


def test_compare_passes_on_the_sampler_and_its_numbers(corpus, monkeypatch):
    compare = mock.Mock(side_effect=dj.InputError("stopped"))
    monkeypatch.setattr("disc_jax.compare", compare)
    run("compare", corpus, "--target", "bank", "--sampler", "nuts", "--chains", 2, "--draws", 30)
    assert compare.call_args.kwargs.items() >= {"sampler": "nuts", "chains": 2, "draws": 30}.items()


@pytest.mark.samples_long
def test_compare_recommends_and_saves(corpus, tmp_path, capsys):
    reading = (corpus, "--target", "bank", "--period", 50)
    assert (
        run("compare", *reading, "--senses", "1-2", "--starts", 2, "--out", tmp_path / "k.csv") == 0
    )
    assert "Recommended: DiSC with senses=2" in capsys.readouterr().out
    assert pd.read_csv(tmp_path / "k.csv")["recommended"].tolist() == [False, True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("compare", "--senses", "two"), "a range such as 2-5"),
        (("compare", "--model", "edisc"), "needs --vectors"),
        (("compare", "--model", "scan", "--vectors", "learn"), "Only EDiSC"),
        (("compare", "--vectors", "absent.txt"), "no file absent.txt"),
        (("compare", "--seed-words", "water"), "river=water,stream"),
        (("compare", "--sampler", "polya-gamma"), "cannot fit this DiSC"),
        (("compare", "--chains", "0"), "--chains must be"),
        (("fit", "--senses", "2.5", "--out", "unused"), "whole number, or auto"),
    ],
)
def test_bad_model_options_are_refused(corpus, arguments, message, capsys):
    assert run(*arguments, corpus, "--target", "bank") == 2
    assert message in capsys.readouterr().err
