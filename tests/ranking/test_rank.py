import os
import signal
import time
import warnings

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import disc_jax as dj
from disc_jax import cli, hardware
from disc_jax.fitting.fit import Plan
from disc_jax.posterior import saved_file
from disc_jax.ranking import cluster, word_jobs, workers
from disc_jax.ranking.table import Question
from tests.models.test_context_disc import word as embedded_word

MODEL = dj.DiSC(senses=2)
SHORT = {"period": 100, "starts": 2, "chains": 2, "warmup": 60, "draws": 800}
# The share of each word's first sense in the two centuries.
SHARES = {"mouse": (0.95, 0.1), "cloud": (0.8, 0.35), "stone": (0.5, 0.5), "bread": (0.4, 0.4)}
WORDS = list(SHARES)
pytestmark = [pytest.mark.filterwarnings("ignore::disc_jax.FitWarning"), pytest.mark.samples_long]


@pytest.fixture(scope="module")
def corpus():
    random = np.random.default_rng(0)
    topics = (
        ["river", "field", "forest", "valley", "meadow", "hill"],
        ["screen", "cable", "engine", "signal", "device", "network"],
    )
    rows = [
        (year, " ".join([word, *random.choice(topics[int(n >= 60 * share)], 4)]), "ab"[n % 2])
        for word, shares in SHARES.items()
        for year, share in zip((1850, 1950), shares, strict=True)
        for n in range(60)
    ]
    rows += [(1850, "quill river field", "a")] * 9
    rows += [(year, "comet river field", "a") for year in (1850, 1950)]
    return pd.DataFrame(rows, columns=["year", "text", "genre"])


@pytest.fixture(scope="module")
def ranked(corpus, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ranked")
    return dj.rank(corpus, WORDS, MODEL, workers=1, out=folder, **SHORT), folder


def test_words_are_ranked_by_their_true_change(ranked, corpus):
    table, folder = ranked
    assert table["word"][:2].tolist() == ["mouse", "cloud"]
    assert table["changed"].tolist() == [True, True, False, False]
    assert table["rank"].tolist() == [1, 2, 3, 4] and (table["uses_before"] == 60).all()
    assert "screen" in table["rising_sense"][0] and "river" in table["falling_sense"][0]
    saved = dj.load(folder / table["file"][0])
    assert saved.distance()[["distance", "lower"]].iloc[0].tolist() == [
        table["distance"][0],
        table["lower"][0],
    ]
    alone = dj.fit(saved.data, MODEL, **saved.settings)
    assert alone.draws("prevalence").equals(saved.draws("prevalence"))


@pytest.mark.slow
def test_a_second_run_fits_only_what_is_new_or_damaged(ranked, corpus, tmp_path, monkeypatch):
    table, folder = ranked
    for name in *table["file"], *table["report"]:
        (tmp_path / name).write_bytes((folder / name).read_bytes())
    fitted, run = [], Plan.run

    def watched(plan, progress):
        fitted.append(plan.request.bound.data.target)
        return run(plan, progress)

    def again(source=corpus, **changes):
        fitted.clear()
        return dj.rank(source, WORDS, MODEL, workers=1, out=tmp_path, **SHORT | changes)

    monkeypatch.setattr(Plan, "run", watched)
    pd.testing.assert_frame_equal(again(), table)
    backward = again(before=1950, after=1850, reports=False)
    assert backward["rising_sense"][0] == table["falling_sense"][0]
    (tmp_path / table["report"][1]).unlink()
    saved = (tmp_path / table["file"][1]).stat().st_ino
    assert (tmp_path / again()["report"][1]).exists()
    assert fitted == [] and (tmp_path / table["file"][1]).stat().st_ino == saved
    (tmp_path / table["file"][0]).write_bytes(b"cut short")
    pd.testing.assert_frame_equal(again(), table)
    assert fitted == ["mouse"]
    again(
        corpus.assign(text=corpus["text"].mask(corpus.index == 130, "cloud river")), reports=False
    )
    assert fitted == ["cloud"]
    again(seed=1, reports=False)
    assert sorted(fitted) == sorted(WORDS) and len(list(tmp_path.glob("*.nc"))) == 9


def test_bad_words_keep_their_rows_and_cost_no_other(ranked, corpus, monkeypatch):
    run = Plan.run
    monkeypatch.setattr(
        Plan, "run", lambda p, _: 1 / 0 if p.request.bound.data.target == "bread" else run(p, _)
    )
    with (
        pytest.warns(dj.DataWarning, match="not found"),
        pytest.warns(dj.FitWarning, match="4 words could not be fitted"),
    ):
        targets = ["unicorn", "mouse", "quill", "comet", "bread"]
        table = dj.rank(corpus, targets, MODEL, workers=1, **SHORT).set_index("word")
    assert table["distance"].dropna().to_dict() == {"mouse": ranked[0]["distance"][0]}
    reasons = {"unicorn": "no use", "quill": "no use in 19", "comet": "Too few", "bread": "Zero"}
    assert all(reason in table["problem"][word] for word, reason in reasons.items())
    with pytest.raises(dj.InputError, match=r"No word could be fitted.*Too few"):
        dj.rank(corpus, ["comet"], MODEL, **SHORT)


@pytest.mark.parametrize(
    ("model", "options", "cap"),
    [(MODEL, {}, 2000), (dj.ContextDiSC(2), {}, 2000), (dj.ContextDiSC(2), {"max_draws": 70}, 70)],
)
def test_the_draws_are_capped_unless_another_cap_is_given(model, options, cap, monkeypatch):
    def tell_the_cap(plan, _):
        raise dj.InputError(f"The cap is {plan.request.settings.max_draws}.")

    monkeypatch.setattr(Plan, "run", tell_the_cap)
    with pytest.raises(dj.InputError, match=rf"The cap is {cap}\."):
        dj.rank({"bank": embedded_word()}, model=model, workers=1, **options)


def test_names_cannot_leave_the_folder_or_meet_in_it(simulation, tmp_path):
    words = dict.fromkeys(["../Up", "..\\up", "κόσμος" * 50], simulation.data)
    table = dj.rank(
        words, None, MODEL, workers=1, out=tmp_path / "out", reports=False, starts=1, draws=8
    )
    assert sorted(table["file"]) == sorted(file.name for file in (tmp_path / "out").glob("*.nc"))
    assert len({name.lower() for name in table["file"]}) == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"chains": 0}, "chains"),
        ({"sampler": "polya-gamma"}, "cannot fit"),
        ({"workers": 0}, "workers"),
        ({"workers": 2, "scheduler": "anywhere"}, "not both"),
        ({"model": "DiSC"}, "The model must be"),
        ({"windw": 3}, "window"),
    ],
)
def test_bad_options_are_refused_before_the_corpus_is_opened(options, message):
    with pytest.raises(dj.InputError, match=message):
        dj.rank("no such corpus", WORDS, **options)


@pytest.mark.slow
def test_the_command_in_two_processes_gives_the_same_table(ranked, corpus, tmp_path, capsys):
    corpus.to_csv(tmp_path / "corpus.csv", index=False)
    (tmp_path / "words.txt").write_text("# nouns\nmouse, mice\n\ncloud\r\nstone\nbread  # food")
    flags = [f"--{name}={value}" for name, value in SHORT.items()]
    flags += ["--targets", str(tmp_path / "words.txt"), "--out", str(tmp_path), "--senses=2"]
    with pytest.raises(SystemExit, match="0"):
        cli.main(["rank", str(tmp_path / "corpus.csv"), "--workers=2", "--no-reports", *flags])
    table = pd.read_csv(tmp_path / "ranking.csv")
    columns = ["word", "distance", "lower", "upper", "min_ess"]
    pd.testing.assert_frame_equal(table[columns], ranked[0][columns], rtol=1e-12)
    assert capsys.readouterr().out.splitlines()[1].split()[:2] == ["1", "mouse"]


@pytest.mark.parametrize(
    ("home", "name", "word_of"),
    [
        (Plan, "__init__", lambda plan, data, *_: data.target),
        (word_jobs, "_files", lambda word, *_: word),
        (Question, "row", lambda question, record, *_: record.data.target),
        (saved_file, "save", lambda record, _: record.data.target),
    ],
    ids=["planning", "naming", "scoring", "saving"],
)
def test_a_failure_at_any_stage_costs_only_its_word(
    home, name, word_of, ranked, corpus, tmp_path, monkeypatch
):
    table, folder = ranked
    saved = {row.word: saved_file.read(folder / row.file) for row in table.itertuples()}
    monkeypatch.setattr(Plan, "run", lambda plan, _: saved[plan.request.bound.data.target])
    real = getattr(home, name)
    monkeypatch.setattr(home, name, lambda *own: 1 / 0 if word_of(*own) == "cloud" else real(*own))
    found = dj.rank(corpus, WORDS, MODEL, workers=1, out=tmp_path, reports=False, **SHORT)
    assert found["word"].tolist() == [*table["word"][table["word"] != "cloud"], "cloud"]
    assert found["problem"].tolist() == ["", "", "", "ZeroDivisionError: division by zero"]


@pytest.mark.parametrize(("room", "started"), [(0.5, []), (2.5, [2]), (9, [3])])
def test_no_more_workers_start_than_the_memory_holds(room, started, corpus, monkeypatch):
    seen = []

    class Counted(workers.Here):
        def __init__(self, count):
            seen.append(count)

        def close(self):
            seen.append("closed")

    monkeypatch.setattr(workers, "Processes", Counted)
    monkeypatch.setattr(hardware, "spare_bytes", lambda: int(room * word_jobs._WORKER_BYTES))
    monkeypatch.setattr(Plan, "run", lambda *_: 1 / 0)
    with warnings.catch_warnings(record=True) as said, pytest.raises(dj.InputError, match="Zero"):
        warnings.simplefilter("always")
        dj.rank(corpus, WORDS, MODEL, workers=3, **SHORT)
    assert seen == started + ["closed"] * len(started)
    assert any("free memory holds" in str(each.message) for each in said) == (room < 3)


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_gives_the_same_table(ranked, corpus, tmp_path):
    killed = tmp_path / "killed"

    def arm():
        """The first worker to begin a fit is killed in the middle of it."""
        from disc_jax.inference import driver

        sample_mode = driver.sample_mode

        def fatal(*arguments):
            try:
                killed.touch(exist_ok=False)
            except FileExistsError:
                return sample_mode(*arguments)
            os.kill(os.getpid(), signal.SIGKILL)
            time.sleep(60)

        driver.sample_mode = fatal

    place = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **place) as local:
        with Client(local) as client:
            client.run(arm)
        address = local.scheduler_address
        table = dj.rank(corpus, WORDS, MODEL, scheduler=address, out=tmp_path / "out", **SHORT)
    assert killed.exists()
    pd.testing.assert_frame_equal(table, ranked[0], check_exact=True)

    with (
        pytest.raises(dj.InputError, match="No Dask scheduler answers"),
        pytest.MonkeyPatch.context() as patch,
    ):
        patch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
        dj.rank(corpus, WORDS, scheduler=address)
