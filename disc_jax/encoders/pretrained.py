"""Any other encoder, run by `transformers` on torch."""

import hashlib
import re
from pathlib import Path
from typing import Any

import numpy as np

from disc_jax.encoders.bases import Base
from disc_jax.encoders.encoder import Encoder, fingerprint_of, joined, padded, unit_mean
from disc_jax.encoders.pieces import Window
from disc_jax.encoders.sentence_settings import ignored_settings, json_of
from disc_jax.encoders.weights import BAD_TOKEN, refuses_token
from disc_jax.errors import InputError

_VERSION = 1  # raise it when the code changes the vectors, or the cache will give the old ones
_MARKERS = ("<t>", "</t>")
_LONGEST, _LONGEST_MARKED = 64, 128
_CHARACTERS_A_SIDE = 3000
_UNMOVED = 1e-6
_INCIDENTAL = "_name_or_path", "transformers_version"  # settings that change no vector
_OURS_FIRST = (
    "Name no encoder, to have the package's own for the text's language, or choose a text "
    "encoder such as a BERT or an XLM-R."
)


class PretrainedEncoder(Encoder):
    language = None

    def __init__(self, name: str, base: Base | None = None) -> None:
        """`base` is given if one of the package's own encoders is tuned from this model."""
        self.name = name
        self._tokenizer, self._model = _load(name)
        vocabulary = self._tokenizer.get_vocab()
        self._marked = "xl-lexeme" in Path(name).name.lower() or set(_MARKERS) <= set(vocabulary)
        self._longest = min(
            _LONGEST_MARKED if self._marked else _LONGEST, self._tokenizer.model_max_length
        )
        try:
            sample = self._tokenizer("a word")
            inside = [at for at, part in enumerate(sample.sequence_ids()) if part is not None]
            self._opening = sample["input_ids"][: inside[0]]
            self._closing = sample["input_ids"][inside[-1] + 1 :]
            # The longest window, so that a model that cannot take it fails now.
            self.width = self._embed([self._window("a " * 400, 400, 401)]).shape[1]
        except Exception as error:
            raise InputError(
                f"The model {name} cannot embed text: {error}\n{_OURS_FIRST}"
            ) from error
        self.sense_width = self.width if self._marked else self.width // 2
        self._refuse_one_sided()
        self._sha256 = _digest(name, self._tokenizer, self._model)
        self.cautions = (*ignored_settings(name, self._longest), *_untuned(name, base))

    def _refuse_one_sided(self) -> None:
        """Refuse a causal model. Its config does not always show that, but its states do."""
        if self._marked:
            return
        windows = [self._window(f"the old {word} swam", 4, 7) for word in ("seal", "far")]
        one, other = self._embed(windows)[:, : self.width // 2]
        if np.abs(one - other).max() < _UNMOVED:
            raise InputError(
                f"The model {self.name} sees only the words to the left of the target, so it "
                f"would miss half of each use. {_OURS_FIRST}"
            )

    def answers_to(self, fingerprint: str) -> bool:
        if fingerprint == self.fingerprint:
            return True
        digest = _digest_by_library(self._tokenizer, self._model)
        return fingerprint == fingerprint_of((_VERSION, digest, self._marked, self._longest))

    def _recipe(self) -> tuple:
        return _VERSION, self._sha256, self._marked, self._longest

    def _window(self, text: str, start: int, end: int) -> Window:
        reach = _CHARACTERS_A_SIDE
        parts = (
            text[max(0, start - reach) : start],
            text[start : min(end, start + reach)],
            text[end : end + reach],
        )
        before, word, after = (re.sub(r"[\ud800-\udfff]", " ", part) for part in parts)
        room = self._longest - len(self._opening) - len(self._closing)
        if self._marked:
            # XL-LEXEME's own code splits the five parts apart.
            left, opener, target, closer, right = map(
                self._split, (before, _MARKERS[0], word, _MARKERS[1], after)
            )
            target = opener + target[: room // 2] + closer
        else:
            left, target, right = self._split_together(before, word, after)
            target = target[: room // 2]
        if len(left) + len(target) + len(right) > room:
            side = (room - len(target)) // 2
            left, right = left[max(0, len(left) - side) :], right[:side]
        first = len(self._opening) + len(left)
        pieces = self._opening + left + target + right + self._closing
        return Window(pieces, first, first + len(target))

    def _split(self, text: str) -> list[int]:
        return self._tokenizer(text, add_special_tokens=False, verbose=False)["input_ids"]

    def _split_together(self, before: str, word: str, after: str) -> tuple[list[int], ...]:
        """The three parts' pieces, split as one text: many tokenisers join a space to a word."""
        found = self._tokenizer(
            before + word + after,
            add_special_tokens=False,
            return_offsets_mapping=True,
            verbose=False,
        )
        pieces, places = found["input_ids"], found["offset_mapping"]
        first = sum(end <= len(before) for _, end in places)
        last = max(first, sum(start < len(before) + len(word) for start, _ in places))
        target = pieces[first:last] or [self._tokenizer.unk_token_id or 0]
        return pieces[:first], target, pieces[last:]

    def _embed(self, windows: list[Window]) -> np.ndarray:
        import torch

        shape = len(windows), max(len(window.pieces) for window in windows)
        pieces, present, target = padded(windows, shape, self._tokenizer.pad_token_id or 0)
        with torch.inference_mode():
            output = self._model(
                input_ids=torch.from_numpy(pieces).to(self._model.device),
                attention_mask=torch.from_numpy(present).long().to(self._model.device),
            )
        states = output.last_hidden_state.cpu().numpy()
        if not np.isfinite(states).all():
            raise InputError(f"The model {self.name} gives NaN. Fetch it again, or choose another.")
        snippet = unit_mean(states, present)
        # A model that is shown its target is trained to put the sense in the mean of all pieces.
        return snippet if self._marked else joined(unit_mean(states, target), snippet)

    def _definitions(self, texts: list[str], word: str) -> np.ndarray:
        word = word or "it"
        return self.uses([f"{word}: {text}" for text in texts], [(0, len(word))] * len(texts))


def _load(name: str) -> tuple[Any, Any]:
    try:
        import torch
        from transformers import AutoModel, AutoTokenizer
    except ImportError as error:
        raise InputError(
            f"The encoder {name} needs torch and transformers. The package's own, 'english', "
            "'multilingual' and 'large', need neither. Otherwise, run "
            "`pip install torch transformers`."
        ) from error

    try:
        model, report = AutoModel.from_pretrained(
            name, trust_remote_code=False, weights_only=True, output_loading_info=True
        )
        tokenizer = AutoTokenizer.from_pretrained(name, trust_remote_code=False)
    except Exception as error:  # each file format and the hub's client have errors of their own
        # The later lines advise turning the safeguards off, which cannot be done here.
        cause = re.split(r"\n|(?<=\.) ", str(error).strip())[0]
        cause += f" {BAD_TOKEN}" if refuses_token(error) else ""
        raise InputError(
            f"Cannot load the encoder {name}: {cause}\nName 'english', 'multilingual' or 'large', "
            "a model on the Hugging Face hub, or a folder with its config.json, weights and "
            "tokeniser. A model that needs code of its own is never run: "
            "embed the uses yourself, and pass them to `with_embeddings`."
        ) from error

    # `transformers` makes up whatever the files lack, and the vectors would be noise.
    missing = sorted(key for key in report["missing_keys"] if not key.startswith("pooler."))
    if missing:
        raise InputError(f"The weights of {name} lack {missing[0]}. Fetch the whole model again.")
    if not tokenizer.is_fast or len(tokenizer) <= len(tokenizer.all_special_ids) + 1:
        raise InputError(f"The encoder {name} needs its tokenizer.json. Put it beside the weights.")
    if model.config.is_encoder_decoder:
        model = model.get_encoder()
    return tokenizer, model.float().eval().to("cuda" if torch.cuda.is_available() else "cpu")


def _untuned(name: str, base: Base | None) -> list[str]:
    if base is None:
        return []
    return [
        f"{name} is run as published, without the sense adapter that makes it much better at "
        f"senses. To have that, name the encoder {base.encoder!r}. DISC_JAX_WEIGHTS can name the "
        "folder of its weights."
    ]


def _digest(name: str, tokenizer: Any, model: Any) -> str:
    """A digest of the content, because a name or a folder can come to hold another model.

    Nothing here is in the library's own words: its defaults, its names for the weights and its
    way of writing out a tokeniser all change from one version to the next.
    """
    settings = json_of(name, "config.json") or {}
    weights = (
        hashlib.sha256(tensor.detach().cpu().contiguous().numpy()).hexdigest()
        for key, tensor in model.named_parameters()
        if not key.startswith("pooler.")  # unused, and random where the files lack it
    )
    content = (
        sorted((key, value) for key, value in settings.items() if key not in _INCIDENTAL),
        sorted(tokenizer.get_vocab().items()),
        tokenizer("The Café’s sign")["input_ids"],  # whether case and accents are kept
        sorted(weights),
    )
    return hashlib.sha256(ascii(content).encode()).hexdigest()


def _digest_by_library(tokenizer: Any, model: Any) -> str:
    """The digest in fits of format 5 and earlier, which holds only while the library does."""
    settings = model.config.to_diff_dict()
    for incidental in _INCIDENTAL:
        settings.pop(incidental, None)
    digest = hashlib.sha256(ascii(sorted(settings.items())).encode())
    digest.update(tokenizer.backend_tokenizer.to_str().encode())
    for key, tensor in sorted(model.state_dict().items()):
        if not key.startswith("pooler."):
            digest.update(tensor.cpu().contiguous().numpy())
    return digest.hexdigest()
