"""Words that a printer broke at the end of a line."""

import functools
import re
from collections.abc import Callable

from disc_jax.corpus.documents import BREAK_MARKS

_LETTERS = r"[^\W\d_][^\W\d_\u0300-\u036f]*(?:[\u0300-\u036f]+[^\W\d_]*)*"
_BREAK = f"[{BREAK_MARKS}]"
_GAP = re.compile(rf"({_BREAK}\s*)")
_FIRST_PART = re.compile(rf"{_LETTERS}$")
_LONGEST_PART = 40


@functools.cache
def _broken(marks: str) -> re.Pattern[str]:
    """A broken word from its mark on. The marks are far quicker to seek than its start."""
    rest = rf"(?<=[\w\u0300-\u036f].)\s+{_LETTERS}(?:{_BREAK}\s+{_LETTERS}){{0,9}}"
    with_no_gap = r"|¬(?<=\w.)(?=\w)" if "¬" in marks else ""
    return re.compile(f"[{marks}]{rest}{with_no_gap}")


class LineEnds:
    def __init__(self, knows: Callable[[str], bool] | None) -> None:
        self._knows = knows
        self.joined = 0

    def rejoined(self, text: str) -> str:
        marks = "".join(mark for mark in BREAK_MARKS if mark in text)
        return _broken(marks).sub(self._mended, text) if marks else text

    def _mended(self, found: re.Match[str]) -> str:
        before = _FIRST_PART.search(
            found.string[max(found.start() - _LONGEST_PART, 0) : found.start()]
        )
        pieces = _GAP.split(found[0])
        parts, gaps = [before[0] if before else "", *pieces[2::2]], pieces[1::2]
        if not before or not self._is_one_word(parts, gaps):
            return found[0]
        self.joined += 1
        return "".join(parts[1:])

    def _is_one_word(self, parts: list[str], gaps: list[str]) -> bool:
        """Whether to join the parts. For a hyphen, as in savings-bank, the dictionary decides."""
        if all(gap[0] in "¬\xad" for gap in gaps):
            return True
        whole = "".join(parts)
        if not (whole[1:].islower() or whole.isupper()):
            return False
        if self._knows and self._knows(whole):
            return True
        # With its line end lost, only a known word tells a break from a dash.
        at_line_ends = all("\n" in gap and gap[0] != "=" for gap in gaps)
        words = [part for part in parts if len(part) > 1]  # dictionaries leave out single letters
        return at_line_ends and not (self._knows and all(map(self._knows, words)))
