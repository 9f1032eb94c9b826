"""The forms that look like a target and were not taken: the net under every lemmatiser."""

import bisect
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from disc_jax.corpus.extraction.uses import Uses
from disc_jax.corpus.log import Log
from disc_jax.corpus.text.lexicon import Entry, Lexicon
from disc_jax.corpus.text.spelling import without_accents
from disc_jax.corpus.text.targets import Target
from disc_jax.phrasing import count, tally

_MANY, _FEWEST = 0.04, 3  # as a share of all that may be uses, and as a number
_LONGEST_ENDING = 6
_SHORTEST_FOR_SLIPS = 4
_SHOWN = 10
_OFTEN_SWAPPED = str.maketrans("vjyk", "uiic")


def _outline(form: str) -> str:
    return (form if form.isascii() else without_accents(form)).casefold().translate(_OFTEN_SWAPPED)


class NearForms:
    """The forms of a corpus, in an order in which those near a target are quickly found."""

    def __init__(self, counted: Iterable[tuple[Entry, int]], lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        self._seen: Counter[str] = Counter()
        self.entries: dict[str, Entry] = {}
        for entry, seen in counted:
            if entry.names and entry.dropped is None:
                self._seen[entry.written] += seen
                self.entries.setdefault(entry.written, entry)
        self._by_outline: defaultdict[str, list[str]] = defaultdict(list)
        for form in self._seen:
            self._by_outline[_outline(form)].append(form)
        self._forwards = sorted(self._by_outline)
        self._backwards = sorted(outline[::-1] for outline in self._by_outline)

    def report(self, target: Target, uses: Uses, log: Log) -> None:
        slots = [p.slots[0] for p in target.patterns if len(p.slots) == 1 and not any(p.symbols)]
        words = {slot.spelling for slot in slots if not slot.wildcard}
        taken = {*uses.forms, *(form for forms in uses.unwanted.values() for form in forms)}
        doubtful, others = Counter[str](), Counter[str]()
        for word in words:
            for form, may_be_a_use in self._near(word):
                # A form that has the target's lemma was passed over for its part of speech.
                if form not in taken and words.isdisjoint(self.entries[form].names):
                    (doubtful if may_be_a_use else others)[form] = self._seen[form]
        if near := doubtful | others:
            log.note(f"Near forms that were not taken: {tally(near, _SHOWN)}.")
        if doubtful.total() >= max(_MANY * (uses.found + doubtful.total()), _FEWEST):
            log.warn(
                f"Beside the {count(uses.found, 'use')} of {target.name!r}, {doubtful.total():,} "
                f"words that may be forms of it were not taken: {tally(doubtful, _SHOWN)}. Add any "
                "that are to the `target`, or to a table of `spellings`."
            )

    def _near(self, word: str) -> Iterator[tuple[str, bool]]:
        """Each form, and whether it may be the word itself and not another that is like it."""
        own = _outline(word)
        stem = own[: len(own) - (len(own) > 4) - (len(own) > 6)]
        longest = len(own) + min(_LONGEST_ENDING, len(own))
        inflected = {o for o in _beginning_with(stem, self._forwards) if len(o) <= longest}
        compounds, slips = set[str](), set[str]()
        if len(own) >= _SHORTEST_FOR_SLIPS:
            # One slip leaves one half or the other as it was.
            ends = (o[::-1] for o in _beginning_with(own[len(own) // 2 :][::-1], self._backwards))
            alike = {*_beginning_with(own[: len(own) // 2], self._forwards), *ends}
            compounds = {o for o in alike if o.endswith(own) and len(o) > len(own) + 2}
            slips = set(filter(_one_slip_from(own).fullmatch, alike))
        for outline in inflected | compounds | slips:
            for form in self._by_outline[outline]:
                is_strange = self._is_strange(self.entries[form])
                if outline in inflected and (is_strange or outline.startswith(own)):
                    yield form, is_strange or self._is_misfiled(self.entries[form], word)
                elif outline in compounds or is_strange:
                    yield form, outline in slips

    def _is_strange(self, entry: Entry) -> bool:
        """Nothing accounts for it as another word."""
        if not entry.is_guessed:
            return entry.word == entry.form and entry.word_class is None
        if entry.word != entry.form or self._lexicon.knows(entry.form):
            return False
        return not self._lexicon.morphology.is_attested(entry.form)

    @staticmethod
    def _is_misfiled(entry: Entry, word: str) -> bool:
        """It adds an ending to the target, yet was put under a lemma that is no longer."""
        return entry.is_guessed and entry.form.startswith(word) and len(entry.word) <= len(word)


def _beginning_with(start: str, ordered: list[str]) -> list[str]:
    first = bisect.bisect_left(ordered, start)
    return ordered[first : bisect.bisect_left(ordered, start + "\U0010ffff", first)]


def _one_slip_from(word: str) -> re.Pattern[str]:
    """With one letter added, changed or lost."""
    parts = [
        (re.escape(word[:i]), re.escape(word[i : i + 1]), re.escape(word[i + 1 :]))
        for i in range(len(word) + 1)
    ]
    return re.compile("|".join(f"{a}(?:.{b}|.?){c}" for a, b, c in parts))
