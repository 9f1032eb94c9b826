"""Tables with a row for each use: its headword, its text, and where in that it stands."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import replace

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.columns import headword_column
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers import table
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.text.spelling import without_accents
from disc_jax.phrasing import quote
from disc_jax.plain_values import as_name

_LEAST_LIKENESS = 0.3


def sliced(text: str, offsets: str) -> tuple[str, str, str] | None:
    """The text before, at and after the first pair of numbers, if they mark a word."""
    numbers = [int(number) for number in re.findall(r"(?<![\d.])\d{1,9}", offsets)[:2]]
    start, end = numbers if len(numbers) == 2 else (0, 0)
    if not start < end <= len(text):
        return None
    left, hit, right = text[:start], text[start:end], text[end:]
    # Offsets shift if the file was saved again with quotes, or in another normal form.
    is_shifted = hit[0].isspace() or (
        " " in text and (left[-1:] + hit[0]).isalpha() and (hit[-1] + right[:1]).isalpha() and start
    )
    return None if is_shifted else (left, hit, right)


def _offset_columns(names: list[str]) -> list[str]:
    both, start, end = (headword_column(role, names) for role in ("offsets", "start", "end"))
    if both:
        return [both]
    return [start, end] if start and end else []


def _recognises(source: Source) -> bool:
    names = table.header(source)
    return bool(headword_column("headword", names) and _offset_columns(names))


def _read(source: Source) -> Iterator[Document]:
    for document, (cell,) in table.rows(source, ("text",)):
        row, text = document.named, str(cell)
        word, period = (
            as_name(row.get(headword_column(role, row) or "")) for role in ("headword", "grouping")
        )
        if word is None or not any(map(str.isalnum, word)):
            source.log.skip("row", "with no headword", document.where)
            continue
        marked = sliced(text, " ".join(str(row[name]) for name in _offset_columns(list(row))))
        if marked is None or not any(map(str.isalnum, marked[1])):
            marked = None
            source.log.note(
                "Where the offsets mark no word, the headword was looked for in the text."
            )
        elif _likeness(marked[1], word) < _LEAST_LIKENESS:
            example = f"{document.where} has {quote(marked[1])} for {quote(word)}"
            source.log.tally(
                "row", "Kept {} whose offsets mark a word unlike the headword", example
            )
        yield replace(document, headword=word, period=period, marked=marked or ("", None, text))


def _likeness(hit: str, headword: str) -> float:
    first, second = (without_accents(word[:50]).casefold() for word in (hit, headword))
    return difflib.SequenceMatcher(None, first[: len(second) + 1], second).ratio()


FORMAT = Format(
    "a table of headwords and offsets",
    _recognises,
    _read,
    marks_hits=True,
    cure="Check `date_column`, and that it has columns named as word and offsets are.",
)
