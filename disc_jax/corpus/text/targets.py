"""The words to look for: spellings, phrases and parts of speech."""

import difflib
import fnmatch
import re
import unicodedata
from collections.abc import Iterable, Sequence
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
_WILDCARDS = {"*": "\ua7b4", "?": "\ua7b6"}  # letters that stand for them while a target is cut
_JOINING = re.compile(r"[-‐‑⸗](?:\s*\n\s*)?")
_SYMBOLS = re.compile(r"[^\w\s.,;:!?'\"’‘“”()\[\]/-]+")


class Slot(NamedTuple):
    """One word of a target."""

    spelling: str
    word_class: str | None
    spellings: frozenset[str]
    inflections: frozenset[str]  # for the tokens whose lemma was guessed
    wildcard: re.Pattern[str] | None = None

    def admits(self, entry: Entry) -> bool:
        if self.word_class not in (None, entry.word_class):
            return False
        if self.wildcard:
            forms = entry.written, entry.form
            return bool(entry.names) and any(map(self.wildcard.fullmatch, forms))
        # The form counts too, or a lemmatiser that takes "saw" for "see" would hide every saw.
        is_named = not self.spellings.isdisjoint(entry.names)
        return is_named or (entry.is_guessed and entry.form in self.inflections)


class Pattern(NamedTuple):
    slots: tuple[Slot, ...]
    gaps: tuple[str, ...]  # the target's own text before each word, and after the last
    source: str  # the target's spelling that it came from, as the user gave it

    @property
    def symbols(self) -> tuple[str, str]:
        """The symbols that the text must have before and after it, as in #cloud or A+."""
        before, after = self.gaps[0].strip(), self.gaps[-1].strip()
        return (
            before if _SYMBOLS.fullmatch(before) or before == "." else "",
            after if _SYMBOLS.fullmatch(after) else "",
        )

    def fits_gaps(self, gaps: Sequence[str]) -> bool:
        """Whether the text has the target's punctuation, and no more but for a joining hyphen."""
        before, after = self.symbols
        if not (gaps[0].endswith(before) and gaps[-1].startswith(after)):
            return False
        for in_target, gap in zip(self.gaps[1:-1], gaps[1:-1], strict=True):
            marks = {c for c in gap if unicodedata.category(c)[0] in "PS" and c != "_"}
            is_crossed = not marks <= set(in_target) and not _JOINING.fullmatch(gap)
            if is_crossed or not marks >= set("".join(_SYMBOLS.findall(in_target))):
                return False
        return True


@dataclass(frozen=True, eq=False)
class Target:
    name: str
    spellings: tuple[str, ...]
    patterns: tuple[Pattern, ...]  # the longest first

    def names(self, headword: str, lexicon: Lexicon) -> bool:
        """Whether this is the word that a corpus files a use under, such as plane_nn."""
        filed = _slot(headword, lexicon, inflected=False)
        entry = Entry(filed.spelling, filed.spelling, filed.spelling, word_class=filed.word_class)
        return any(_slot(word, lexicon, inflected=False).admits(entry) for word in self.spellings)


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
    patterns: dict[tuple[Any, ...], Pattern] = {}
    for spelling in spellings:
        if re.search(r"\||\w,\s*[^\W\d]", spelling):
            raise InputError(
                f"The target {quote(spelling)} looks like a pattern or a list. Give each spelling "
                "separately: as a list in Python, or by repeating --target."
            )
        cut = split(spelling.replace("/", "_").translate(str.maketrans(_WILDCARDS)))
        restored = str.maketrans({letter: mark for mark, letter in _WILDCARDS.items()})
        tokens = [form_of(token).translate(restored) for token in cut.words]
        if not any(map(str.isalnum, "".join(tokens))):
            raise InputError(f"The target {quote(spelling)} has no letter or digit. Give a word.")
        # A corpus that comes in tokens may keep "well-being" or "New York" whole.
        for words in (tokens, spelling.split(), [spelling]):
            gaps = tuple(cut.gaps) if words == tokens else ("",) * (len(words) + 1)
            for with_class in False, True:
                slots = tuple(_slot(word, lexicon, with_class) for word in words)
                patterns.setdefault((slots, gaps), Pattern(slots, gaps, spelling))
    longest_first = tuple(sorted(patterns.values(), key=lambda pattern: -len(pattern.slots)))
    return Target(name or spellings[0], tuple(spellings), longest_first)


def _slot(word: str, lexicon: Lexicon, with_class: bool = True, inflected: bool = True) -> Slot:
    match = _WITH_CLASS.fullmatch(word) if with_class else None
    word, kind = (match[1], TARGET_SUFFIXES[match[2].lower()]) if match else (word, None)
    spelt = lexicon.spell(word)
    if any(mark in word for mark in _WILDCARDS):
        return Slot(spelt, kind, frozenset(), frozenset(), wildcard(spelt))
    spellings = lexicon.spellings(word)
    inflections = frozenset().union(*map(lexicon.inflections, spellings if inflected else ()))
    return Slot(spelt, kind, spellings, inflections)


def wildcard(spelling: str) -> re.Pattern[str]:
    """The pattern in which * is any letters and ? is one. Either sigma matches the other."""
    pattern = fnmatch.translate(spelling.replace("[", "[[]"))
    return re.compile(re.sub("[σς]", "[σς]", pattern))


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
