"""Encoders that `transformers` runs, and `transformers` as the oracle of the package's own."""

import hashlib
import json
import os
import re
import shutil
import warnings

import numpy as np
import pandas as pd
import pytest
from safetensors.numpy import load_file, save_file

import disc_jax as dj
from disc_jax.encoders import load_encoder, pretrained, tuned
from disc_jax.encoders.bases import BASES
from disc_jax.encoders.bert import Bert
from disc_jax.encoders.encoder import SNIPPET_WEIGHT
from disc_jax.encoders.pretrained import PretrainedEncoder
from disc_jax.errors import InputError

pytestmark = pytest.mark.slow

TEXTS = ["The walruses swam past a seal.", "Two walruses, " + "old and grey, " * 4 + "slept."]
SPANS = [(4, 12), (4, 12)]
WORDS = ["the", "old", "seal", "swam", "far"]


def unit_mean(states):
    return states.mean(0) / np.linalg.norm(states.mean(0))


def states_of(model, pieces):
    import torch

    with torch.no_grad():
        return model(torch.tensor([pieces])).last_hidden_state[0].numpy()


def expected(model, tokenizer, text, span):
    found = tokenizer(text)
    states = states_of(model, found["input_ids"])
    first, last = found.char_to_token(span[0]), found.char_to_token(span[1] - 1)
    return unit_mean(states[first : last + 1]), SNIPPET_WEIGHT * unit_mean(states)


def published(transformers, base, files, folder):
    """The model and its tokeniser, by `transformers` from a folder that is put together here."""
    from safetensors import safe_open

    with safe_open(files["model.safetensors"], "np") as opened:
        name = next(key for key in opened.keys() if "word_embeddings" in key)  # noqa: SIM118
        pieces, width = opened.get_slice(name).get_shape()
    sizes = {"vocab_size": pieces, "hidden_size": width, "intermediate_size": 4 * width}
    sizes |= {"num_attention_heads": 12, "num_hidden_layers": BASES[base].layers}
    config = transformers.BertConfig(**sizes)
    if base == "large":
        own = {"max_position_embeddings": 514, "type_vocab_size": 1, "layer_norm_eps": 1e-5}
        config = transformers.XLMRobertaConfig(**sizes, **own)
    if base == "english":
        own = {"max_position_embeddings": 514, "layer_norm_eps": 1e-5}
        config = transformers.MPNetConfig(**sizes, **own)
    config.save_pretrained(folder)
    (folder / "model.safetensors").symlink_to(files["model.safetensors"])
    tokenizer = transformers.PreTrainedTokenizerFast(tokenizer_file=str(files["tokenizer.json"]))
    tokenizer.save_pretrained(folder)
    return transformers.AutoModel.from_pretrained(folder), tokenizer


@pytest.fixture
def tiny(transformers, tmp_path):
    """Save a random XLM-R, and give its folder, model and tokeniser."""
    import torch
    from tokenizers import Tokenizer, models, pre_tokenizers, processors

    def make(name="tiny", markers=False, seed=0):
        special = ["<s>", "<pad>", "</s>", "<unk>", "<mask>"]
        pieces = [*special, *(f"▁{word}" for word in WORDS), *"▁abcdefghijklmnopqrstuvwxyz:</>"]
        inner = Tokenizer(models.Unigram([(piece, -1.0) for piece in pieces], unk_id=3))
        inner.pre_tokenizer = pre_tokenizers.Metaspace()
        inner.post_processor = processors.RobertaProcessing(("</s>", 2), ("<s>", 0))
        inner.save(str(tmp_path / "pieces.json"))
        tokenizer = transformers.XLMRobertaTokenizerFast(
            tokenizer_file=str(tmp_path / "pieces.json")
        )
        if markers:
            tokenizer.add_tokens(["<t>", "</t>"], special_tokens=True)
        torch.manual_seed(seed)
        sizes = {"hidden_size": 16, "intermediate_size": 32, "max_position_embeddings": 130}
        config = transformers.XLMRobertaConfig(
            vocab_size=len(tokenizer), num_hidden_layers=2, num_attention_heads=2, **sizes
        )
        model = transformers.XLMRobertaModel(config, add_pooling_layer=False).eval()
        model.save_pretrained(tmp_path / name)
        tokenizer.save_pretrained(tmp_path / name)
        return tmp_path / name, model, tokenizer

    return make


@pytest.mark.parametrize("name", BASES)
def test_our_encoders_are_transformers_with_the_adapter_merged(
    name, float32, transformers, base_files, tmp_path
):
    import torch

    model, tokenizer = published(transformers, name, base_files(name), tmp_path)
    rows = [tokenizer(text)["input_ids"] for text in TEXTS]
    pieces = np.array([row + [0] * (40 - len(row)) for row in rows])
    present = np.arange(40) < np.array([[len(row)] for row in rows])
    plain = Bert(BASES[name], base_files(name)["model.safetensors"])(pieces, present)
    for row, states in zip(rows, plain, strict=True):
        np.testing.assert_allclose(states[: len(row)], states_of(model, row), atol=2e-4)

    adapter = load_file(tuned.adapter_of(BASES[name]))
    adapter = {key: x.astype(np.float32) for key, x in adapter.items()}

    def through(head, mean):
        if f"{head}.weight" not in adapter:
            return mean
        return unit_mean((adapter[f"{head}.weight"] @ mean + adapter[f"{head}.bias"])[None])

    def defined():
        mean = through("topic", unit_mean(states_of(model, tokenizer("a sea mammal")["input_ids"])))
        return [*unit_mean((mean - adapter["centre"])[None]), *(SNIPPET_WEIGHT * mean)]

    untuned, encoder = defined(), load_encoder(name)
    for key in [key.removesuffix(".up") for key in adapter if key.endswith(".up")]:
        change = adapter[f"{key}.up"] @ adapter[f"{key}.down"]
        if name == "english":
            key = re.sub(r"attention\.(?:self\.)?([qkvo])\w+.*", r"attention.attn.\1", key)
        model.get_submodule(key).weight.data += torch.from_numpy(change)
    definition = defined() if name == "large" else untuned
    if name == "english":
        definition = load_encoder("default").definitions(["a sea mammal"], "")[0]
        definition[384:] *= BASES[name].snippet_scale
    np.testing.assert_allclose(encoder.definitions(["a sea mammal"], "")[0], definition, atol=5e-5)
    for text, span, vector in zip(TEXTS, SPANS, encoder.uses(TEXTS, SPANS), strict=True):
        target, snippet = expected(model, tokenizer, text, span)
        topic = SNIPPET_WEIGHT * through("topic", snippet / SNIPPET_WEIGHT)
        topic *= BASES[name].snippet_scale
        np.testing.assert_allclose(vector, [*through("head", target), *topic], atol=5e-5)


def test_a_real_model_runs_through_transformers(transformers, base_files, awkward, tmp_path):
    oracle = published(transformers, "default", base_files("default"), tmp_path)
    encoder = PretrainedEncoder(str(tmp_path))
    for text, span, vector in zip(TEXTS, SPANS, encoder.uses(TEXTS, SPANS), strict=True):
        np.testing.assert_allclose(vector, np.hstack(expected(*oracle, text, span)), atol=1e-5)
    assert np.isfinite(encoder.uses(*zip(*awkward, strict=True))).all()


def test_an_xlm_r_joins_its_target_to_its_snippet(tiny, marked):
    folder, model, tokenizer = tiny()
    encoder = load_encoder(folder)
    assert (encoder.language, encoder.width) == (None, 32)
    assert load_encoder(encoder.name) is encoder
    texts, spans = marked("the [seal] swam", "the old old [seals] swam far", "[seal]: the old")
    vectors = encoder.uses(texts, spans)
    for text, span, vector in zip(texts, spans, vectors, strict=True):
        theirs = np.hstack(expected(model, tokenizer, text, span))
        np.testing.assert_allclose(vector, theirs, atol=1e-5)
    np.testing.assert_allclose(encoder.definitions(["the old"], "seal")[0], vectors[2], atol=1e-5)


@pytest.mark.parametrize(("name", "markers"), [("tiny", True), ("XL-LEXEME", False)])
def test_a_model_that_wants_markers_gets_them_in_128_pieces(tiny, marked, name, markers):
    folder, model, tokenizer = tiny(name, markers)
    texts, spans = marked("the[seal]swam", "old " * 199 + "old[seal]far" + " far" * 199)
    target = [piece for part in ("<t>", "seal", "</t>") for piece in tokenizer.tokenize(part)]
    side = (126 - len(target)) // 2
    inputs = [["▁the", *target, "▁swam"], ["▁old"] * side + target + ["▁far"] * side]
    for pieces, vector in zip(inputs, load_encoder(folder).uses(texts, spans), strict=True):
        states = states_of(model, tokenizer.convert_tokens_to_ids(["<s>", *pieces, "</s>"]))
        np.testing.assert_allclose(vector, unit_mean(states), atol=1e-5)


@pytest.mark.parametrize("markers", [False, True])
def test_awkward_uses_give_vectors(tiny, awkward, markers):
    vectors = load_encoder(tiny(markers=markers)[0]).uses(*zip(*awkward, strict=True))
    np.testing.assert_allclose(np.linalg.norm(vectors[:, :16], axis=1), 1, rtol=1e-5)


def test_the_fingerprint_follows_the_weights_and_not_the_folder(tiny, tmp_path):
    folder = tiny()[0]
    first = load_encoder(folder).fingerprint
    assert load_encoder(shutil.copytree(folder, tmp_path / "copy")).fingerprint == first
    assert load_encoder(tiny("other", seed=1)[0]).fingerprint != first


def test_the_fingerprint_outlasts_a_change_in_the_library(tiny, transformers, monkeypatch):
    folder = str(tiny()[0])
    before = PretrainedEncoder(folder)
    kind, settings = transformers.XLMRobertaConfig, transformers.XLMRobertaConfig.to_diff_dict
    monkeypatch.setattr(kind, "to_diff_dict", lambda self: settings(self) | {"new_default": 1})
    assert PretrainedEncoder(folder).fingerprint == before.fingerprint


def test_the_fingerprint_in_a_released_fit_is_still_known(tiny):
    encoder = load_encoder(tiny()[0])
    digest = pretrained._digest_by_library(encoder._tokenizer, encoder._model)
    released = hashlib.sha256(ascii(((1, digest, False, 64), 1.3)).encode()).hexdigest()
    assert encoder.answers_to(released)
    assert not load_encoder(tiny("other", seed=1)[0]).answers_to(released)


def test_a_model_that_sees_only_the_left_is_refused(tiny):
    folder = tiny()[0]
    config = json.loads((folder / "config.json").read_text())
    (folder / "config.json").write_text(json.dumps(config | {"is_decoder": True}))
    with pytest.raises(InputError, match="only the words to the left"):
        load_encoder(folder)


@pytest.mark.parametrize("is_plain", [True, False])
def test_the_settings_of_a_sentence_model_that_are_not_used_are_named(tiny, is_plain):
    folder = tiny()[0]
    kinds = ["Transformer", "Pooling", "Normalize" if is_plain else "Dense"]
    files = {
        "modules.json": [{"type": f"sentence_transformers.models.{k}", "path": k} for k in kinds],
        "Pooling/config.json": {
            "pooling_mode_cls_token": not is_plain,
            "pooling_mode_mean_tokens": is_plain,
        },
        "config_sentence_transformers.json": {"prompts": {"query": "" if is_plain else "query: "}},
        "sentence_bert_config.json": {"max_seq_length": 64 if is_plain else 32},
    }
    (folder / "Pooling").mkdir()
    for name, content in files.items():
        (folder / name).write_text(json.dumps(content))
    data = dj.Snippets.from_tokens([["old"]] * 2, time=1, text=TEXTS, span=SPANS)
    with warnings.catch_warnings(record=True, action="always", category=dj.DataWarning) as seen:
        summary = dj.embed(data, folder).summary()
    said = "its cls_token pooling, its dense layer, its prompts, its length of 32 pieces"
    assert (said in summary) == any(said in str(each.message) for each in seen) == (not is_plain)
    assert ("not used" in summary) == (not is_plain)


def test_our_base_without_its_adapter_says_so(transformers, base_files, tmp_path):
    published(transformers, "multilingual", base_files("multilingual"), tmp_path)
    shutil.copy(base_files("multilingual")["tokenizer.json"], tmp_path)
    assert "name the encoder 'multilingual'" in " ".join(load_encoder(tmp_path).cautions)
    (tmp_path / "config.json").unlink()
    assert load_encoder(tmp_path).fingerprint == load_encoder("multilingual").fingerprint


def test_a_hub_name_is_found_in_the_hubs_cache(tiny, monkeypatch, tmp_path):
    folder = tiny()[0]
    stored = tmp_path / "hub" / "models--someone--tiny"
    shutil.copytree(folder, stored / "snapshots" / ("0" * 40))
    (stored / "refs").mkdir()
    (stored / "refs" / "main").write_text("0" * 40)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path / "hub"))
    encoder = load_encoder("someone/tiny")
    assert (encoder.name, encoder.fingerprint) == ("someone/tiny", load_encoder(folder).fingerprint)
    with pytest.raises(InputError, match="Cannot load the encoder someone/absent"):
        load_encoder("someone/absent")


def test_torchs_own_format_is_read_for_its_weights_alone(tiny, tmp_path):
    import torch

    class Trap:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    folder, model, _ = tiny()
    before = load_encoder(folder).fingerprint
    (folder / "model.safetensors").unlink()
    torch.save(model.state_dict(), folder / "pytorch_model.bin")
    assert load_encoder(folder).fingerprint == before
    torch.save({"weight": Trap()}, folder / "pytorch_model.bin")
    with pytest.raises(InputError, match="Cannot load"):
        load_encoder(folder)
    assert not (tmp_path / "ran").exists()


def test_a_models_own_code_is_never_run(tiny, tmp_path):
    folder = tiny()[0]
    (folder / "own.py").write_text(f"import os; os.mkdir({str(tmp_path / 'ran')!r})")
    own = {"model_type": "own", "auto_map": {"AutoConfig": "own.Config", "AutoModel": "own.Model"}}
    (folder / "config.json").write_text(json.dumps(own))
    with pytest.raises(InputError, match="never run"):
        load_encoder(folder)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("fault", ["no tokeniser", "no layer", "nan"])
def test_an_incomplete_model_is_refused(tiny, fault):
    folder = tiny()[0]
    tensors, name = load_file(folder / "model.safetensors"), "encoder.layer.1.output.dense.bias"
    if fault == "no tokeniser":
        for path in folder.glob("*token*"):
            path.unlink()
    elif fault == "no layer":
        del tensors[name]
    else:
        tensors[name] = tensors[name] * np.nan
    save_file(tensors, folder / "model.safetensors", {"format": "pt"})
    with pytest.raises(InputError, match=r"tokeni[sz]er|lack|NaN"):
        load_encoder(folder)


@pytest.mark.filterwarnings("ignore::disc_jax.FitWarning")
def test_another_language_is_fitted_saved_and_predicted_with_its_own_encoder(tiny, tmp_path):
    folder = tiny("tiny")[0]
    texts = [f"{a} seal {b}" for a in WORDS[:2] * 3 for b in WORDS[3:]]
    frame = pd.DataFrame({"year": range(1800, 1812), "text": texts})
    data = dj.read_snippets(frame, "seal", language="de", period=6)
    model = dj.ContextDiSC(2, encoder=folder)
    fit = dj.fit(data, model, definitions={"old": "old seal swam"}, starts=1, warmup=20, draws=20)
    assert fit.data == dj.embed(data, folder)
    fit.save(tmp_path / "fit.nc")
    predicted = dj.load(tmp_path / "fit.nc").predict(data)
    pd.testing.assert_frame_equal(predicted, fit.sense_probabilities(), atol=1e-4)
