"""From text in another language than English to a fit."""

import dataclasses
import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

import disc_jax as dj
from disc_jax.corpus.snippets.embeddings import EncoderId
from disc_jax.encoders import choice, embedding
from disc_jax.encoders.pieces import MultilingualSplitter
from disc_jax.encoders.stand_in import stand_in
from tests.cli.test_fit_command import run

pytestmark = pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
SHORT = {"starts": 2, "chains": 2, "warmup": 60, "draws": 60}
FRAMES = {
    "palace": (
        ["Der König wohnte in dem", "Die Gräfin fuhr zu dem", "Wir besichtigten das alte"],
        [
            "mit seinen Türmen und Gärten.",
            "und dem Palast des Fürsten.",
            "auf dem Berg neben der Burg.",
            "und seine prächtigen Säle.",
        ],
    ),
    "lock": (
        ["Der Schlüssel steckte in dem", "Der Dieb öffnete das", "Er ölte das verrostete"],
        [
            "und den Riegel der Tür.",
            "an der Kette des Fahrrads.",
            "der Truhe mit einem Draht.",
            "und drehte den Schlüssel um.",
        ],
    ),
}


def letters():
    rows = [
        (f"{left} Schloss {right}", sense)
        for sense, sides in FRAMES.items()
        for left, right in itertools.product(*sides)
    ]
    return pd.DataFrame(rows, columns=["text", "sense"]).assign(year=[1800, 1900] * 12)


@pytest.fixture(scope="module")
def data():
    return dj.read_snippets(letters(), "Schloss", language="de", period=100)


def uses_of(forms, language, target=None, after=" ."):
    return dataclasses.replace(
        dj.Snippets.from_tokens(
            [["a"]] * len(forms),
            time=1,
            text=[form + after for form in forms],
            span=[(0, len(form)) for form in forms],
            target=target,
        ),
        language=language,
    )


def test_german_is_fitted_named_saved_and_predicted_with_no_option(data, multilingual, tmp_path):
    fit = dj.fit(data, dj.ContextDiSC(2), **SHORT)
    assert fit.score().accuracy == 1 and "encoder 'multilingual'" in fit.data.summary()
    assert not any("encoder" in message for message in fit.diagnostics.warnings)
    words = fit.synonyms(4).groupby("sense")["word"].agg(set)
    named = {label: words[sense] for sense, label in fit.score().matching.items()}
    assert named["palace"] & {"Palast", "Burg"} and named["lock"] & {"Riegel", "Schlüssel", "Kette"}
    fit.save(tmp_path / "fit.nc")
    opened = dj.load(tmp_path / "fit.nc")
    pd.testing.assert_frame_equal(opened.predict(data), fit.sense_probabilities(), atol=1e-4)
    learned = opened.learn_senses({0: "Palast", 5: "Palast", 12: "Riegel", 17: "Riegel"})
    assert learned.score().accuracy == 1


@pytest.mark.parametrize(
    "given",
    [
        {"palace": "a large and stately house of a king", "lock": "a fastener opened by a key"},
        {"palace": "prächtiges Wohnhaus eines Fürsten", "lock": "Vorrichtung zum Verschließen"},
        {"palace": "Der Kaiser baute ein Schloss.", "lock": "Das Schloss der Tür klemmt."},
    ],
    ids=["in English", "in German", "examples"],
)
def test_definitions_name_german_senses(given, data, multilingual):
    fit = dj.fit(data, dj.ContextDiSC(2), definitions=given, **SHORT)
    assert (fit.sense_probabilities().idxmax(axis=1) == list(data.labels)).mean() > 0.9


def test_the_commands_need_only_the_language(multilingual, tmp_path, capsys):
    letters().to_csv(tmp_path / "in.csv", index=False)
    (tmp_path / "words.txt").write_text("Schloss")
    options = ("--model", "context", "--senses", 2, "--period", 100, "--language", "de")
    options += ("--draws", 60, "--out", tmp_path / "out")
    assert run("fit", tmp_path / "in.csv", "--target", "Schloss", *options) == 0
    assert "paraphrase-multilingual" in (tmp_path / "out/report.html").read_text("utf-8")
    words = ("--targets", tmp_path / "words.txt", "--workers", 1)
    assert run("rank", tmp_path / "in.csv", *words, *options) == 0
    assert pd.read_csv(tmp_path / "out/ranking.csv")["distance"].notna().all()


def test_neither_inflection_nor_old_print_changes_a_vector(float32, multilingual):
    forms = ["Schloss", "Schloſſe", "Schlösser", "Schloßes", "Schloss"]
    vectors = dj.embed(uses_of(forms, "de", after=" für den Fürsten.")).embeddings
    old = dj.embed(uses_of(["Schloss"], "de", after=" fuͤr den  Fuͤrſten .")).embeddings
    np.testing.assert_allclose(vectors, old.repeat(5, 0), atol=1e-4)
    other = dj.embed(uses_of(["Schloss"], "de", after=" für den Koffer.")).embeddings
    assert np.abs(other - old).max() > 0.01


@pytest.mark.parametrize(
    ("forms", "language", "target", "expected"),
    [
        (["Schlösser", "Schloss", "SCHLOSS"], "de", "schloss", "Schloss"),
        (["львом", "Льва", "львы"], "ru", None, "лев"),
        (["iuris", "IURIS", "ius"], "la", "ius", "ius"),
        (["bancos", "Bancos"], "es", "my first word", "banco"),
        (["Zamek", "zamek", "zamku"], "xx", None, "zamek"),
        (["roter Faden"], "de", "roter Faden", None),
        (["Freiheit", "Freitag"], "de", "Frei*", None),
    ],
)
def test_the_stand_in_is_the_lemma_of_the_text(forms, language, target, expected):
    assert stand_in(uses_of(forms, language, target)) == expected


def test_the_pieces_are_the_tokenisers_own_and_text_is_never_a_mark(base_files):
    splitter = MultilingualSplitter(base_files("multilingual")["tokenizer.json"])
    text = "Er sah das Schloss, und ging."
    window = splitter.around(text, 11, 18)
    assert window.pieces == splitter._tokenizer.encode(text).ids
    assert not {0, 1, 2} & set(splitter.split("<s> <pad> </s>"))
    assert splitter.split("хлѣбъ") == splitter.split("хлеб")
    assert splitter.split("τὸν ἄνδρα") == splitter.split("τόν άνδρα")


def test_awkward_uses_give_vectors(multilingual, awkward):
    texts, spans = zip(*awkward, strict=True)
    for vectors in multilingual.uses(texts, spans), multilingual.definitions(texts, "seal"):
        np.testing.assert_allclose(np.linalg.norm(vectors[:, :384], axis=1), 1, rtol=1e-5)


@pytest.mark.parametrize(
    ("language", "encoder"),
    [("en", "default"), ("de", "multilingual"), ("pl", "multilingual"), ("la", "large")],
)
def test_the_language_chooses_the_encoder(language, encoder, monkeypatch):
    def refuse(name):
        raise LookupError(name)

    monkeypatch.setattr(embedding, "load_encoder", refuse)
    with pytest.raises(LookupError, match=encoder):
        dj.embed(uses_of(["word"], language))


def test_german_that_was_read_as_english_is_known_and_kept_from_the_english_encoder(encoder):
    with warnings.catch_warnings(action="ignore"):
        unnamed = dj.read_snippets(letters(), "Schloss", period=100)
    assert choice.language_of(unnamed) == "de"
    with pytest.raises(dj.InputError, match=r"only English.*is in German.*'multilingual'"):
        dj.embed(unnamed, "default")


@pytest.mark.parametrize(
    ("language", "encoder", "said"),
    [
        ("de", "multilingual", None),
        ("en", "default", None),
        ("fi", "someone/else", None),
        ("fi", "multilingual", "has not been measured on Finnish"),
        ("grc", "large", "Ancient Greek, the encoder 'large' was little better than chance"),
        ("la", "multilingual", "little better than chance"),
    ],
)
def test_a_fit_is_doubted_where_its_encoder_is_not_known_to_be_good(language, encoder, said):
    data = uses_of(["word"] * 40, language)
    data = data.with_embeddings(np.random.default_rng(0).normal(size=(40, 24)))
    data = dataclasses.replace(data, encoder=EncoderId(encoder, ""))
    warned = dj.fit(data, dj.ContextDiSC(2), **SHORT).diagnostics.warnings
    doubts = [message for message in warned if "EDiSC" in message]
    assert len(doubts) == (said is not None)
    assert all(said in doubt and "answer some questions" in doubt for doubt in doubts)


@pytest.mark.filterwarnings("ignore::disc_jax.DataWarning")
@pytest.mark.parametrize(
    ("language", "target", "sentences"),
    [
        ("zh", "花", ["他 在 院子 里 种 了 很多 花 和 树", "她 昨天 花 了 很多 钱 买 衣服"]),
        ("ja", "手", ["彼 は 石鹸 で 手 を 洗っ た", "問題 を 解決 する 良い 手 が ある"]),
        (
            "ko",
            "배",
            ["바다 에서 커다란 배 를 타고 여행했다", "시장 에서 달콤한 배 를 사서 먹었다"],
        ),
        ("vi", "đường", ["xe chạy trên con đường dài", "cho thêm đường vào cà phê"]),
    ],
)
def test_a_language_with_no_lemmatiser_goes_from_text_to_a_report(
    language, target, sentences, base_files, tmp_path
):
    base_files("multilingual")
    corpus = pd.DataFrame({"text": [f"{text} {n}" for n in range(12) for text in sentences]})
    corpus["year"] = np.repeat([1800, 1900], 12)
    data = dj.read_snippets(corpus, target, language=language, period=100, stopwords=False)
    fit = dj.fit(data, dj.ContextDiSC(2), **SHORT)
    group = fit.sense_probabilities().idxmax(axis=1)
    assert group[::2].nunique() == group[1::2].nunique() == 1 and group[0] != group[1]
    assert f"<mark>{target}</mark>" in fit.report(tmp_path / "report.html").read_text("utf-8")
