"""Verbs whose particle stands apart at the end of their clause, as in "es fängt morgen an"."""

import functools
import re
from itertools import compress

from disc_jax.corpus.documents import APART, Token
from disc_jax.corpus.text.lexicon import Lexicon
from disc_jax.corpus.text.tokenizing import Passage, form_of

_FARTHEST = 40  # words from a verb to its particle
_CLAUSE_END = re.compile(r"[,.;:!?()\"“”„«»–—/]")
_SENTENCE_END = re.compile(r"[.;:!?]")
_BEFORE_NO_FINITE_VERB = ("zu", "te", "de", "een")


class Particles:
    """Joins a verb and its particle, if the dictionary has the whole verb."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._lexicon, self._morphology = lexicon, lexicon.morphology
        self._whole_verb = functools.lru_cache(100_000)(self._look_up)
        self._followers = self._morphology.after_particles
        self.joined = 0

    def join(self, passage: Passage) -> Passage:
        """The same words, with each such verb under the lemma that has its particle."""
        words, particles = passage.words, self._morphology.particles
        if not particles or not words:
            return passage
        forms = words if set(map(type, words)) == {str} else list(map(form_of, words))
        gaps, followers, last = passage.gaps, self._followers, len(words) - 1
        for at in compress(range(len(words)), map(particles.__contains__, forms)):
            may_end = at == last or gaps[at + 1] != " " or forms[at + 1] in followers
            if may_end and self._ends_clause(passage, at):
                self._join_one(passage, at)
        return passage

    def _ends_clause(self, passage: Passage, at: int) -> bool:
        """Whether this particle ends its clause. If not, it is a preposition."""
        gap, after = passage.gaps[at + 1], [*map(form_of, passage.words[at + 1 : at + 3])]
        # Two particles with a word between them are an idiom, as in "ab und zu".
        particles, before = self._morphology.particles, passage.words[max(at - 2, 0) : at]
        if not after or (gap != " " and _CLAUSE_END.search(gap)):
            return not (before[1:] and self._is_idiom(*map(form_of, before)))
        return after[0] in self._followers and not (after[1:] and after[1] in particles)

    def _is_idiom(self, first: str, link: str) -> bool:
        return first in self._morphology.particles and link in self._followers

    def _join_one(self, passage: Passage, at: int) -> None:
        words, gaps = passage
        for place in range(at - 1, max(at - _FARTHEST, 0) - 1, -1):
            gap, form = gaps[place + 1], form_of(words[place])
            if gap != " " and _SENTENCE_END.search(gap) and not form.isdigit():  # as in "am 3. Mai"
                return
            # Within a clause, a capital marks a noun.
            if place and form[0].isupper() and not _CLAUSE_END.search(gaps[place]):
                continue
            verb = self._whole_verb(words[place], form_of(words[at]))
            if verb and not (place and form_of(words[place - 1]) in _BEFORE_NO_FINITE_VERB):
                words[place] = form, verb, APART
                self.joined += 1
                return

    def _look_up(self, token: Token, particle: str) -> str | None:
        if not isinstance(token, str) and token[2] == APART:
            return None
        entry = self._lexicon.entry(token.lower() if isinstance(token, str) else token)
        # An article can look like a verb: "ein" like "einen", and "meinen" like itself.
        if entry.dropped and entry.word not in self._morphology.auxiliaries:
            return None
        if entry.word_class not in (None, "verb"):
            return None
        return self._morphology.with_particle(particle, entry.form.lower(), entry.word.lower())
