import subprocess
import sys

import jax
import numpy as np
import pytest
from safetensors.numpy import load_file, save_file

from disc_jax.encoders import load_encoder, tuned
from disc_jax.encoders.bases import BASES, QUICK
from disc_jax.encoders.encoder import SNIPPET_WEIGHT
from disc_jax.encoders.pieces import EnglishSplitter
from disc_jax.errors import InputError

ANIMAL = (
    "A grey [seal] dived from the rocks after a fish.",
    "The hunters killed [seals] for their fur and blubber.",
)
STAMP = (
    "The king pressed his [seal] into the wax of the charter.",
    "Both documents bear the official [seals] of the notary.",
)


@pytest.mark.quick
def test_a_vector_is_a_unit_sense_joined_to_a_weighted_snippet(encoder, marked):
    vectors = encoder.uses(*marked(*ANIMAL))
    assert (encoder.name, encoder.language) == ("default", "en")
    assert (vectors.shape, vectors.dtype) == ((2, 768), np.float32)
    lengths = np.linalg.norm(vectors.reshape(2, 2, 384), axis=2)
    np.testing.assert_allclose(lengths, [[1, SNIPPET_WEIGHT]] * 2, rtol=1e-5)


def test_senses_lie_apart_and_uses_nearest_their_own_definition(encoder, marked):
    vectors = encoder.uses(*marked(*ANIMAL, *STAMP))
    likeness = vectors @ vectors.T
    assert min(likeness[0, 1], likeness[2, 3]) > likeness[:2, 2:].mean()
    meanings = ["a sea mammal with flippers", "a stamp that shows a document to be authentic"]
    definitions = encoder.definitions(meanings, "seal")
    assert definitions.dtype == np.float32
    assert list((vectors @ definitions.T).argmax(1)) == [0, 0, 1, 1]


def test_the_span_chooses_the_word(encoder):
    one, other = encoder.uses(["the seal ate a herring"] * 2, [(4, 8), (15, 22)])
    assert one[:384] @ other[:384] < 0.9
    np.testing.assert_allclose(one[384:], other[384:], atol=1e-5)


def test_typography_does_not_matter(encoder, marked):
    vectors = encoder.uses(
        *marked(
            "“Don’t break the King’s [Seal],” he said—ﬁrmly.",
            "`` do n't break the king 's [seal] , '' he said -- firmly .",
            "\"DON'T  BREAK THE\nKING'S [SEAL],\" HE SAID - FIRMLY. @ @ @",
        )
    )
    np.testing.assert_allclose(vectors[1:], vectors[[0, 0]], atol=1e-5)


def test_a_vector_does_not_depend_on_its_batch(float32, encoder, marked):
    texts, spans = marked(*(f"{'very ' * n}old [seal]{' again' * n}" for n in range(21)))
    done = []
    together = encoder.uses(texts, np.array(spans), done.append)
    assert sum(done) == 21
    for row in 0, 9, 20:
        alone = encoder.uses([texts[row]], [spans[row]])
        np.testing.assert_allclose(alone[0], together[row], atol=1e-5)


def test_double_precision_in_jax_changes_nothing(float32, encoder, marked):
    single = encoder.uses(*marked(*ANIMAL))
    before = jax.config.jax_enable_x64
    jax.config.update("jax_enable_x64", True)
    try:
        np.testing.assert_allclose(encoder.uses(*marked(*ANIMAL)), single, atol=1e-5)
    finally:
        jax.config.update("jax_enable_x64", before)


@pytest.mark.parametrize("name", ["default", "multilingual"])
def test_bfloat16_moves_a_vector_by_under_a_fiftieth_of_the_way_to_another_use(
    name, base_files, marked, monkeypatch
):
    base_files(name)
    uses = marked(*ANIMAL, *STAMP)
    monkeypatch.setattr("disc_jax.hardware.is_quick_in_bfloat16", lambda: True)
    rounded = load_encoder(name).uses(*uses)
    monkeypatch.setenv("DISC_JAX_FLOAT32", "1")
    exact = load_encoder(name).uses(*uses)
    moved = np.linalg.norm(rounded - exact, axis=1)
    assert 0 < moved.max() < np.linalg.norm(exact[0] - exact[1]) / 50


def test_awkward_uses_give_vectors(encoder, awkward):
    texts, spans = zip(*awkward, strict=True)
    for vectors in encoder.uses(texts, spans), encoder.definitions(texts, "seal"):
        np.testing.assert_allclose(np.linalg.norm(vectors[:, :384], axis=1), 1, rtol=1e-5)
    assert encoder.uses([], []).shape == encoder.definitions([], "seal").shape == (0, 768)


@pytest.mark.quick
def test_the_window_is_centred_on_the_target(base_folder):
    splitter = EnglishSplitter(base_folder / "tokenizer.json")
    pieces, first, last = splitter.around("a " * 200 + "seal" + " b" * 200, 400, 404)
    assert pieces == [101, *[1037] * 22, 7744, *[1038] * 22, 102]
    assert (first, last) == (23, 24)
    assert len(splitter.around("a " * 600, 400, 800).pieces) == 48
    assert not {0, 102} & set(splitter.split("[PAD] [SEP]"))


@pytest.mark.parametrize(
    ("texts", "spans", "message"),
    [
        (["a seal"], [], "1 text and 0 spans"),
        ("a seal", [(2, 6)], "Put it in a list"),
        ([None], [(0, 1)], "is not text"),
        *[
            (["a seal"], [span], "locates no target")
            for span in [None, (2, 2), (-4, 6), (2, 7), (4, 2), (2.5, 6), (1, 2, 3)]
        ],
    ],
)
def test_bad_uses_are_refused(encoder, texts, spans, message):
    with pytest.raises(InputError, match=message):
        encoder.uses(texts, spans)


def test_a_blank_definition_is_refused(encoder):
    with pytest.raises(InputError, match="blank"):
        encoder.definitions(["an animal", " "], "seal")


def test_the_fingerprint_follows_the_adapter_and_the_recipe(encoder, monkeypatch, tmp_path):
    before = encoder.fingerprint
    tensors = load_file(tuned.adapter_of(QUICK))
    save_file(tensors | {"head.bias": tensors["head.bias"] + 1}, tmp_path / "other")
    assert tuned.TunedEncoder(adapter=tmp_path / "other").fingerprint != before
    monkeypatch.setattr("disc_jax.encoders.encoder.SNIPPET_WEIGHT", 0.123)
    assert encoder.fingerprint != before


def test_the_quick_encoder_is_the_one_that_released_fits_know(encoder):
    assert encoder.fingerprint == "0f4cec2f9ea197751f0d2abcbd49c7dda6bc3bca5be44f300d7f864fb881b9f6"


def test_the_adapters_are_small():
    assert sum(tuned.adapter_of(base).stat().st_size for base in BASES.values()) < 33_000_000


def test_another_process_agrees_and_imports_no_torch(base_folder):
    script = """
import sys
from disc_jax.encoders import load_encoder
load_encoder().uses(["seal"], [(0, 4)])
assert not {"torch", "transformers"} & set(sys.modules)
print(load_encoder().fingerprint)
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == load_encoder().fingerprint
