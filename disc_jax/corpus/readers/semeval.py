"""SemEval-2020 Task 1: corpus1/lemma/ and corpus2/lemma/, with a shuffled sentence a line."""

import re
from collections.abc import Iterator

from disc_jax.corpus.documents import Document, Token
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.time.timeline import Timeline
from disc_jax.errors import InputError

_LEMMA_FILE = re.compile(r"(?:(.*)/)?(corpus\d+)/lemma/[^/]+")


def _place(file: File) -> re.Match[str] | None:
    return _LEMMA_FILE.fullmatch(file.name)


def _token(word: str) -> Token:
    if word.endswith(("_nn", "_vb")):
        return word[:-3], word[:-3], word[-2:]
    return word, word, None


def _read(source: Source) -> Iterator[Document]:
    period = source.options.period
    if period is not None and not (isinstance(period, Timeline) and period.is_named):
        raise InputError("SemEval has no dates: its periods are its two corpora. Give no `period`.")
    places = {file: _place(file) for file in source.select(lambda file: bool(_place(file)))}
    if len({place[1] for place in places.values() if place}) > 1:
        raise InputError(f"{source.name} holds several SemEval sets. Give the folder of one.")
    for file, place in places.items():
        assert place is not None
        for number, line in source.lines(file):
            if tokens := [_token(word) for word in line.split()]:
                yield Document(f"{file.name}, line {number:,}", [tokens], period=place[2])


FORMAT = Format("SemEval corpora", lambda source: any(map(_place, source.files)), _read)
