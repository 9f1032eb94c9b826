"""What every reader yields."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

# A bare form, or a form with its lemma and its tag where they are known.
Token = str | tuple[str, str | None, str | None]
# Running text, or tokens. A piece of running text ends between words.
Piece = str | list[Token]
# The left context, the hit and the right. With None for the hit, it is the nearest use of the word.
Marked = tuple[Piece, Piece | None, Piece]

LONGEST_PIECE = 5000  # tokens, so that a long document streams
BREAK_MARKS = "-‐¬⸗=\xad"  # what a printer puts where a word is broken at a line end
UNDATED = "undated"  # as a date, for a text that its file's name must not date
READY = "ready"  # the tag of a token that is modelled as it stands, even if it is a number
APART = "verb apart"  # the tag of a verb whose lemma has a particle that stands elsewhere


@dataclass(slots=True)
class Document:
    """A stretch of text that no window may leave."""

    where: str  # for messages, such as "letters.csv, row 12"
    body: Iterable[Piece] = ()
    date: Any = None
    period: str | None = None  # where the format names periods itself
    genre: Any = None
    id: Any = None
    is_row: bool = False  # whether `id` is only the number of its row in a table
    label: Any = None
    extra: Mapping[str, Any] = field(default_factory=dict)
    # Those of the columns above that have names of their own, for `where`.
    named: Mapping[str, Any] = field(default_factory=dict)
    # A format that marks one use gives the left context, the hit and the right, and no body.
    marked: Marked | None = None
    headword: str | None = None  # the word that the marked use belongs to
    wording: tuple[str, str, str] | None = None  # how to show a use that is marked in tokens


def ready(words: Iterable[str]) -> list[Token]:
    return [(word, word, READY) for word in words]
