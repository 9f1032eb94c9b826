"""The encoder `greek`, and the training of one like it."""

import shutil
import unicodedata

import numpy as np
import pandas as pd
import pytest
from betacode.conv import uni_to_beta

import disc_jax as dj
from disc_jax.corpus.text.spelling import without_accents
from disc_jax.datasets.places import target_spans
from disc_jax.encoders import load_encoder
from disc_jax.encoders.cloze import file
from disc_jax.encoders.cloze.encoder import GREEK_FILE
from disc_jax.encoders.encoder import unit
from training.cloze import __main__ as training
from training.cloze.run import Run

# Made-up uses of κόρη, which is a girl or the pupil of the eye.
GIRL = [
    "ὁ πατὴρ τὴν κόρην τῷ νεανίσκῳ γυναῖκα ἔδωκε, καὶ γάμον ἐποίησεν",
    "ἡ μήτηρ τὴν κόρην παρθένον οὖσαν ἐν τῇ οἰκίᾳ ἔτρεφεν",
    "ἠράσθη τῆς καλῆς κόρης ὁ νυμφίος, καὶ γῆμαι ἐβούλετο",
    "οἱ λῃσταὶ τὴν κόρην ἥρπασαν, τὴν τοῦ βασιλέως θυγατέρα",
]
PUPIL = [
    "τὸ ὑγρὸν τοῦ ὀφθαλμοῦ διὰ τῆς κόρης τὸ φῶς δέχεται",
    "ὁ χιτὼν τοῦ ὀφθαλμοῦ περὶ τὴν κόρην λεπτὸς καὶ διαφανής ἐστιν",
    "ἡ ὄψις βλάπτεται, ὅταν ἡ κόρη ὑπὸ τῶν βλεφάρων θλίβηται",
    "τὸ νεῦρον ἐκ τοῦ ἐγκεφάλου ἐπὶ τὴν κόρην τοῦ ὄμματος φέρεται",
]


@pytest.fixture(scope="module")
def greek():
    return load_encoder("greek")


def vector(encoder, left, target, right):
    return encoder.uses([left + target + right], [(len(left), len(left + target))])[0]


def girls_and_pupils(spelt=str):
    table = pd.DataFrame({"text": map(spelt, GIRL + PUPIL), "year": [-400, 150] * 4})
    return dj.read_snippets(table, "κόρη", language="grc", min_count=1)


def test_it_is_small_and_carries_its_credit():
    assert GREEK_FILE.stat().st_size < 10**7
    assert "GLAUx" in file.load(GREEK_FILE).credit and "CC BY-SA" in file.load(GREEK_FILE).credit


def test_it_is_chosen_for_greek_and_tells_two_senses_with_no_download(monkeypatch, tmp_path):
    monkeypatch.setenv("DISC_JAX_WEIGHTS", str(tmp_path))
    data = dj.embed(girls_and_pupils())
    assert data.encoder.name == "greek"
    is_girl = np.isin(data.texts, GIRL)
    cosines = unit(data.embeddings) @ unit(data.embeddings).T - 2 * np.eye(len(data))
    assert is_girl.sum() == 4 and (is_girl[cosines.argmax(1)] == is_girl).all()
    words, values, axes = data.near_words
    maiden, sight = (values[words.index(word)] @ axes for word in ("παρθένος", "ὄψις"))
    leaning = data.embeddings[:, : len(maiden)] @ (maiden - sight)
    assert leaning[is_girl].mean() > 0 > leaning[~is_girl].mean() and "κόρη" not in words


@pytest.mark.parametrize(
    "spelt",
    [without_accents, str.upper, lambda text: unicodedata.normalize("NFD", text), uni_to_beta],
    ids=["bare", "capitals", "decomposed", "beta code"],
)
def test_every_way_of_writing_greek_gives_one_vector(greek, spelt):
    parts = "ὁ πατὴρ τὴν ", "κόρην", " τὸν νεανίσκον, ὡς ἔφη, γῆμαι ἐκέλευσεν"
    np.testing.assert_allclose(vector(greek, *map(spelt, parts)), vector(greek, *parts), atol=1e-5)


def test_the_target_is_hidden_and_the_words_around_it_are_not(greek):
    left, right = "ὁ πατὴρ τὴν ", " γυναῖκα ἔδωκε"
    usual = vector(greek, left, "κόρην", right)
    np.testing.assert_allclose(vector(greek, left, "θάλασσαν", right), usual, atol=1e-5)
    assert np.abs(vector(greek, left, "κόρην", " ναῦν ἔδωκε") - usual).max() > 0.01


def test_a_passage_that_is_read_once_gives_each_use_its_own_vector(greek):
    text = ". ".join(GIRL + PUPIL)
    spans = [(at, text.index(" ", at)) for at in range(len(text)) if text.startswith("κόρ", at)]
    alone = greek.uses([text] * len(spans), spans)[:, : greek.sense_width]
    np.testing.assert_allclose(greek.senses_in([(text, spans)]), alone, atol=1e-5)


def test_a_target_with_no_words_around_it_gets_a_finite_vector(greek):
    assert np.isfinite(vector(greek, "", "κόρη", "")).all()


@pytest.mark.parametrize(
    "definitions",
    [["παρθένος, θυγάτηρ", "ὀφθαλμός, ὄψις"], ["a young unmarried woman", "the pupil of the eye"]],
    ids=["greek", "english"],
)
def test_a_definition_finds_its_uses(greek, definitions, base_files):
    base_files("default")
    data = dj.embed(girls_and_pupils())
    leaning = data.embeddings @ np.subtract(*greek.definitions(definitions, "κόρη"))
    assert {*np.array(data.texts)[np.argsort(leaning)[4:]]} == {*GIRL}


def test_other_languages_are_refused_and_words_that_it_does_not_know_are_warned_of():
    table = pd.DataFrame({"text": ["we walked along the quiet bank of the river"], "year": 1900})
    with pytest.raises(dj.InputError, match="reads only Ancient Greek, and the text is in English"):
        dj.embed(dj.read_snippets(table, "bank", min_count=1), "greek")
    table["text"] = "walked along κόρη quiet river with ψξψξ"
    with pytest.warns(dj.DataWarning, match="does not know 100% of the words"):
        dj.embed(dj.read_snippets(table, "κόρη", language="grc", min_count=1))


def test_a_file_serves_by_its_path_and_a_damaged_one_is_refused(greek, tmp_path):
    copy = shutil.copy(GREEK_FILE, tmp_path / "mine.safetensors")
    assert load_encoder(copy).answers_to(greek.fingerprint)
    for content in GREEK_FILE.read_bytes()[:5000], b"":
        copy.write_bytes(content)
        with pytest.raises(dj.InputError, match="no encoder that this release can read"):
            load_encoder(copy)


def test_a_published_snippet_takes_the_use_that_its_context_words_single_out():
    text = "κόσμος ἄστρων " + "καὶ " * 12 + "γυναικὸς κόσμος"
    first, last = (0, 6), (len(text) - 6, len(text))
    assert target_spans("κοσμοσ", [text] * 2, [["γυνή"], ["ἄστρον"]]) == [last, first]
    assert target_spans("κοσμοσ", [text] * 2, [["θεός"], ["λόγος"]]) == [None, None]


@pytest.mark.slow
def test_another_language_is_learned_and_a_stopped_run_ends_as_a_whole_one(tmp_path, monkeypatch):
    random = np.random.default_rng(0)
    topics = [[a + b for a in first for b in ("an", "ir", "um", "os")] for first in ("bcd", "fgh")]
    words = [w for n in random.integers(2, size=600) for w in random.choice(topics[n], 12)]
    corpus = tmp_path / "corpus.vrt"
    corpus.write_text("".join(f"{word}\tn\t{word}\n" for word in words))
    monkeypatch.setattr(training, "_STEPS_A_CHECKPOINT", 10)

    def train(name, *more):
        flags = "--language la --steps 30 --width 16 --layers 1 --out"
        training.main([str(corpus), *flags.split(), str(tmp_path / name), *more])
        return tmp_path / name

    whole, advance = train("whole.safetensors"), Run.advance
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Run, "advance", lambda run: advance(run) / (1 // (run.step < 15)))
        train("stopped.safetensors")
    with pytest.raises(SystemExit, match="other settings"):
        train("stopped.safetensors", "--rate", "0.1")
    assert train("stopped.safetensors").read_bytes() == whole.read_bytes()

    encoder = load_encoder(whole)
    contexts = ("ban cir ", " dum"), ("dos bum ", " can"), ("fan gir ", " hum")
    one, alike, other = (vector(encoder, left, "x", right) for left, right in contexts)
    assert one @ alike > one @ other + 0.5
    with pytest.raises(dj.InputError, match="taught it no English"):
        encoder.definitions(["the edge of a river"], "x")
