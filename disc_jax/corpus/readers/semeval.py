"""SemEval-2020 Task 1: two corpora, with a shuffled sentence a line."""

import re
from collections.abc import Iterator

from disc_jax.corpus.documents import Document, Token
from disc_jax.corpus.inputs.dated_names import has_year
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import TABLE_SUFFIXES, Source
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.time.timeline import Timeline
from disc_jax.errors import InputError

_IN_FOLDERS = re.compile(r"(?:(.*)/)?(corpus\d+)/lemma/[^/]+")
# The task's own names for its files, which are often copied into one folder.
_BY_NAME = re.compile(
    r"(?:(.*)/)?(corpus\d+(?=[./])|ccoha[12]|latinise[12]|kubhist2[ab]|dta|bznd)(?:/[^/]+)?\.txt(?:\.gz)?",
    re.IGNORECASE,
)


def _places(source: Source) -> dict[File, re.Match[str]]:
    """Each file of text, with its set and its period."""
    for pattern in _IN_FOLDERS, _BY_NAME:
        found = {file: place for file in source.files if (place := pattern.fullmatch(file.name))}
        if found:
            return found
    return {}


def _recognises(source: Source) -> bool:
    places = _places(source)
    if any(place.re is _IN_FOLDERS for place in places.values()):
        return True
    has_table = any(file.suffix in TABLE_SUFFIXES for file in source.files)
    if has_table or source.options.metadata is not None or any(map(has_year, places)):
        return False
    return len({place[2] for place in places.values()}) == 2


def _token(word: str) -> Token:
    if word.endswith(("_nn", "_vb")):
        return word[:-3], word[:-3], word[-2:]
    return word, word, None


def _read(source: Source) -> Iterator[Document]:
    period = source.options.period
    if period is not None and not (isinstance(period, Timeline) and period.is_named):
        raise InputError("SemEval has no dates: its periods are its two corpora. Give no `period`.")
    places = _places(source)
    source.select(places.__contains__)
    if len({place[1] for place in places.values()}) > 1:
        raise InputError(f"{source.name} holds several SemEval sets. Give the folder of one.")
    for file, place in places.items():
        period = {"dta": "corpus1", "bznd": "corpus2"}.get(place[2].lower(), place[2])
        for number, line in source.lines(file):
            if tokens := [_token(word) for word in line.split()]:
                yield Document(f"{file.name}, line {number:,}", [tokens], period=period)


FORMAT = Format("SemEval corpora", _recognises, _read)
