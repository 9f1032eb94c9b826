"""Pieces of a document as words and the gaps between them."""

import functools
import re
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import regex

from disc_jax.corpus.documents import Piece, Token
from disc_jax.corpus.languages import ELIDING, UNSPACED
from disc_jax.corpus.segmenters import Segmenter
from disc_jax.corpus.text.apparatus import without_insertions
from disc_jax.corpus.text.line_ends import LineEnds
from disc_jax.corpus.text.markup import without_markup
from disc_jax.corpus.text.private_letters import spelt_out
from disc_jax.errors import InputError
from disc_jax.phrasing import quote

MASK = "@"  # COHA hides a word behind each, so each takes a place in a window
ILLEGIBLE = "\ua78f"  # a dot that counts as a letter, so that "ban·" is not a use of "ban"
ADDRESS = re.compile(
    r"((?<![\w.@/-])(?:(?:https?|ftp)://|www\d?\.|[\w.+-]{1,64}@(?=[\w-]+\.\w)"
    r"|(?:[\w-]{1,63}\.){1,5}(?:(?=(?:com|org|edu|gov|net)\b)|(?=[a-z]{2}/\w)))"
    r"[^\s<>\"“”\u3000-\u9fff\uff00-\uffef]*[\w/](?<![\u3000-\u9fff]))"
)
_SIGNS_OF_ADDRESS = ("://", "www", "@", ".com", ".org", ".edu", ".gov", ".net", ".ly/", ".co/")

_UNSPACED_SCRIPTS = r"\p{Han}\p{Hiragana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
# Marks and invisible characters belong to the letter before them.
_ATTACHED = r"\p{M}\p{Default_Ignorable_Code_Point}ﾞﾟ"
_HAS_LETTER_OR_DIGIT = regex.compile(r"[\p{L}\p{N}]")
# As in C++, C# and a dictionary's dico#2.
_SUFFIX = r"(?:(?=[#+])(?<![0-9])(?:#[0-9]{0,2}|\+\+)(?![\w#+]))?"
# The same words as `_word_pattern` finds in plain Latin and Cyrillic text, but faster.
_PLAIN = "0-9A-Za-zª²³µ¹º¼-¾À-ÖØ-öø-ɏЀ-ҁ"
_NOT_PLAIN = re.compile("[^\0-¬®-ɏ\u0300-\u036fЀ-ҁ\u2010-\u2029\u202f-\u205f⸗]")
# A word goes on across the brackets of an editor, but not into a note's number, name or [sic].
_RESTORED = r"(?<![0-9])(?!\[sic\]|.[A-Z][a-z]|.[0-9])"
_SQUARE_IN_A_WORD = re.compile(r"[\[\]](?<=\w{3}.)\w{3}")
_TWO_WORDS = re.compile(r"(\w{3,})([\[\]])(\w{3,})(\]?)")
_MIDDLE_DOT = "(?<=[lL])[·•‧](?=[lL])"  # of Catalan


def _going_on(run: str, joiner: str) -> str:
    """What may follow the first letters of a word. The first test spares most words the rest."""
    bracketed = "|".join(rf"\{a}{run}\{b}" for a, b in ("[]", "()", "<>", "⟨⟩"))
    restored = rf"{_RESTORED}(?:(?:{bracketed})(?:{run})?|[\[\]⟨⟩]{run})"
    return rf"(?:(?=[^ ][^ ])(?:(?:{joiner}|{_MIDDLE_DOT}){run}|{restored}))*+"


_PLAIN_RUN = f"[{_PLAIN}][{_PLAIN}\u0300-\u036f]*+"
_PLAIN_ON = _going_on(_PLAIN_RUN, "[_'’]|(?<=[0-9])[.,](?=[0-9])")
_PLAIN_WORD = re.compile(rf"({_PLAIN_RUN}(?:(?= )|{_PLAIN_ON}{_SUFFIX})|@(?= @)|@(?<=@ @))")
_KATAKANA, _HIRAGANA = regex.compile(r"\p{Katakana}"), regex.compile(r"\p{Hiragana}")
_CLOSING = frozenset(".,;:!?)]}»”’·;…")


class Passage(NamedTuple):
    """`gaps[i]` is the text before `words[i]`, and the last gap follows the last word."""

    words: list[Token]
    gaps: list[str]


@functools.cache
def _word_pattern(language: str, cuts_katakana: bool = False) -> regex.Pattern[str]:
    letter = r"\p{L}\p{N}"
    single = ""
    if language in UNSPACED:
        scripts = _UNSPACED_SCRIPTS + (r"\p{Katakana}ーｰ" if cuts_katakana else "")
        letter = rf"[{letter}]--[{scripts}]"
        single = rf"[[{scripts}]&&[\p{{L}}\u2f00-\u2fdf]][{_ATTACHED}]*|"
    run = rf"[{letter}][[{letter}]{_ATTACHED}]*+"
    apostrophe = "['’᾽᾿]"
    elides = language in ELIDING
    joiner = rf"(?:[_״]|(?<=\d)[.,](?=\d){'' if elides else '|' + apostrophe})"
    if elides:
        ending = rf"(?:{apostrophe}(?=\p{{L}}))?"
    else:
        ending = rf"(?:{apostrophe}(?<=\p{{Greek}}\p{{M}}*.))?"
    word = rf"{single}{run}(?:(?= )|{_going_on(run, joiner)}{ending}{_SUFFIX})"
    return regex.compile(rf"({word}|@(?= @)|@(?<=@ @))", regex.V1)


class Tokenizer:
    """Cuts text into words. `knows` asks the language's dictionary, if it has one."""

    def __init__(
        self,
        language: str,
        custom: Callable[[str], Iterable[Any]] | None,
        knows: Callable[[str], bool] | None = None,
    ) -> None:
        self.line_ends = LineEnds(knows)
        self._language, self._knows = language, knows
        self._has_shortcut = language not in ELIDING
        self._custom = custom
        self.met_markup = False
        self.left_out: Counter[str] = Counter()

    def __call__(self, piece: Piece) -> Passage:
        if not isinstance(piece, str):
            return _from_tokens(piece)
        cleaned = without_markup(piece)
        self.met_markup |= cleaned != piece
        cleaned = spelt_out(without_insertions(cleaned, self.left_out), ILLEGIBLE)
        piece = self.line_ends.rejoined(cleaned)
        if isinstance(self._custom, Segmenter):
            return _in_place(self._custom(piece), piece)
        if self._custom is not None:
            return _from_tokens(self._custom_tokens(piece) if piece.strip() else [])
        if not any(sign in piece for sign in _SIGNS_OF_ADDRESS):
            parts = self._parts(piece)
        else:  # an address is one token, which is then dropped and counted
            parts = []
            for number, stretch in enumerate(ADDRESS.split(piece)):
                parts += [stretch] if number % 2 else self._parts(stretch)
        if self._knows and "]" in piece and _SQUARE_IN_A_WORD.search(piece):
            parts = self._parted_at_brackets(parts)
        return Passage(parts[1::2], parts[::2])

    def _parted_at_brackets(self, parts: list[str]) -> list[str]:
        """Part a token at a bracket if both halves are words and the whole is none."""
        assert self._knows is not None
        parted = parts[:1]
        for word, gap in zip(parts[1::2], parts[2::2], strict=True):
            found = None if word.isalnum() else _TWO_WORDS.fullmatch(word)
            if found and all(map(self._knows, found.group(1, 3))) and not self._knows(word):
                parted += [*found.group(1, 2, 3), found[4] + gap]
            else:
                parted += [word, gap]
        return parted

    def _parts(self, text: str) -> list[Any]:
        """Gaps and words in turn."""
        if self._has_shortcut and (text.isascii() or not _NOT_PLAIN.search(text)):
            return _PLAIN_WORD.split(text)
        if self._language not in UNSPACED or not _KATAKANA.search(text):
            return _word_pattern(self._language).split(text)
        # A run of katakana is a word, but in older prose it also does all the work of hiragana.
        parts = [""]
        for sentence in re.split(r"(?<=[。\n])", text):
            cuts_katakana = not _HIRAGANA.search(sentence)
            first, *rest = _word_pattern(self._language, cuts_katakana).split(sentence)
            parts[-1] += first
            parts += rest
        return parts

    def _custom_tokens(self, text: str) -> list[Token]:
        assert self._custom is not None
        tokens = self._custom(text)
        tokens = getattr(tokens, "words", tokens)  # a CLTK document
        if isinstance(tokens, str) or not hasattr(tokens, "__iter__"):
            raise InputError(f"`tokenizer` gave {quote(tokens)}. It must give a list of tokens.")
        return [as_token(token) for token in tokens]


def as_token(value: Any) -> Token:
    """A string, a (form, lemma, tag) tuple, or a token of spaCy, Stanza or CLTK."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, tuple | list):
        fields = [*value, None, None][:3] if len(value) <= 3 else [None]
    else:
        fields = [
            next((text for name in names if isinstance(text := getattr(value, name, 0), str)), None)
            for names in [("text", "string"), ("lemma_", "lemma"), ("pos_", "upos")]
        ]
    if not isinstance(fields[0], str) or not all(isinstance(f, str | None) for f in fields):
        raise InputError(
            f"{quote(value)} is not a token. Give a word, or a tuple of form, lemma and tag."
        )
    return fields[0], fields[1] or None, fields[2] or None


def form_of(token: Token) -> str:
    return token if isinstance(token, str) else token[0]


def _in_place(tokens: Iterable[Token], text: str) -> Passage:
    """A passage with the text's spacing, from tokens that were cut out of that text."""
    passage, done = Passage([], []), 0
    for token in tokens:
        form = form_of(token)
        if _HAS_LETTER_OR_DIGIT.search(form) and (start := text.find(form, done)) >= 0:
            passage.words.append(token)
            passage.gaps.append(text[done:start])
            done = start + len(form)
    passage.gaps.append(text[done:])
    return passage


def _from_tokens(tokens: Iterable[Token]) -> Passage:
    """A passage from bare tokens. Punctuation takes no place in a window, so it joins the gaps."""
    words: list[Token] = []
    gaps = []
    gap = ""
    for token in tokens:
        form = token if isinstance(token, str) else token[0]
        if form.isalnum() or form == MASK or _HAS_LETTER_OR_DIGIT.search(form):
            words.append(token)
            gaps.append(gap + " ")
            gap = ""
        else:
            gap += form if form in _CLOSING else " " + form
    return Passage(words, [*gaps, gap])
