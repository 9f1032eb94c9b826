"""The forms that look like a target and were not taken, in case the lemmatiser missed them.

It knows no language. A form is near if it holds the target, with letters before or after it, or is
a slip or two from it. It may be a use if nothing accounts for it as another word.
"""

import enum
import functools
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import regex
from rapidfuzz import process
from rapidfuzz.distance import OSA, Hamming, LCSseq

from disc_jax.corpus.extraction.uses import Uses
from disc_jax.corpus.log import Log
from disc_jax.corpus.text.lexicon import Entry, Lexicon
from disc_jax.corpus.text.targets import Target
from disc_jax.phrasing import count, tally

# As shares of all that may be uses, the close forms and all the doubtful ones that need a warning.
_MANY_CLOSE, _FEWEST_CLOSE, _MANY = 0.04, 3, 0.1
_FEWEST_BESIDE_ONE = 4
_LONGEST_PREFIX, _LONGEST_ENDING, _LONGEST_OF_BOTH = 4, 6, 3
_SHORTEST_FOR_A_SLIP, _SHORTEST_FOR_TWO, _LONG = 3, 4, 6
_COMMONEST_FORMS = 6  # of the target, whose slips are sought too
_SHOWN = 10
_OFTEN_SWAPPED, _FINAL_SHAPES = str.maketrans("vjykf", "uiics"), str.maketrans("ךםןףץ", "כמנפצ")
_NO_LETTER = regex.compile(r"[\p{Mn}\p{Cf}]")


class _Doubt(enum.IntEnum):
    ANOTHER_WORD = 0
    REMOTE = 1
    CLOSE = 2


def _bare(form: str) -> str:
    """Its letters alone, with no accent, final shape or capital."""
    if form.isascii():
        return form.lower()
    letters = _NO_LETTER.sub("", unicodedata.normalize("NFKD", form))
    return letters.casefold().translate(_FINAL_SHAPES)


def _outline(form: str) -> str:
    return _bare(form).translate(_OFTEN_SWAPPED)


class NearForms:
    def __init__(self, counted: Iterable[tuple[Entry, int]], lexicon: Lexicon) -> None:
        self._lexicon = lexicon
        self._seen, self._with_capital = Counter[str](), Counter[str]()
        self.entries: dict[str, Entry] = {}
        for entry, seen in counted:
            form = entry.written
            if entry.dropped is None and entry.names and not form[:2].isdigit():
                self._seen[form] = self._seen.get(form, 0) + seen
                if entry.has_capital:
                    self._with_capital[form] = self._with_capital.get(form, 0) + seen
                self.entries.setdefault(form, entry)
        self._by_outline: defaultdict[str, list[str]] = defaultdict(list)
        for form in self._seen:
            self._by_outline[_outline(form)].append(form)
        self._outlines = list(self._by_outline)
        self._is_strange = functools.cache(self._judge_strange)

    def report(self, target: Target, uses: Uses, log: Log) -> None:
        slots = [p.slots[0] for p in target.patterns if len(p.slots) == 1 and not any(p.symbols)]
        words = {slot.spelling for slot in slots if not slot.wildcard}
        taken = {*uses.forms, *(form for forms in uses.unwanted.values() for form in forms)}
        common_forms = [form for form, _ in uses.forms.most_common(_COMMONEST_FORMS)]
        doubts: dict[str, _Doubt] = {}
        for word in words:
            for form, doubt in self._near(word, common_forms):
                # A form that has the target's lemma was passed over for its part of speech.
                if form not in taken and words.isdisjoint(self.entries[form].names):
                    doubts[form] = max(doubt, doubts.get(form, doubt))
        if not self._are_capitals(common_forms):
            doubts |= {form: _Doubt.ANOTHER_WORD for form in doubts if self._are_capitals([form])}
        near, doubtful, close = (
            Counter({form: self._seen[form] for form, doubt in doubts.items() if doubt >= least})
            for least in _Doubt
        )
        if near:
            log.note(f"Near forms that were not taken: {tally(near, _SHOWN)}.")
        if _are_many(close.total(), doubtful.total(), uses.found):
            log.warn(
                f"Beside the {count(uses.found, 'use')} of {target.name!r}, some words that may be "
                f"forms of it were not taken: {tally(doubtful, _SHOWN)}. That is "
                f"{doubtful.total():,} in all. Add any that are to the `target`, or to a table of "
                "`spellings`."
            )

    def _are_capitals(self, forms: list[str]) -> bool:
        """Whether these mostly have a capital, as names do."""
        return 2 * sum(self._with_capital[f] for f in forms) > sum(self._seen[f] for f in forms)

    def _near(self, word: str, common_forms: list[str]) -> Iterator[tuple[str, _Doubt]]:
        lent = sorted(self._lexicon.morphology.borrowed(word) & self._seen.keys())
        yield from ((form, _Doubt.ANOTHER_WORD) for form in lent)
        sought, known = _outline(word), [*map(_bare, [word, *common_forms])]
        slips = sum(len(sought) >= length for length in (_SHORTEST_FOR_A_SLIP, _SHORTEST_FOR_TWO))
        least = max(len(sought) - slips, 1)
        alike = process.extract(
            sought, self._outlines, scorer=LCSseq.similarity, score_cutoff=least, limit=None
        )
        stem, longest = _stem(sought), max(map(len, known)) + 2
        for outline, _, _ in alike:
            if len(outline) > longest and stem not in outline:
                continue
            holds_it = sought in outline and (outline == sought or _is_at_an_end(sought, outline))
            for form in self._by_outline[outline]:
                entry, closeness = self.entries[form], _Doubt.ANOTHER_WORD
                if self._is_strange(form):
                    closeness = (
                        _Doubt.CLOSE if outline == sought else _closeness(_bare(form), known)
                    )
                if closeness == _Doubt.REMOTE and self._is_likely_another(entry, stem):
                    closeness = _Doubt.ANOTHER_WORD
                if closeness:
                    yield form, closeness
                elif holds_it:
                    yield form, self._despite_its_lemma(entry, word, outline == sought)

    def _judge_strange(self, form: str) -> bool:
        """Whether nothing accounts for a form as another word."""
        entry = self.entries[form]
        if entry.is_guessed:
            return not self._is_attested(entry)
        # A tagger that does not know a word gives the form as its lemma.
        can_check = self._lexicon.morphology.has_dictionary
        is_doubted = entry.word_class is None or (can_check and not self._is_attested(entry))
        return entry.word == entry.form and is_doubted

    def _is_attested(self, entry: Entry) -> bool:
        bare = entry.form.removesuffix("'s")
        return self._lexicon.morphology.is_attested(bare) or self._lexicon.knows(bare)

    def _is_likely_another(self, entry: Entry, stem: str) -> bool:
        """Whether a remote form is another word. The dictionary or a guessed lemma is enough."""
        has_other_lemma = entry.word != entry.form and stem not in _outline(entry.word)
        return has_other_lemma or self._is_attested(entry)

    def _despite_its_lemma(self, entry: Entry, word: str, is_spelt_alike: bool) -> _Doubt:
        """The doubt about a form that is filed under another lemma, which may be the wrong one."""
        if is_spelt_alike and self._lexicon.has_long_s and "f" in entry.written:
            return _Doubt.CLOSE  # as "fame" may be "same"
        if entry.is_guessed and entry.form.startswith(word) and len(entry.word) <= len(word):
            return _Doubt.CLOSE
        return _Doubt.ANOTHER_WORD


def _are_many(close: int, doubtful: int, found: int) -> bool:
    if doubtful == 1 and found < _FEWEST_BESIDE_ONE:  # then the summary's list is as plain
        return False
    many_are_close = close >= max(_MANY_CLOSE * (found + close), _FEWEST_CLOSE)
    return many_are_close or doubtful > _MANY * (found + doubtful)


def _stem(word: str) -> str:
    """The word without what may be its ending."""
    if len(word) > 6:
        return word[:-2]
    return word[:-1] if len(word) > 4 else word


def _closeness(form: str, known: list[str]) -> _Doubt:
    """How like the target a form is. `known` has the target first, and then its other forms."""
    word = known[0]
    if form.startswith(_stem(word)) and len(form) <= len(word) + min(_LONGEST_ENDING, len(word)):
        return _Doubt.CLOSE
    slips = min(OSA.distance(form, each) for each in known)
    if len(word) >= _SHORTEST_FOR_TWO and slips == 1:
        return _Doubt.CLOSE
    changed = min((Hamming.distance(form, k) for k in known if len(k) == len(form)), default=9)
    is_remote = (
        (len(word) >= _SHORTEST_FOR_A_SLIP and slips <= 1)
        or (len(word) >= _SHORTEST_FOR_TWO and changed <= 2)
        or (len(word) >= _LONG and slips <= 2)
        or _with_affixes(word).fullmatch(form)
    )
    return _Doubt.REMOTE if is_remote else _Doubt.ANOTHER_WORD


@functools.lru_cache(64)
def _with_affixes(word: str) -> regex.Pattern[str]:
    """The word after a prefix, or between two affixes, or with one and a changed letter."""
    short = f".{{1,{min(_LONGEST_OF_BOTH, max(len(word) - 1, 1))}}}"
    ways = [
        f".{{1,{_LONGEST_PREFIX}}}{regex.escape(word)}",
        f"{short}(?:{regex.escape(word)}|{regex.escape(_stem(word))}){short}",
    ]
    if len(word) > _SHORTEST_FOR_TWO:
        changed = "|".join(
            f"{regex.escape(word[:at])}.{regex.escape(word[at + 1 :])}" for at in range(len(word))
        )
        ways += [f".{{1,2}}(?:{changed})", f"(?:{changed}).{{1,2}}"]
    return regex.compile("|".join(ways))


def _is_at_an_end(word: str, outline: str) -> bool:
    """Whether a word opens or closes a derivative. A short one closes many by chance."""
    if outline.startswith(word):
        return len(outline) <= len(word) + min(_LONGEST_ENDING, len(word))
    return (
        outline.endswith(word)
        and len(word) >= _SHORTEST_FOR_A_SLIP
        and len(outline) > len(word) + 1
    )
