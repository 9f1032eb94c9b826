"""AntConc 3's export, which has no header: a number, the line around the hit, and its file."""

import re
from collections.abc import Iterator

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers.format import Format
from disc_jax.phrasing import quote

_LINE = re.compile(
    r"\s*\d+ *\t(?P<text>.+)\t *(?P<file>[^\t]+\.(?:txt|xml|html?|docx|pdf))(?:\s+\d+)*\s*", re.I
)


def _recognises(source: Source) -> bool:
    return sum(bool(_LINE.fullmatch(line[:5000])) for line in source.head) > len(source.head) / 2


def _read(source: Source) -> Iterator[Document]:
    source.select()
    catalogue = Catalogue(source)
    for file in source.used:
        for number, line in source.lines(file):
            where = f"{file.name}, line {number:,}"
            if found := _LINE.fullmatch(line[:5000]):
                parts = found["text"].rstrip("\t").split("\t")
                if len(parts) == 1:  # with no tab before it, the hit begins near the middle
                    middle = parts[0].rfind(" ", 0, len(parts[0]) // 2) + 1
                    parts = [parts[0][:middle], parts[0][middle:]]
                hit = parts[1] if len(parts) > 2 else None
                right = parts[2:] if hit else parts[1:]
                marked = (parts[0] + " ", hit, " ".join(["", *right]))
                yield catalogue.describe_by_id(Document(where, id=found["file"], marked=marked))
            elif line.strip():
                source.log.skip("malformed line", "", f"{where} is {quote(line)}")
    source.report_unread(catalogue.file)


FORMAT = Format(
    "AntConc's concordance",
    _recognises,
    _read,
    marks_hits=True,
    cure="Its files have no year in their names, so give a table of files and dates as `metadata`.",
)
