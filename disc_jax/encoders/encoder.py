"""What every encoder offers, and the checks and batching that they share."""

import abc
import hashlib
import operator
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from disc_jax import hardware
from disc_jax.corpus.survey.passages import MarkedText
from disc_jax.encoders.pieces import Shared, Window
from disc_jax.errors import InputError
from disc_jax.phrasing import count, quote

SNIPPET_WEIGHT = 1.3  # of the mean over the snippet, beside the target's own unit vector
BATCH = 16

Use = tuple[str, int, int]
OnDone = Callable[[int], object] | None
_Each = TypeVar("_Each")
_Window = TypeVar("_Window", Window, Shared)


class Encoder(abc.ABC):
    name: str  # what `load_encoder` takes to give this encoder again
    language: str | None
    width: int
    sense_width: int  # of the first part of a vector, which stands for the target alone
    shares_passages = False  # whether `senses_in` reads a passage once for all its spans
    reads_lemmas = False  # whether `embed` gives it the target's lemma in place of each form
    cautions: tuple[str, ...] = ()  # what whoever embeds with it must be told

    @property
    def fingerprint(self) -> str:
        """A digest that two encoders share if they give the same vectors, but for rounding."""
        return fingerprint_of(self._recipe())

    def answers_to(self, fingerprint: str) -> bool:
        """Whether it is the encoder that had this fingerprint, now or in an earlier release."""
        return fingerprint == self.fingerprint

    def uses(
        self, texts: Iterable[str], spans: Iterable[Any], on_done: OnDone = None
    ) -> np.ndarray:
        """A row for each text, whose target is `text[start:end]`.

        `on_done(k)` is called whenever k more are finished.
        """
        windows = [self._window(*use) for use in checked_uses(texts, spans)]
        return self._stacked(self._in_batches(self._embed, windows, on_done))

    def senses_in(self, passages: Sequence[MarkedText]) -> np.ndarray:
        """A row for each span of each passage in turn: the part of a vector that is its sense."""
        texts = [text for text, spans in passages for _ in spans]
        vectors = self.uses(texts, [span for _, spans in passages for span in spans])
        return vectors[:, : self.sense_width]

    def definitions(self, texts: Iterable[str], word: str) -> np.ndarray:
        """A row for each definition of `word`, in the space of its uses."""
        texts = _checked_texts(texts)
        if not all(text.strip() for text in texts):
            raise InputError("A definition is blank. Write a few words for it, or leave it out.")
        return self._definitions(texts, word)

    @abc.abstractmethod
    def _recipe(self) -> tuple:
        """All that the vectors depend on."""

    @abc.abstractmethod
    def _window(self, text: str, start: int, end: int) -> Window: ...

    @abc.abstractmethod
    def _embed(self, windows: list[Window]) -> np.ndarray: ...

    @abc.abstractmethod
    def _definitions(self, texts: list[str], word: str) -> np.ndarray: ...

    def _threads(self) -> int:
        return 1

    def _stacked(self, vectors: list[np.ndarray]) -> np.ndarray:
        return np.array(vectors, np.float32).reshape(len(vectors), self.width)

    def _in_batches(
        self,
        embed: Callable[[list[_Window]], Iterable[_Each]],
        windows: list[_Window],
        on_done: OnDone = None,
    ) -> list[_Each]:
        """Embed the windows. Those of like length go together, so that little is padding."""
        results: dict[int, _Each] = {}
        order = sorted(range(len(windows)), key=lambda row: -len(windows[row].pieces))
        batches = [order[start : start + BATCH] for start in range(0, len(order), BATCH)]
        work = hardware.as_in_this_thread(lambda rows: embed([windows[row] for row in rows]))
        with ThreadPoolExecutor(self._threads()) as pool:
            for rows, found in zip(batches, pool.map(work, batches), strict=True):
                results.update(zip(rows, found, strict=True))
                if on_done is not None:
                    on_done(len(rows))
        return [results[row] for row in range(len(windows))]


def fingerprint_of(recipe: tuple) -> str:
    return hashlib.sha256(ascii((recipe, SNIPPET_WEIGHT)).encode()).hexdigest()


def checked_uses(texts: Iterable[str], spans: Iterable[Any]) -> list[Use]:
    texts, spans = _checked_texts(texts), list(spans)
    if len(texts) != len(spans):
        raise InputError(
            f"Got {count(len(texts), 'text')} and {count(len(spans), 'span')}. "
            "Give the target's (start, end) for each text."
        )
    uses = []
    for text, span in zip(texts, spans, strict=True):
        try:
            start, end = map(operator.index, span)
        except (TypeError, ValueError):
            start = end = 0
        if not 0 <= start < end <= len(text):
            raise InputError(
                f"The span {quote(span)} locates no target in {quote(text)}. Give two whole "
                "numbers, so that text[start:end] is the target."
            )
        uses.append((text, start, end))
    return uses


def _checked_texts(texts: Iterable[str]) -> list[str]:
    if isinstance(texts, str):
        raise InputError("Got one string where a list of texts is needed. Put it in a list.")
    texts = list(texts)
    for text in texts:
        if not isinstance(text, str):
            raise InputError(f"{quote(text)} is not text. Give a string, or leave it out.")
    return texts


def padded(
    windows: Sequence[Window], shape: tuple[int, int], filler: int = 0
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pieces, where there are any, and where the target's are."""
    pieces = np.full(shape, filler, np.int64)
    present, target = np.zeros((2, *shape), bool)
    for row, window in enumerate(windows):
        pieces[row, : len(window.pieces)] = window.pieces
        present[row, : len(window.pieces)] = True
        target[row, window.first : window.last] = True
    return pieces, present, target


def unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def unit_mean(states: np.ndarray, where: np.ndarray) -> np.ndarray:
    return unit(np.einsum("bl,bld->bd", where.astype(np.float32), states))


def joined(sense: np.ndarray, snippet: np.ndarray) -> np.ndarray:
    return np.concatenate([sense, SNIPPET_WEIGHT * snippet], axis=1)
