"""From a use to the word pieces that the package's own encoders read."""

import abc
import functools
import itertools
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import regex
from tokenizers import Tokenizer

from disc_jax.encoders.bases import Base

LONGEST_TARGET = 10
LONGEST_DEFINITION = 64
LONGEST_SHARED, _SHARED_MARGIN = 128, 24

# Enough for a side's pieces, so that a use in a whole book costs no more than one in a line.
_CHARACTERS_A_SIDE = 600

_TYPOGRAPHY = [
    (r"[\ud800-\udfff]", " "),
    (r"[‘’ʼ`]", "'"),
    (r"''|[“”„«»]", '"'),
    (r"[‐-―−-]+", "-"),
    (r"\s+(?=n't\b)", ""),
    (r"@(\s+@)+", " "),  # the words that COHA blanks out
]
_CLOSING = r"[.,;:!?)\]]"
# These are matched with the accents apart from their letters.
_OLD_SPELLING = [
    (r"\p{Cf}", ""),
    ("\u0364", "\u0308"),  # the raised e of old German print is an umlaut
    ("ꝛ", "r"),
    ("⸗", "-"),
    # The models know Greek with one accent, and Russian with none.
    (r"(?<=\p{Greek}\p{M}*)[\u0300\u0342]", "\u0301"),
    (r"(?<=\p{Greek}\p{M}*)[\u0313\u0314\u0345]", ""),
    (r"(?<=\p{Cyrillic})\u0301", ""),
    (r"(?<=\p{Cyrillic})ъ\b", ""),
    ("ѣ", "е"),
    (r"<(?=/?(s|pad|unk|mask)>)", "< "),  # in a text, the model's own marks are only text
    (rf"\s+(?={_CLOSING})|(?<=[(\[])\s+", ""),
]
_WORD = regex.compile(r"[\p{L}\p{M}]+")


class Window(NamedTuple):
    """Piece numbers, of which `pieces[first:last]` are the target's."""

    pieces: list[int]
    first: int
    last: int


class Shared(NamedTuple):
    """Piece numbers, with those of each of several targets."""

    pieces: list[int]
    targets: list[slice]


class Splitter(abc.ABC):
    longest_use: int
    start: int
    end: int
    unknown: int

    def __init__(self, tokenizer: Path) -> None:
        self._tokenizer = Tokenizer.from_str(tokenizer.read_text("utf-8"))
        self._tokenizer.no_padding()
        self._tokenizer.no_truncation()
        self._tokenizer.encode_special_tokens = True
        self._split_short = functools.lru_cache(50_000)(self.split)

    @property
    def recipe(self) -> tuple:
        """All that the pieces depend on, besides the tokeniser."""
        return self.longest_use, LONGEST_TARGET, _CHARACTERS_A_SIDE, _TYPOGRAPHY

    @abc.abstractmethod
    def split(self, text: str) -> list[int]: ...

    @abc.abstractmethod
    def _begins_word(self, part: str, before: str) -> bool: ...

    def _pieces(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(text, add_special_tokens=False).ids)

    def around(self, text: str, start: int, end: int) -> Window:
        """The window of one use. The target is split apart, so has pieces even inside a word."""
        reach = _CHARACTERS_A_SIDE
        target = self.split(text[start : min(end, start + reach)])[:LONGEST_TARGET]
        target = target or [self.unknown]
        side = (self.longest_use - 2 - len(target)) // 2
        left = self.split(text[max(0, start - reach) : start])[-side:]
        right = self.split(text[end : end + reach])[:side]
        first = 1 + len(left)
        return Window([self.start, *left, *target, *right, self.end], first, first + len(target))

    def covering(self, text: str, spans: Sequence[tuple[int, int]]) -> list[Shared]:
        """As few windows as hold these spans, which are in order: one, unless the text is long."""
        cuts = sorted({0, len(text), *itertools.chain(*spans)})
        starts, pieces, place = {start for start, _ in spans}, list[int](), {0: 0}
        for start, end in itertools.pairwise(cuts):
            found = self._split_short(text[start:end])
            pieces += found or ([self.unknown] if start in starts else [])
            place[end] = len(pieces)
        left = [(place[a], min(place[b], place[a] + LONGEST_TARGET)) for a, b in spans]
        windows = []
        while left:
            low = max(min(left[0][0] - _SHARED_MARGIN, len(pieces) - LONGEST_SHARED + 2), 0)
            high = low + LONGEST_SHARED - 2
            reach = high if high >= len(pieces) else high - _SHARED_MARGIN
            held = left[: next((n for n, span in enumerate(left) if span[1] > reach), None)]
            targets = [slice(first - low + 1, last - low + 1) for first, last in held]
            windows.append(Shared([self.start, *pieces[low:high], self.end], targets))
            left = left[len(held) :]
        return windows

    def whole(self, text: str) -> Window:
        """The opening of a text that has no target, such as a definition."""
        pieces = self.split(text[:_CHARACTERS_A_SIDE])[: LONGEST_DEFINITION - 2] or [self.unknown]
        return Window([self.start, *pieces, self.end], 1, 1 + len(pieces))

    def words(self, window: Window, skipped: frozenset[str]) -> list[tuple[str, slice]]:
        """A window's words with their pieces, but for the target and any that may be cut short."""
        parts = [self._tokenizer.id_to_token(piece) or "" for piece in window.pieces]
        starts = [at for at in range(1, len(parts)) if self._begins_word(parts[at], parts[at - 1])]
        words = (
            ("".join(part.lstrip("#▁") for part in parts[first:last]), slice(first, last))
            for first, last in itertools.pairwise(starts[:-1])
            if last <= window.first or first >= window.last
        )
        return [
            (word, pieces)
            for word, pieces in words
            if _WORD.fullmatch(word) and word.lower() not in skipped
        ]


class EnglishSplitter(Splitter):
    """For the English bases, whose tokenisers ignore case, accents and spaces by punctuation."""

    longest_use = 48  # which leaves 22 pieces a side for most words

    def __init__(self, tokenizer: Path) -> None:
        super().__init__(tokenizer)
        self.start, self.end = self._tokenizer.encode("").ids
        self.unknown = self._tokenizer.get_vocab()["[UNK]"]

    def split(self, text: str) -> list[int]:
        return self._pieces(_plainly_set(unicodedata.normalize("NFKC", text).lower()))

    def _begins_word(self, part: str, before: str) -> bool:
        return not part.startswith("##")


class MultilingualSplitter(Splitter):
    """For the other bases, whose tokeniser keeps case and spaces, and knows no old spelling."""

    longest_use = 64
    start, end, unknown = 0, 2, 3

    @property
    def recipe(self) -> tuple:
        return *super().recipe, _OLD_SPELLING

    def split(self, text: str) -> list[int]:
        text = _plainly_set(unicodedata.normalize("NFKD", text))
        for pattern, replacement in _OLD_SPELLING:
            text = regex.sub(pattern, replacement, text)
        text = unicodedata.normalize("NFC", text)
        # The tokeniser would put a space before the comma that follows a target.
        return self._pieces(f"a{text}")[1:] if re.match(_CLOSING, text) else self._pieces(text)

    def _begins_word(self, part: str, before: str) -> bool:
        is_after_a_mark = before != "▁" and not _WORD.search(before)
        return part.startswith("▁") or is_after_a_mark or not _WORD.fullmatch(part)


def splitter_for(base: Base, tokenizer: Path) -> Splitter:
    return EnglishSplitter(tokenizer) if base.language == "en" else MultilingualSplitter(tokenizer)


def _plainly_set(text: str) -> str:
    for pattern, replacement in _TYPOGRAPHY:
        text = re.sub(pattern, replacement, text)
    return text
