"""The uses and context words that the user asked to leave out: listed forms, and names."""

import re
from collections.abc import Mapping

from disc_jax.corpus.documents import Token
from disc_jax.corpus.inputs.word_lists import own_exclusions
from disc_jax.corpus.options import Options
from disc_jax.corpus.text import spelling
from disc_jax.corpus.text.lexicon import Entry, Lexicon
from disc_jax.corpus.text.targets import wildcard
from disc_jax.corpus.text.tokenizing import Passage, form_of

EXCLUDED, NAMES = "as `exclude` asks", "proper names"
AS_NAMES = f"as {NAMES}"
_SENTENCE_BREAK = re.compile(r"[.!?:\"“„«‘]|--|—")
_TITLE = re.compile(r"[A-Z]|Mrs?|Ms|Messrs|Dr|St|Gen|Col|Capt|Gov|Sen|Rev|Hon|Prof|Mme|Mlle|Sra?")


class Unwanted:
    def __init__(self, options: Options, lexicon: Lexicon, entries: Mapping[Token, Entry]) -> None:
        self._entries, self._drops_names = entries, options.drop_names
        self._reads_capitals = not lexicon.morphology.capital_nouns
        # One that has a capital excludes only what is written so, as Banks does not exclude banks.
        self._exclusions = [
            [
                (wildcard(spelling.normalize(w)), True)
                if w != w.lower()
                else (wildcard(lexicon.spell(w)), False)
                for w in re.split(r"[\s-]+", phrase.strip())
            ]
            for phrase in own_exclusions(options)
        ]
        self.is_active = bool(self._exclusions or self._drops_names)

    @property
    def reach(self) -> int:
        """The most words that it looks at."""
        return max(map(len, self._exclusions), default=1)

    def reason(self, passage: Passage, start: int, end: int, is_named: bool) -> str | None:
        """Why this use is not wanted. A target that `is_named` has a capital itself."""
        for words in self._exclusions:
            places = range(
                max(start - len(words) + 1, 0), min(end, len(passage.words) - len(words) + 1)
            )
            if any(self._holds(words, passage, place) for place in places):
                return EXCLUDED
        return AS_NAMES if not is_named and self.is_name(passage, start) else None

    def _holds(self, words: list[tuple[re.Pattern[str], bool]], passage: Passage, at: int) -> bool:
        for (pattern, by_case), token in zip(
            words, passage.words[at : at + len(words)], strict=True
        ):
            entry = self._entries[token]
            forms = [spelling.normalize(form_of(token))] if by_case else [entry.written, entry.form]
            if not any(map(pattern.fullmatch, forms)):
                return False
        return True

    def is_name(self, passage: Passage, position: int) -> bool:
        """By its tag, or else by a capital that does not begin a sentence."""
        token = passage.words[position]
        tagged = self._entries[token].is_proper
        if not self._drops_names or tagged is not None:
            return self._drops_names and bool(tagged)
        if not (self._reads_capitals and position and form_of(token)[:2].istitle()):
            return False
        gap, before = passage.gaps[position], form_of(passage.words[position - 1])
        return not _SENTENCE_BREAK.search(gap) or (
            gap.strip() == "." and bool(_TITLE.fullmatch(before))
        )
