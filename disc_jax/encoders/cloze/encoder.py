"""The encoder that a trained file holds. greek.md describes the one that ships."""

import functools
import hashlib
from collections.abc import Sequence
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np

from disc_jax.corpus.survey.passages import MarkedText
from disc_jax.encoders.bases import QUICK
from disc_jax.encoders.cloze import file
from disc_jax.encoders.cloze.network import REACH, vectors_at_the_middle
from disc_jax.encoders.cloze.vocabulary import ABSENT, UNKNOWN
from disc_jax.encoders.cloze.words import Reader
from disc_jax.encoders.encoder import BATCH, Encoder, Use, unit
from disc_jax.encoders.pieces import Window
from disc_jax.encoders.tuned import SENSE_WIDTH, TunedEncoder
from disc_jax.errors import InputError
from disc_jax.phrasing import quote

GREEK = "greek"
GREEK_FILE = Path(__file__).with_name("greek.safetensors")
_VERSION = 1  # raise it when the code changes the vectors, or the cache will give the old ones
_WELL_KNOWN = 8000  # lemmas. The rest have too few uses for their vectors to name a sense.


class ClozeEncoder(Encoder):
    shares_passages = True

    def __init__(self, path: Path | None = None) -> None:
        self.name, path = GREEK if path is None else str(path), path or GREEK_FILE
        model = file.load(path)
        self._sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
        self.language, self._vocabulary = model.language, model.vocabulary
        self._reader = Reader(model.vocabulary, model.language)
        self._weights = {name: jnp.asarray(values) for name, values in model.weights.items()}
        self._lemmas = unit(model.weights["lemmas"])
        self._from_english = model.weights.get("from_english")
        self.sense_width = 2 * self._lemmas.shape[1]
        self.width = 2 * self.sense_width

    def _recipe(self) -> tuple:
        return "cloze", _VERSION, self._sha256

    def _window(self, text: str, start: int, end: int) -> Window:
        return Window(self._reader.windows(text, [(start, end)]).ravel().tolist(), 0, 0)

    def _embed(self, windows: list[Window]) -> np.ndarray:
        return self._vectors(np.reshape([each.pieces for each in windows], (len(windows), -1, 3)))

    def senses_in(self, passages: Sequence[MarkedText]) -> np.ndarray:
        windows = np.concatenate([self._reader.windows(*passage) for passage in passages])
        return self._vectors(windows)[:, : self.sense_width]

    def _vectors(self, windows: np.ndarray) -> np.ndarray:
        filled = np.pad(windows.astype(np.int32), [(0, -len(windows) % BATCH), (0, 0), (0, 0)])
        batches = np.split(filled, len(filled) // BATCH)
        with jax.default_matmul_precision("highest"):  # or a GPU would give other vectors
            found = [jax.jit(vectors_at_the_middle)(self._weights, batch) for batch in batches]
        return _in_halves(np.concatenate(found)[: len(windows)])

    def unknown_share(self, uses: Sequence[Use]) -> float:
        windows = [self._reader.windows(use[0], [use[1:]])[0, :, 0] for use in uses]
        around = np.delete(np.reshape(windows, (-1, 2 * REACH + 1)), REACH, 1)
        return float((around == UNKNOWN).sum() / (around != ABSENT).sum().clip(1))

    def substitutes(self, uses: Sequence[Use]) -> tuple[list[str], np.ndarray]:
        """The other lemmas, each with the first half of the vector of a place that it fits."""
        own = {self._reader.windows(use[0], [use[1:]])[0, REACH, 0] for use in uses}
        spelt = self._vocabulary.lemmas[:_WELL_KNOWN]
        kept = [n for n, lemma in enumerate(spelt) if lemma.islower() and n not in own]
        vectors = np.pad(self._lemmas[kept], [(0, 0), (0, self.sense_width // 2)])
        return [spelt[n] for n in kept], vectors

    def _definitions(self, texts: list[str], word: str) -> np.ndarray:
        return self._stacked([self._definition(text) for text in texts])

    def _definition(self, text: str) -> np.ndarray:
        """From its words if most are of the encoder's own language, and otherwise as English."""
        lemmas = self._reader.lemmas_in(text)
        known = [lemma for lemma in lemmas if lemma > UNKNOWN]
        if 2 * len(known) > len(lemmas):
            mean = np.asarray(self._weights["rarity"])[known] @ self._lemmas[known]
            return _in_halves(np.stack([mean, 0 * mean, mean, mean])[None])[0]
        if self._from_english is None:
            raise InputError(
                f"The encoder {self.name!r} does not know the words of {quote(text)}, and its "
                "corpus taught it no English. Write the definition in the language of the text."
            )
        english = self._teacher.definitions([text], "")[0, :SENSE_WIDTH]
        return _in_halves((self._from_english @ english)[None])[0]

    @functools.cached_property
    def _teacher(self) -> Encoder:
        return TunedEncoder(QUICK)


def _in_halves(parts: np.ndarray) -> np.ndarray:
    """From [use, part, dimension]: two parts say what would fit, and two what is spoken of."""
    return unit(unit(parts).reshape(len(parts), 2, -1)).reshape(len(parts), -1)
