"""The input of SCAN (year, tokens) and of GASC (year, genre, tokens): tabs, and no header."""

import re
from collections.abc import Iterator
from functools import partial

from disc_jax.corpus.documents import Document, ready
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.inputs.tables import has_header
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.time.years import DateError, parse_year
from disc_jax.phrasing import quote

_PUNCTUATED = re.compile(r"[^\W\d][,;:!?](?:\s|$)|[^\W\d]{4}\.(?:\s|$)")


def _fields(line: str, width: int) -> list[str] | None:
    """A line's fields, or None if it is malformed."""
    fields = line.strip(" ").split("\t")
    if len(fields) < width or any(field.strip() for field in fields[width:]):
        return None
    try:
        return fields[:width] if parse_year(fields[0]) is not None else None
    except DateError:
        return fields[:width] if fields[0].strip().isdecimal() else None  # a stray year


def _recognises(width: int, source: Source) -> bool:
    lines = source.head
    fitting = sum(bool((fields := _fields(line, width)) and fields[-1].strip()) for line in lines)
    return fitting > len(lines) / 2 and not has_header(lines, source.options, strictly=False)


def _read(width: int, source: Source) -> Iterator[Document]:
    # Taken as tokens, "bank," would not be a use of bank.
    texts = [fields[-1] for line in source.head if (fields := _fields(line, width))]
    words = " ".join(texts).split()
    are_ids = sum(word[-1].isdigit() for word in words) > len(words) / 3
    is_punctuated = sum(bool(_PUNCTUATED.search(text)) for text in texts) > len(texts) / 20
    is_prose = is_punctuated and not are_ids and source.options.tokenizer is not str.split
    is_prose |= source.options.tokenizer not in (None, str.split)
    source.log.note(
        "The lines hold running text, so they were cut into words."
        if is_prose
        else "The tokens were taken as they stand, not lemmatised."
    )
    for file in source.select():
        for number, line in source.lines(file):
            where = f"{file.name}, line {number:,}"
            if fields := _fields(line, width):
                body = fields[-1] if is_prose else ready(fields[-1].split())
                yield Document(where, [body], fields[0], genre=fields[1] if width == 3 else None)
            elif line.strip():
                source.log.skip("malformed line", "", f"{where} is {quote(line)}")
    source.report_unread()


SCAN = Format("SCAN lines", partial(_recognises, 2), partial(_read, 2), is_excerpts=True)
GASC = Format("GASC lines", partial(_recognises, 3), partial(_read, 3), is_excerpts=True)
