"""A scan from a corpus to its page, with the real encoder."""

import shlex
import shutil
import subprocess
import types

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import disc_jax as dj
from disc_jax import cli, flags
from disc_jax.cli.corpus_options import Reader
from disc_jax.cli.scan import _overview
from disc_jax.encoders import load_encoder
from disc_jax.encoders.encoder import Encoder
from disc_jax.encoders.tuned import TunedEncoder
from disc_jax.ranking.scanning import vectors
from disc_jax.ranking.scanning.commands import Recipe
from tests.ranking.test_scan_verdicts import words as words_with_vectors
from tests.report.conftest import browser  # noqa: F401

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.DataWarning")
EARLY = ["The {} watered the plant in the garden", "A {} saw a green plant grow beside the flower"]
LATE = ["The {} worked at the steel plant", "A {} said the power plant and the factory would close"]
ALWAYS = [
    "The {} ate bread and drank milk at the table",
    "A {} wrote a letter to the king about the war",
    "The {} rode a horse over the bridge at night",
]
PEOPLE = ["farmer", "woman", "soldier", "teacher", "boy"]
HOSTILE = "<script>alert(1)</script>=1+1"


def letters():
    random, rows = np.random.default_rng(0), []
    for year in (1810, 1860, 1910, 1960):
        for n in range(8):
            own = [(EARLY if year < 1900 else LATE)[n % 2], *ALWAYS]
            lines = [line.format(random.choice(PEOPLE)) + "." for line in own]
            rows += [(year, f"{HOSTILE} {year}-{n}", line) for line in lines]
    return pd.DataFrame(rows, columns=["year", "document", "text"])


@pytest.fixture(scope="module")
def scanned(base_files, tmp_path_factory):
    base_files("default")
    folder = tmp_path_factory.mktemp("scan")
    letters().to_csv(folder / "my letters.csv", index=False)
    return dj.scan(folder / "my letters.csv", out=folder, min_uses=8, period=50), folder


@pytest.fixture
def embedded(monkeypatch, tmp_path, base_files):
    """The passages that the encoder is given, with a cache that starts empty."""
    base_files("default")
    monkeypatch.setenv("DISC_JAX_CACHE", str(tmp_path / "cache"))
    seen, real = [], TunedEncoder.senses_in
    monkeypatch.setattr(
        TunedEncoder,
        "senses_in",
        lambda self, passages: seen.extend(passages) or real(self, passages),
    )
    return seen


def test_the_word_that_changed_is_found_dated_and_explained(scanned):
    table, folder = scanned
    top = table.iloc[0]
    assert table["word"][table["changed"]].tolist() == ["plant"] == [top["word"]]
    assert (top["when"], top["before"], top["after"]) == ("1910–1959", "1810–1909", "1910–2009")
    assert "flower" in top["near_before"] and "factory" in top["near_after"]
    assert "[plant]" in top["example_before"] and "(19" in top["example_after"]
    assert top["uses 1810–1859"] == 8
    early = letters().query("year == 1810")["text"].str.split().str.len().sum()
    assert top["per million 1810–1859"] == pytest.approx(8e6 / early, abs=0.1)
    assert table.attrs["new"] == table.attrs["gone"] == []  # eight texts could be chance
    saved = pd.read_csv(folder / "scan.csv", keep_default_na=False)
    assert saved["word"].tolist() == table["word"].tolist()


def test_a_shared_passage_gives_the_vectors_of_its_uses_read_alone(base_files):
    base_files("default")
    encoder, text = load_encoder(), "The seal swam to the bank of the river."
    passages = [(text, ((4, 8), (21, 25), (33, 38))), ("a bank", ((0, 6), (2, 6)))]
    alone = Encoder.senses_in(encoder, passages)
    assert (np.sum(encoder.senses_in(passages) * alone, 1) > 0.999).all()
    long = (f"{text} " * 40, tuple((40 * n + 21, 40 * n + 25) for n in range(40)))
    assert (encoder.senses_in([long]) @ alone[:3].T).argmax(1).tolist() == [1] * 40


def test_an_interrupted_scan_goes_on_with_nothing_embedded_twice(scanned, embedded, monkeypatch):
    monkeypatch.setattr(vectors, "_PASSAGES_A_JOB", 5)
    real = vectors._embed

    def stopping(*given):
        if len(embedded) >= 10:
            raise KeyboardInterrupt
        return real(*given)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(vectors, "_embed", stopping)
        dj.scan(letters(), min_uses=8, period=50, workers=1)
    assert len(embedded) == 10
    table = dj.scan(letters(), min_uses=8, period=50)
    assert len(embedded) == len(set(embedded)) < table["sampled_before"].sum() / 5
    assert table["score"].tolist() == pytest.approx(scanned[0]["score"].tolist(), abs=0.002)
    embedded.clear()
    pd.testing.assert_frame_equal(dj.scan(letters(), min_uses=8, period=50), table)
    assert embedded == []


def test_a_list_a_mapping_and_a_concordance_all_find_it(scanned):
    listed = dj.scan(letters(), ["bread", "plant", "unicorn"], min_uses=8, period=50)
    assert listed[["word", "changed"]].to_numpy().tolist() == [
        ["plant", True],
        ["bread", False],
        ["unicorn", False],
    ]
    assert not any("cannot be measured" in note for note in listed.attrs["notes"])
    mapped = dj.scan(dj.read_many(letters(), ["bread", "plant"], period=50), min_uses=8)
    assert mapped["changed"].tolist() == [True, False] and "factory" in mapped["near_after"][0]
    lines = letters()["text"].str.extract("(?P<left>.*)(?P<hit>plant)(?P<right>.*)")
    concordance = letters().drop(columns="text").join(lines).dropna()
    assert dj.scan(concordance, min_uses=8, period=50)["when"].tolist() == ["1910–1959"]


def test_an_old_spelling_is_read_as_todays(embedded, base_files):
    base_files("multilingual")
    line = "Der größte {} der Leute ging in die Stadt."
    rows = [(year, line.format(form)) for year, form in ((1850, "Theil"), (1950, "Teil"))] * 9
    corpus = pd.DataFrame(rows, columns=["year", "text"])
    table = dj.scan(corpus, ["Teil"], language="de", min_uses=8)
    assert {text for text, _ in embedded} == {line.format("Teil")}
    assert "[Theil]" in table["example_before"][0] and table["verdict"][0] == "not clear"


def test_text_in_another_language_is_not_read_as_english(base_files):
    base_files("default")
    rows = [(year, "Der Hund und die Katze sind in dem Haus") for year in (1850, 1950)] * 9
    with pytest.raises(dj.InputError, match="reads only English"):
        dj.scan(pd.DataFrame(rows, columns=["year", "text"]), min_uses=8, encoder="default")


@pytest.mark.parametrize(
    "options",
    [
        {"period": [1800, 1900, 2000], "language": "de", "lemmatize": False, "drop_names": True},
        {"where": {"country": ["UK", "US"]}, "exclude": ["a b", "c"], "stopwords": False},
        {"period": [-300, 0, 100], "delimiter": ";", "genres": {"prose": ["news", "fiction"]}},
    ],
)
def test_a_rows_command_reads_as_the_scan_did(options, monkeypatch):
    seen = []
    monkeypatch.setattr(Reader, "__call__", lambda read: seen.append(read) or 1 / 0)
    monkeypatch.setattr("disc_jax.models.ContextDiSC.check_language", lambda *_: None)
    monkeypatch.setattr("disc_jax.cli.study.prepare_folder", lambda _: None)
    targets = {"odd": ["-it's; rm x", "$(other)"]}
    command, for_terminal = Recipe("my letters.csv", targets, options, None).commands()
    with pytest.raises(ZeroDivisionError):
        cli.main(shlex.split(command("odd"))[1:])
    assert for_terminal and str(seen[0].file) == "my letters.csv"
    assert seen[0].parsed() == options | {"target": targets["odd"], "seed": 0}


def test_a_rows_study_has_the_scans_own_periods(scanned):
    words = shlex.split(scanned[0]["command"][0])
    assert words[1] == "study" and words[words.index("--period") + 1] == "1810,1860,1910,1960,2010"


@pytest.mark.parametrize(("system", "shell"), [("posix", "sh"), ("nt", "pwsh")])
def test_a_shell_reads_a_command_as_it_was_meant(system, shell, monkeypatch):
    if not shutil.which(shell):
        pytest.skip(f"this needs {shell}")
    words = ["1790,1810", "--period=-3,0", "it's", "it’s", "$(x) `y` @z;", "a b", "1kb", "é.csv"]
    monkeypatch.setattr("disc_jax.flags.os", types.SimpleNamespace(name=system, fspath=str))
    command = flags.for_terminal("%s\\n", "a", words).replace("disc-jax", "/usr/bin/printf")
    said = subprocess.run([shell, "-c", command], capture_output=True, text=True, check=True)
    assert said.stdout.splitlines() == ["a", *words]


def test_what_no_flag_can_say_is_said_in_python():
    options = {"tokenizer": str.split, "period": 20}
    command, for_terminal = Recipe("a.csv", {}, options, None).commands()
    assert not for_terminal and command("it's") == (
        """dj.fit(dj.read_snippets('a.csv', "it's", tokenizer=tokenizer, period=20), """
        "dj.ContextDiSC('auto')).report('it_s.html')"
    )


def test_the_page_is_searched_and_sorted_offline(scanned, browser):  # noqa: F811
    table, folder = scanned

    def shown():
        return browser.texts("#rows h3")

    def choose(menu, value):
        browser.one(f"#{menu}").send_keys(value)

    browser.open(folder / "scan.html", 390)
    assert shown() == table["word"].tolist()
    assert "1 clearly changed" in browser.texts(".lead")[0]
    assert HOSTILE in browser.texts("blockquote .note")[0]
    browser.one("#rows summary").click()
    assert browser.texts("#rows code")[0] == table["command"][0]
    assert browser.value("document.documentElement.scrollWidth") <= 390
    choose("order", "word")
    assert shown() == sorted(table["word"])
    browser.one("#search").send_keys("BRÉAD")
    assert shown()[0] == "bread" and len(shown()) < len(table)
    choose("verdict", "changed")
    assert set(shown()) <= {"plant"} and browser.complaints() == []


def test_the_page_claims_no_more_than_was_measured(tmp_path):
    dj.scan({HOSTILE: words_with_vectors(1)["word0"]}, out=tmp_path)
    page = (tmp_path / "scan.html").read_text("utf-8")
    assert "0 clearly changed" in page and "cannot be measured" in page and HOSTILE not in page
    assert not any(claim in page for claim in ("usually drift", "New and gone", "data-rates"))


def test_the_command_prints_the_top_words(scanned, capsys):
    folder = scanned[1]
    flags = ["--out", str(folder / "again"), "--min-uses=8", "--period=50"]
    with pytest.raises(SystemExit, match="0"):
        cli.main(["scan", str(folder / "my letters.csv"), *flags])
    assert "1 plant" in (said := capsys.readouterr().out) and "about 1910–1959" in said
    assert (folder / "again" / "scan.csv").read_bytes() == (folder / "scan.csv").read_bytes()
    assert "further down" not in said


def test_a_clear_change_is_named_however_many_words_drift_above_it(scanned):
    table = scanned[0]
    crowded = table.iloc[[1] * 30 + [0]]
    assert crowded["changed"].tolist() == [False] * 30 + [True]
    assert "Changed, but further down: plant.\n" in _overview(crowded) + "\n"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_a_cluster_gives_the_same_scan_and_fits_the_top_word(scanned, monkeypatch, tmp_path):
    monkeypatch.setenv("DISC_JAX_CACHE", str(tmp_path / "cache"))
    place = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, **place) as local, Client(local) as client:
        monkeypatch.setattr(TunedEncoder, "senses_in", lambda *_: 1 / 0)  # but not on the worker
        table = dj.scan(letters(), out=tmp_path, min_uses=8, period=50, scheduler=client, fit_top=1)
    assert table["score"].tolist() == pytest.approx(scanned[0]["score"].tolist(), abs=0.002)
    assert (tmp_path / table["report"][0]).is_file() and (table["report"][1:] == "").all()
    assert f'href="./{table["report"][0]}"' in (tmp_path / "scan.html").read_text("utf-8")
