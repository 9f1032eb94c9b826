"""Judging from the start of a corpus whether its text is lemmas already."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, TypeVar

from disc_jax.corpus.documents import Document, Piece
from disc_jax.corpus.text.lexicon import Lexicon

_Item = TypeVar("_Item", bound=tuple[Document, Any])  # with whatever goes along with it
_CHARACTERS = 12_000
_MOST_DOCUMENTS = 500


def judged_for_lemmas(documents: Iterable[_Item], lexicon: Lexicon) -> Iterator[_Item]:
    """The same documents, once the lexicon has seen whether their text is lemmas already."""
    rest, taken, sample, size = iter(documents), [], list[str](), 0
    for item in rest:
        taken.append(item)
        document = item[0]
        body, pieces = iter(document.body), list[Piece]()
        for piece in chain(filter(None, document.marked or ()), body):
            if not document.marked:
                pieces.append(piece)
            words = [piece] if isinstance(piece, str) else [t for t in piece if isinstance(t, str)]
            sample.append(" ".join(words)[:_CHARACTERS])
            size += len(piece)
            if size >= _CHARACTERS:
                break
        # Some readers share one stream, so only the last document here may be left half read.
        document.body = chain(pieces, body)
        if size >= _CHARACTERS or len(taken) == _MOST_DOCUMENTS:
            break
    text = " ".join(sample)
    words = [word for word in re.split(r"[\s.,;:!?]+", text) if word.isalpha()]
    lexicon.judge_whether_lemmas(words, is_punctuated=bool(re.search(r"\w[.,;:!?]", text)))
    return chain(taken, rest)
