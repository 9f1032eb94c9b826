"""`disc-jax study`, and the commands that its report prints."""

import html
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.fitting import recommended
from tests.cli.test_fit_command import run
from tests.encoders.test_embedding import DEFINITIONS, FRAMES

pytestmark = pytest.mark.samples_long
START = "study", "my letters.csv", "--target", "bank", "--out", "out"


def letters(uses=120):
    random, rows = np.random.default_rng(0), []
    for n in range(uses):
        sense = "money" if random.random() < 0.05 + 0.9 * n / uses else "river"
        left, right = map(random.choice, FRAMES[sense])
        rows.append((1800 + 100 * n // uses, f"{left} bank {right}", f"writer {n // 3}", sense))
    return pd.DataFrame(rows, columns=["year", "text", "author", "truth"])


@pytest.fixture
def folder(base_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    letters().to_csv("my letters.csv", index=False)
    return tmp_path


def page():
    return Path("out/report.html").read_text("utf-8")


def commands():
    """The one that applies answers, and the one that repeats the page."""
    found = re.findall(r'class="command"><code>(.*?)</code>', page())
    saved = (command.replace("YOUR-ANSWERS.json", "bank-senses.json") for command in found)
    return [shlex.split(html.unescape(command))[1:] for command in saved]


def write_answers(rows):
    digest = json.loads(re.search(r'<script id="bench"[^>]*>(.*?)</script>', page())[1])["fit"]
    saved = {"format": "disc-jax senses", "format_version": 2, "fit": digest, "word": "bank"}
    saved |= {"senses": [{"name": name, "groups": []} for name in FRAMES]}
    saved |= {"set_aside": [], "merges": []}
    saved["answers"] = [{"snippet": row, "sense": letters()["truth"][row]} for row in rows]
    Path("bank-senses.json").write_text(json.dumps(saved), "utf-8")


@pytest.mark.slow
def test_the_printed_commands_add_the_answers_and_repeat_the_whole_study(folder, capsys):
    assert run(*START, "--unit", "author", "--drop-names") == 0
    assert "rose from" in capsys.readouterr().out and len(dj.load("out/fit.nc").senses) == 2
    write_answers(range(0, 120, 4))
    assert run(*commands()[0]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert "“money” rose from" in said and "Each author counts" in said and 'id="trend"' in page()
    assert Path("out/trend.png").exists() and not Path("out/change.csv").exists()
    first, whole = pd.read_csv("out/trend_change.csv"), commands()[1]
    assert {"--senses", "--unit", "--drop-names", "--encoder"} <= set(whole)

    write_answers(range(0, 100, 4))
    assert run(*whole) == 2 and "lacks, 5 in all" in capsys.readouterr().err
    assert run(*START, "--period", 25) == 2 and "other uses" in capsys.readouterr().err
    assert len(dj.load("out/fit.nc").answers) == 30

    write_answers(range(0, 120, 4))
    Path("out").rename("earlier")
    assert run(*whole) == 0
    pd.testing.assert_frame_equal(pd.read_csv("out/trend_change.csv"), first)


def test_definitions_stand_in_for_answers(folder):
    Path("senses.txt").write_text("\n".join(map(": ".join, DEFINITIONS.items())), "utf-8")
    for _ in range(2):
        assert run(*START, "--definitions", "senses.txt") == 0
    assert run(*START, "--definitions", "senses.txt", "--document-effect") == 2
    likeliest = dj.load("out/fit.nc").sense_probabilities().idxmax(axis=1)
    assert (likeliest == letters()["truth"]).all()
    assert run(*START) == 2


@pytest.mark.parametrize(
    ("option", "message"),
    [(("--by", "gender"), "gender"), (("--senses", "8"), "Cannot read 8")],
)
def test_a_slip_is_refused_before_anything_is_fitted(option, message, folder, monkeypatch, capsys):
    monkeypatch.setattr(dj, "fit", lambda *_, **__: pytest.fail("it was fitted"))
    assert run(*START, *option) == 2 and message in capsys.readouterr().err


@pytest.mark.parametrize(("uses", "width"), [(1000, 10), (200, 20), (120, 50), (20, 50)])
def test_periods_widen_until_they_have_enough_uses_but_never_to_one(uses, width):
    data = recommended.in_full_periods(dj.read_snippets(letters(uses), "bank"))
    assert data.timeline.edges[:2] == (1800, 1800 + width)
    assert re.findall(r"periods of (\d+) years", data.summary()) == [str(width)]


@pytest.mark.parametrize(("genres", "left"), [(12, 12), (13, 1)])
def test_more_genres_than_a_page_can_show_are_pooled_and_kept(genres, left):
    table = letters(130).assign(genre=[f"kind {n % genres}" for n in range(130)])
    data = recommended.in_few_genres(dj.read_snippets(table, "bank"))
    assert len(data.genres) == left and ("Pooled the" in data.summary()) == (left == 1)
    assert left > 1 or len(data.regroup(genre="source_genre").genres) == genres


def test_periods_that_the_user_chose_stay():
    data = dj.read_snippets(letters(20), "bank", period=10)
    assert recommended.in_full_periods(data) is data


def test_words_with_no_text_get_the_model_that_counts_them(simulation):
    with pytest.warns(dj.DataWarning, match="falls back to DiSC.*needs running text"):
        assert recommended.model_for(simulation.data, None, 0).name == "DiSC"
    with pytest.raises(dj.InputError, match="An encoder needs"):
        recommended.model_for(simulation.data, "default", 0)
