"""What a publisher or a digital library puts around and into an author's plain text."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from disc_jax.corpus.documents import Piece
from disc_jax.corpus.log import Log
from disc_jax.errors import InputError


class _Library(NamedTuple):
    name: str
    signs: tuple[str, ...]  # one is in any text that has either mark, and is far quicker to seek
    start: re.Pattern[str]  # the work begins after this
    end: re.Pattern[str]  # and ends before this


_LIBRARIES = (
    _Library(
        "Project Gutenberg",
        ("GUTENBERG", "Gutenberg", "SMALL PRINT"),
        re.compile(
            r"(?:\*{3} ?START OF TH(?:E|IS) PROJECT GUTENBERG[^*]{0,400}\*{3}"
            r"|\*END\*? ?THE SMALL PRINT.*)"
            r"(?:\s*(?:Produced by|E-?text prepared by|Transcribed (?:from|by)|"
            r"This (?:e-?text|e-?book|file) was (?:produced|prepared))(?:.+\n){1,8}(?=\s*\n))?",
            re.IGNORECASE,
        ),
        re.compile(
            r"\*{3} ?END OF TH(?:E|IS) PROJECT GUTENBERG|^End of (?:th(?:e|is) )?Project Gutenberg",
            re.IGNORECASE | re.MULTILINE,
        ),
    ),
    _Library(
        "Aozora Bunko",
        ("底本：", "【テキスト中に現れる記号について】"),
        re.compile(r"【テキスト中に現れる記号について】(?s:.){0,3000}?^-{10,}$", re.MULTILINE),
        re.compile("^底本：", re.MULTILINE),
    ),
)
_INSERTIONS = {
    # Chinese has the same marks around titles, which are never in kana alone.
    "ruby": (("《",), re.compile(r"(?:｜([^｜《》\n]{1,40}))?《[\u3041-\u30ff／″＼ 　]+》")),
    "transcribers' notes": (
        ("［＃", "[Illustration", "[Transcriber"),
        re.compile(
            r"()(?:※?［＃[^］\n]*］|\[(?:Illustration|Transcriber['’]s [Nn]ote)[^\]]{0,2000}\])"
        ),
    ),
}
_XML = re.compile(r"\s*<(?:\?xml|[\w:.-]+\s[^<>]*xmlns|(?:\w+:)?(?:alto|PcGts|TEI|mets)\b)")


def authors_text(pieces: Iterable[str], where: str, log: Log) -> Iterator[Piece]:
    """The pieces of one text, without the licence and other matter before and after the work."""
    for number, piece in enumerate(pieces):
        if not number and _XML.match(piece):
            raise InputError(
                f"{where} holds XML, whose tags would be read as words. Give no `format`, and end "
                "its name in .xml."
            )
        is_over = False
        for library in _LIBRARIES:
            if not any(sign in piece for sign in library.signs):
                continue
            size = len(piece)
            if not number and (start := library.start.search(piece)):
                piece = piece[start.end() :]
            if end := library.end.search(piece):
                piece, is_over = piece[: end.start()], True
            if len(piece) < size:
                log.count_left_out(f"{library.name}'s front and back matter", where)
        yield piece
        if is_over:
            return


def without_insertions(text: str, left_out: Counter[str]) -> str:
    for name, (signs, pattern) in _INSERTIONS.items():
        if any(sign in text for sign in signs):
            text, found = pattern.subn(r"\1", text)
            left_out[name] += found
    return text
