"""The words to look for: spellings, phrases and parts of speech."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from disc_jax.corpus.text.lexicon import Entry, Lexicon
from disc_jax.corpus.text.spelling import without_accents
from disc_jax.corpus.text.tags import TARGET_SUFFIXES
from disc_jax.corpus.text.tokenizing import Tokenizer, form_of
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_list, plain

_WITH_CLASS = re.compile(rf"(.+)[_/]({'|'.join(TARGET_SUFFIXES)})", re.IGNORECASE)


class Slot(NamedTuple):
    """One word of a target."""

    spelling: str
    word_class: str | None = None

    def admits(self, entry: Entry) -> bool:
        # The form counts too, or a lemmatiser that takes "saw" for "see" would hide every saw.
        return self.spelling in (entry.word, entry.form) and self.word_class in (
            None,
            entry.word_class,
        )


Pattern = tuple[Slot, ...]


@dataclass(frozen=True, eq=False)
class Target:
    name: str
    spellings: tuple[str, ...]
    patterns: tuple[Pattern, ...]  # the longest first

    def names(self, headword: str, lexicon: Lexicon) -> bool:
        """Whether this is the word that a corpus files a use under, such as plane_nn."""
        filed = _slot(headword, lexicon)
        wanted = (_slot(spelling, lexicon) for spelling in self.spellings)
        return any(
            slot.spelling == filed.spelling and slot.word_class in (None, filed.word_class)
            for slot in wanted
        )


def spellings_of(target: Any) -> list[str]:
    values = [plain(value) for value in as_list(target)]
    if isinstance(target, set | frozenset):
        values.sort(key=str)
    if not values or any(isinstance(v, bool | float | None) or not str(v).strip() for v in values):
        raise InputError(
            f"The target is {quote(target)}. Give a word, a phrase, or a list of spellings."
        )
    return [" ".join(unicodedata.normalize("NFC", str(value)).split()) for value in values]


def compile_target(name: str, spellings: list[str], lexicon: Lexicon, split: Tokenizer) -> Target:
    patterns: dict[Pattern, None] = {}
    for spelling in spellings:
        if re.search(r"[*?|]|\w,\s*[^\W\d]", spelling):
            raise InputError(
                f"The target {quote(spelling)} looks like a pattern or a list. Give each "
                "spelling separately: as a list in Python, or by repeating --target."
            )
        tokens = [form_of(token) for token in split(spelling.replace("/", "_")).words]
        if not tokens:
            raise InputError(f"The target {quote(spelling)} has no letter or digit. Give a word.")
        # A corpus that comes in tokens may keep "well-being" or "New York" whole.
        for words in (tokens, spelling.split(), [spelling]):
            patterns[tuple(Slot(lexicon.spell(word)) for word in words)] = None
            patterns[tuple(_slot(word, lexicon) for word in words)] = None
    longest_first = tuple(sorted(patterns, key=len, reverse=True))
    return Target(name or spellings[0], tuple(spellings), longest_first)


def _slot(word: str, lexicon: Lexicon) -> Slot:
    if match := _WITH_CLASS.fullmatch(word):
        return Slot(lexicon.spell(match[1]), TARGET_SUFFIXES[match[2].lower()])
    return Slot(lexicon.spell(word))


def not_found(target: Target, seen: Iterable[str], lexicon: Lexicon) -> str:
    """Why a target may have no uses, and what to try."""
    words = set(seen)
    message = f"The target {' or '.join(map(quote, target.spellings))} was not found."
    slot = _slot(target.spellings[0], lexicon)
    if slot.word_class and slot.spelling in words:
        cause = f"is never tagged as a {slot.word_class}" if lexicon.has_tags else "has no tags"
        return f"{message} {quote(slot.spelling)} occurs, but {cause}. Give the word alone."
    bare = without_accents(slot.spelling).casefold()
    alike: dict[str, list[str]] = {}
    for word in sorted(word for word in words if abs(len(word) - len(bare)) <= 3):
        alike.setdefault(without_accents(word).casefold(), []).append(word)
    near = [word for key in difflib.get_close_matches(bare, alike, 4, 0.7) for word in alike[key]]
    cure = f"Did you mean {listing(near[:5])}?" if near else "Check its spelling and `language`."
    return f"{message} {cure}"
