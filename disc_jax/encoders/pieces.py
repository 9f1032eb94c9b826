"""From a use to the word pieces that the default encoder reads."""

import itertools
import re
import unicodedata
from typing import NamedTuple

from tokenizers import Tokenizer

from disc_jax.corpus.languages import function_words

LONGEST_USE = 48  # which leaves 22 pieces a side for most words
LONGEST_TARGET = 10
LONGEST_DEFINITION = 64
START, END, UNKNOWN, MASK = 101, 102, 100, 103

# Enough for a side's pieces, so that a use in a whole book costs no more than one in a line.
_CHARACTERS_A_SIDE = 600

# The tokeniser ignores case, accents and spaces around punctuation. These do the rest.
_TYPOGRAPHY = [
    (re.compile(r"[\ud800-\udfff]"), " "),
    (re.compile(r"[‘’ʼ`]"), "'"),
    (re.compile(r"''|[“”„«»]"), '"'),
    (re.compile(r"[‐-―−-]+"), "-"),
    (re.compile(r"\s+(?=n't\b)"), ""),
    (re.compile(r"@(\s+@)+"), " "),  # the words that COHA blanks out
]

RECIPE = (
    LONGEST_USE,
    LONGEST_TARGET,
    _CHARACTERS_A_SIDE,
    [(pattern.pattern, replacement) for pattern, replacement in _TYPOGRAPHY],
)


class Window(NamedTuple):
    """Piece numbers, of which `pieces[first:last]` are the target's."""

    pieces: list[int]
    first: int
    last: int


class Splitter:
    def __init__(self, tokenizer_json: bytes) -> None:
        self._tokenizer = Tokenizer.from_str(tokenizer_json.decode())
        self._tokenizer.no_padding()
        self._tokenizer.no_truncation()

    def split(self, text: str) -> list[int]:
        # In lower case, a "[SEP]" in the text is not taken for the model's own mark.
        text = unicodedata.normalize("NFKC", text).lower()
        for pattern, replacement in _TYPOGRAPHY:
            text = pattern.sub(replacement, text)
        return list(self._tokenizer.encode(text, add_special_tokens=False).ids)

    def around(self, text: str, start: int, end: int) -> Window:
        """The parts are split apart, so that the target has its own pieces even inside a word."""
        reach = _CHARACTERS_A_SIDE
        target = self.split(text[start : min(end, start + reach)])[:LONGEST_TARGET] or [UNKNOWN]
        side = (LONGEST_USE - 2 - len(target)) // 2
        left = self.split(text[max(0, start - reach) : start])[-side:]
        right = self.split(text[end : end + reach])[:side]
        first = 1 + len(left)
        return Window([START, *left, *target, *right, END], first, first + len(target))

    def content_words(self, window: Window) -> list[tuple[str, slice]]:
        """Each with its pieces. The target is left out, and so is a word that may be cut short."""
        parts = [self._tokenizer.id_to_token(piece) or "" for piece in window.pieces]
        starts = [place for place, part in enumerate(parts) if not part.startswith("##")]
        words = (
            ("".join(part.removeprefix("##") for part in parts[first:last]), slice(first, last))
            for first, last in itertools.pairwise(starts[:-1])
            if last <= window.first or first >= window.last
        )
        common = function_words("en")
        return [each for each in words if each[0].isalpha() and each[0] not in common]

    def whole(self, text: str) -> Window:
        """The opening of a text that has no target, such as a definition."""
        pieces = self.split(text[:_CHARACTERS_A_SIDE])[: LONGEST_DEFINITION - 2] or [UNKNOWN]
        return Window([START, *pieces, END], 1, 1 + len(pieces))
