"""The uses and context words that the user asked to leave out: listed forms, and names."""

import re
from collections.abc import Mapping

from disc_jax.corpus.documents import Token
from disc_jax.corpus.inputs.word_lists import given_exclusions
from disc_jax.corpus.options import Options
from disc_jax.corpus.text import spelling
from disc_jax.corpus.text.lexicon import Entry, Lexicon
from disc_jax.corpus.text.targets import wildcard
from disc_jax.corpus.text.tokenizing import Passage, form_of

EXCLUDED, NAMES = "as `exclude` asks", "proper names"
AS_NAMES = f"as {NAMES}"
_SENTENCE_BREAK = re.compile(r"[.!?:\"“„«‘]|--|—")
_TITLE = re.compile(r"[A-Z]|Mrs?|Ms|Messrs|Dr|St|Gen|Col|Capt|Gov|Sen|Rev|Hon|Prof|Mme|Mlle|Sra?")


def _pattern(word: str, lexicon: Lexicon) -> tuple[re.Pattern[str], bool]:
    """An excluded word's pattern, and whether case counts: Banks does not exclude banks."""
    by_case = word != word.lower()
    return wildcard(spelling.normalize(word) if by_case else lexicon.spell(word)), by_case


class Unwanted:
    def __init__(self, options: Options, lexicon: Lexicon, entries: Mapping[Token, Entry]) -> None:
        self._entries, self._drops_names = entries, options.drop_names
        self._reads_capitals = not lexicon.morphology.capital_nouns
        self._exclusions = [
            [_pattern(word, lexicon) for word in re.split(r"[\s-]+", phrase.strip())]
            for phrase in given_exclusions(options)
        ]
        self.is_active = bool(self._exclusions or self._drops_names)

    @property
    def reach(self) -> int:
        """The most words that it looks at."""
        return max(map(len, self._exclusions), default=1)

    def reason(self, passage: Passage, start: int, end: int, is_named: bool) -> str | None:
        """Why this use is not wanted. A target that `is_named` has a capital itself."""
        for words in self._exclusions:
            first, stop = max(start - len(words) + 1, 0), len(passage.words) - len(words) + 1
            if any(self._holds(words, passage, place) for place in range(first, min(end, stop))):
                return EXCLUDED
        return AS_NAMES if not is_named and self.is_name(passage, start) else None

    def _holds(self, words: list[tuple[re.Pattern[str], bool]], passage: Passage, at: int) -> bool:
        for place, (pattern, by_case) in enumerate(words, at):
            token = passage.words[place]
            entry = self._entries[token]
            forms = [spelling.normalize(form_of(token))] if by_case else [entry.written, entry.form]
            if not any(map(pattern.fullmatch, forms)):
                return False
        return True

    def is_name(self, passage: Passage, position: int) -> bool:
        """Whether to drop a word as a name: by its tag, or by a capital within a sentence."""
        token = passage.words[position]
        tagged = self._entries[token].is_proper
        if not self._drops_names or tagged is not None:
            return self._drops_names and bool(tagged)
        if not (self._reads_capitals and position and form_of(token)[:2].istitle()):
            return False
        gap, before = passage.gaps[position], form_of(passage.words[position - 1])
        is_after_title = gap.strip() == "." and bool(_TITLE.fullmatch(before))
        return is_after_title or not _SENTENCE_BREAK.search(gap)
