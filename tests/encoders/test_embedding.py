"""From real text to a fit, with the default encoder."""

import dataclasses
import itertools
import sys

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.corpus.snippets.embeddings import EncoderId
from disc_jax.encoders import MissingWeights, embedding, loading
from disc_jax.encoders.tuned import TunedEncoder
from tests.cli.test_fit_command import run

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
SHORT = {"starts": 2, "chains": 2, "warmup": 60, "draws": 60}
FRAMES = {
    "river": (
        ["We sat on the grassy", "The boat drifted to the muddy", "Willows grew along the steep"],
        ["of the river.", "of the stream at dusk.", "above the water.", "where the creek bends."],
    ),
    "money": (
        ["He took a loan from the", "She paid her wages into the", "The cashier works at the"],
        ["at high interest.", "on Friday.", "that holds our savings.", "which issued the notes."],
    ),
}
DEFINITIONS = {"money": "a firm that keeps and lends money", "river": "land beside water"}
POLISH = "Nowy bank przy rynku udzielał kupcom wysokich pożyczek przez wiele długich lat."


def letters():
    rows = [
        (f"{left} bank {right}", sense)
        for sense, sides in FRAMES.items()
        for left, right in itertools.product(*sides)
    ]
    return pd.DataFrame(rows, columns=["text", "sense"]).assign(year=[1800, 1900] * 12)


@pytest.fixture
def data():
    return dj.read_snippets(letters(), "bank", period=100)


def in_another_language(sentence, **options):
    frame = pd.DataFrame({"year": range(1800, 1820), "text": sentence})
    return dj.read_snippets(frame, "bank", **options)


def test_a_fit_embeds_once_and_a_second_embeds_nothing(data, encoder, monkeypatch, capsys):
    fit = dj.fit(data, dj.ContextDiSC(2), progress=True, **SHORT)
    assert fit.score().accuracy == 1 and "Embedding" in capsys.readouterr().err
    assert data.embeddings is None and "from the encoder 'default'" in fit.data.summary()
    monkeypatch.setattr(TunedEncoder, "uses", lambda *_: pytest.fail("embedded again"))
    assert dj.fit(data, dj.ContextDiSC(2), **SHORT).draws("chi").equals(fit.draws("chi"))
    assert dj.embed(data.filter(label="river")) == fit.data.filter(label="river")


@pytest.mark.parametrize(
    "given",
    [
        DEFINITIONS,
        {"river": DEFINITIONS["river"]},
        {"money": ["The Bank refused him credit.", "I opened an account at the bank."]},
        {"money": "I opened an account at the bank.", "river": DEFINITIONS["river"]},
    ],
    ids=["both defined", "one defined", "examples", "an example and a definition"],
)
def test_definitions_name_the_senses(given, data, encoder, tmp_path):
    fit = dj.fit(data, dj.ContextDiSC(2), definitions=given, **SHORT)
    assert fit.senses[: len(given)] == tuple(given) and fit.score().accuracy == 1
    assert not any("attracts" in message for message in fit.diagnostics.warnings)
    fit.save(tmp_path / "fit.nc")
    opened = dj.load(tmp_path / "fit.nc")
    pd.testing.assert_frame_equal(opened.predict(data), fit.sense_probabilities(), atol=1e-4)
    assert dj.fit(data, opened.model, **opened.settings).draws("chi").equals(fit.draws("chi"))


def test_a_definition_that_attracts_no_uses_is_warned_of(data, encoder):
    given = DEFINITIONS | {"flying": "to tilt an aircraft sideways while it turns"}
    with pytest.warns(
        dj.FitWarning, match="definition of 'flying' attracts none of the 24"
    ) as seen:
        dj.fit(data, dj.ContextDiSC(3), definitions=given, **SHORT)
    assert sum("attracts" in str(warning.message) for warning in seen) == 1


def test_an_encoder_that_has_changed_is_not_used_to_predict(data, encoder):
    old = dataclasses.replace(dj.embed(data), encoder=EncoderId("default", "an older one"))
    with pytest.raises(dj.InputError, match="has changed since"):
        dj.fit(old, dj.ContextDiSC(2), **SHORT).predict(data)


@pytest.mark.filterwarnings("ignore::disc_jax.DataWarning")
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: in_another_language(POLISH), "function words.*Give its `language`"),
        (lambda: dj.Snippets.from_tokens([["a"]] * 9, time=1, text="a bank"), "0 of the 9"),
    ],
)
def test_text_that_the_encoder_cannot_read_is_refused_before_it_loads(make, message, monkeypatch):
    monkeypatch.setattr(embedding, "load_encoder", lambda _: pytest.fail("it was loaded"))
    for attempt in dj.embed, lambda data: dj.fit(data, dj.ContextDiSC(2)):
        with pytest.raises(dj.InputError, match=message):
            attempt(make())
    assert not embedding.suits_an_encoder(make())


def test_a_use_whose_target_is_not_located_is_counted(data, encoder):
    embedded = dj.embed(dataclasses.replace(data, spans=(None, *data.spans[1:])))
    assert np.flatnonzero(~embedded.embeddings.any(1)).tolist() == [0]
    assert "none for 1 snippet" in embedded.summary()


def test_missing_weights_stop_everything_before_the_corpus_is_read(
    data, tmp_path, monkeypatch, capsys
):
    monkeypatch.setenv("DISC_JAX_WEIGHTS", str(tmp_path))
    model = dj.ContextDiSC(2)
    for source, targets in ("absent.csv", ["bank"]), ({"bank": data}, None):
        with pytest.raises(MissingWeights, match="DISC_JAX_WEIGHTS"):
            dj.rank(source, targets, model)
    assert run("fit", "absent.csv", "--model", "context", "--senses", 2, "--out", tmp_path) == 2
    assert "DISC_JAX_WEIGHTS" in capsys.readouterr().err


@pytest.mark.parametrize("has_weights", [True, False])
def test_the_demo_falls_back_to_disc_only_without_weights_and_says_so(
    has_weights, encoder, tmp_path, monkeypatch, capsys
):
    corpus = letters().replace("bank", "power", regex=True)
    monkeypatch.setattr(dj.datasets, "demo_corpus", lambda **_: corpus)
    monkeypatch.setattr(dj, "fit", lambda data, model, **_: sys.exit(model.name))
    if not has_weights:
        monkeypatch.setenv("DISC_JAX_WEIGHTS", str(tmp_path))
    assert run("demo", "--out", tmp_path) == ("ContextDiSC" if has_weights else "DiSC")
    assert ("falls back to DiSC" in capsys.readouterr().err) != has_weights


@pytest.mark.filterwarnings("ignore::disc_jax.DataWarning")
def test_users_of_another_model_are_pointed_here_only_where_it_is_good(
    data, encoder, tmp_path, monkeypatch
):
    monkeypatch.setattr(loading, "_load", lambda *_: pytest.fail("the advice needs no weights"))
    fit = dj.fit(data, dj.DiSC(2), **SHORT)
    dj.rank({"bank": data}, model=fit.model, out=tmp_path, reports=False, **SHORT)
    pages = (
        path.read_text("utf-8")
        for path in (fit.report(tmp_path / "a.html"), tmp_path / "ranking.html")
    )
    assert all("ContextDiSC" in text for text in (fit.summary(), *pages))
    for other in (
        dataclasses.replace(data, language="la"),
        dataclasses.replace(data, spans=(None,) * 24),
    ):
        assert "ContextDiSC" not in dj.fit(other, dj.DiSC(2), **SHORT).summary()


def test_the_command_takes_a_file_of_definitions(encoder, base_folder, tmp_path, capsys):
    letters().to_csv(tmp_path / "in.csv", index=False)
    (tmp_path / "senses.txt").write_text("".join(f"{n}: {t}\n" for n, t in DEFINITIONS.items()))
    command = ("fit", tmp_path / "in.csv", "--target", "bank", "--senses", 2, "--period", 100)
    command += ("--definitions", tmp_path / "senses.txt", "--out", tmp_path / "out")
    assert run(*command, "--model", "disc") == 2
    assert "Only --model context uses --definitions" in capsys.readouterr().err
    assert run(*command, "--encoder", base_folder, "--starts", 2, "--draws", 60) == 0
    printed = capsys.readouterr().out
    assert "money (" in printed and "accuracy 1.000" in printed and "--model context" not in printed


@pytest.mark.slow
def test_rank_embeds_on_the_workers(data, encoder, monkeypatch):
    monkeypatch.setattr(TunedEncoder, "uses", lambda *_: pytest.fail("embedded here"))
    words = {"bank": data, "the same": data.filter(np.arange(24) > 0)}
    table = dj.rank(words, model=dj.ContextDiSC(2), workers=2, **SHORT)
    assert (table["problem"] == "").all() and (table["distance"] > 0).all()
