"""From a text to the window of numbered words around each of its targets."""

import itertools
from collections.abc import Sequence

import numpy as np
import regex

from disc_jax.corpus.text.spelling import from_beta_code
from disc_jax.encoders.cloze.network import REACH
from disc_jax.encoders.cloze.vocabulary import ABSENT, MARKS, NO_MARK, Vocabulary

_CHARACTERS_A_SIDE = 40 * REACH
_MARK = f"[{regex.escape(''.join(MARKS))}]"
# An editor's brackets may stand inside a word.
_WORD_OR_MARK = regex.compile(rf"[\p{{L}}\p{{M}}]+(?:[\[\]⟨⟩\p{{Cf}}]+[\p{{L}}\p{{M}}]+)*|{_MARK}")

Word = tuple[int, int, int]  # its lemma, ending and mark
_NONE: Word = ABSENT, 0, NO_MARK


class Reader:
    def __init__(self, vocabulary: Vocabulary, language: str) -> None:
        self._vocabulary, self._takes_beta_code = vocabulary, language == "grc"

    def windows(self, text: str, spans: Sequence[tuple[int, int]]) -> np.ndarray:
        """[span, word, (lemma, ending, mark)]. The target is one word, and is in the middle.

        The spans are in order, and a stretch of text is read once unless they overlap.
        """
        if any(end > start for (_, end), (start, _) in itertools.pairwise(spans)):
            return np.concatenate([self.windows(text, [span]) for span in spans])
        done, last = max(spans[0][0] - _CHARACTERS_A_SIDE, 0), spans[-1][1] + _CHARACTERS_A_SIDE
        is_beta_code = self._takes_beta_code and text[done:last].isascii()
        spelt = from_beta_code if is_beta_code else str
        words, places = [_NONE] * REACH, []
        for start, end in spans:
            self._add(words, spelt(text[done:start]))
            places.append(len(words))
            words.append((*self._vocabulary.numbers(spelt(text[start:end])), NO_MARK))
            done = end
        self._add(words, spelt(text[done:last]))
        around = np.array(places)[:, None] + np.arange(-REACH, REACH + 1)
        return np.array(words + [_NONE] * REACH, np.int32)[around]

    def lemmas_in(self, text: str) -> list[int]:
        words = [_NONE]
        self._add(words, text)
        return [word[0] for word in words[1:]]

    def _add(self, words: list[Word], text: str) -> None:
        for token in _WORD_OR_MARK.findall(text):
            if token in MARKS:
                words[-1] = *words[-1][:2], max(words[-1][2], MARKS[token])
            elif (numbers := self._vocabulary.numbers(token))[0] != ABSENT:
                words.append((*numbers, NO_MARK))
