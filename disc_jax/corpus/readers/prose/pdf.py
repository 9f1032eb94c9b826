"""The text layer of a PDF, without its running heads, page numbers and footnotes."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from disc_jax.corpus import limits
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers.prose.office import HEADS, NOTES
from disc_jax.errors import InputError

_EDGE = 2  # lines at the top and at the foot, where a running head can stand
_REPEATS = 3  # pages, which show that a line is one
_LONGEST_HEAD = 100
_SMALLER = 0.92  # of the height of the usual letters
_MANY_BLANK = 0.2
# PDFium puts a mark of its own for a hyphen at the end of a line.
_LINE = re.compile("[^\r\n\x02\ufffe]+[\x02\ufffe]?")
_NUMBER = re.compile(r"\d+|^\W*[ivxl]+\W*$")
_NOTE_BEGINS = re.compile(r"\s*(?:\d{1,3}(?!\d)|[*†‡¹²³])")
_NOTE_MARK = re.compile(r"(?<=[^\W\d])\d{1,3}\b")


class _Line(NamedTuple):
    text: str
    height: float

    @property
    def outline(self) -> str:
        return " ".join(_NUMBER.sub(" ", self.text.lower()).split()).strip("-–—[]()|. ")


def text(file: File, source: Source) -> Iterator[str]:
    pages = _pages(file)
    blank = sum(not page for page in pages)
    if blank == len(pages):
        cure = "with no text, only pictures of pages, which a program such as OCRmyPDF can read"
        source.log.skip("PDF", cure, file.name)
        return
    if blank > _MANY_BLANK * len(pages):
        message = "Many pages of {} have no text, and may be pictures that need OCR"
        source.log.tally("PDF", message, f"{file.name} ({blank:,} of {len(pages):,})")
    at_edges = Counter(o for page in pages for o in {line.outline for line in _edges(page)})
    repeats = max(min(_REPEATS, len(pages) - blank), 2)
    heights = Counter[float]()
    for line in (line for page in pages for line in page):
        heights[line.height] += len(line.text)

    def is_head(line: _Line) -> bool:
        is_repeated = at_edges[line.outline] >= repeats and len(line.text) < _LONGEST_HEAD
        return is_repeated or not line.outline

    for page in pages:
        for end in 0, -1:
            for _ in range(_EDGE):
                if len(page) > 1 and is_head(page[end]):
                    source.log.pass_over(HEADS, len(page.pop(end).text.split()))
        notes = _first_note(page, _SMALLER * heights.most_common(1)[0][0])
        source.log.pass_over(NOTES, sum(len(line.text.split()) for line in page[notes:]))
        yield "".join(f"{line.text}\n" for line in page[:notes])


def _edges(page: list[_Line]) -> list[_Line]:
    return page[:_EDGE] + page[-_EDGE:]


def _first_note(page: list[_Line], small: float) -> int:
    """Notes are the small print at the foot, from the first line there with a note's mark."""
    first = len(page)
    for number in reversed(range(1, len(page))):
        if page[number].height >= small:
            break
        first = number if _NOTE_BEGINS.match(page[number].text) else first
    return first


def _pages(file: File) -> list[list[_Line]]:
    import pypdfium2

    pages, size = [], 0
    try:
        with contextlib.closing(pypdfium2.PdfDocument(file.content())) as document:
            for number in range(len(document)):
                with contextlib.closing(document[number]) as page:
                    letters = page.get_textpage()
                    size += letters.count_chars()
                    if size > limits.MAX_PDF_CHARACTERS or len(document) > limits.MAX_PDF_PAGES:
                        raise InputError(
                            f"{file.name} has over {limits.MAX_PDF_PAGES:,} pages or "
                            f"{limits.MAX_PDF_CHARACTERS:,} characters, which is the limit. Split "
                            "it, or save it as plain text."
                        )
                    pages.append(_lines(letters))
    except pypdfium2.PdfiumError as error:
        raise InputError(
            f"Cannot read {file.name}: {error} Check that it is whole, and save a copy that has "
            "no password."
        ) from None
    return pages


def _lines(letters: Any) -> list[_Line]:
    last = letters.count_chars() - 1

    def height(at: int) -> float:
        _, bottom, _, top = letters.get_charbox(min(at, last), loose=True)
        return round(top - bottom, 1)

    def line(found: re.Match[str]) -> _Line:
        places = [found.start() + letter.start() for letter in re.finditer(r"\S", found[0])]
        usual = sorted(height(places[len(places) * n // 4]) for n in (1, 2, 3))[1]

        def unless_raised(mark: re.Match[str]) -> str:
            return "" if height(found.start() + mark.start()) < _SMALLER * usual else mark[0]

        return _Line(re.sub("[\x02\ufffe]", "-", _NOTE_MARK.sub(unless_raised, found[0])), usual)

    return [line(found) for found in _LINE.finditer(letters.get_text_range()) if found[0].strip()]
