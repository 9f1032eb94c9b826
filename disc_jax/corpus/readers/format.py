"""What a reader provides."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.snippets.value import Snippets


@dataclass(frozen=True)
class Format:
    description: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Iterator[Document]] | None = None
    read_ready: Callable[[Source], Snippets] | None = None  # for a file of finished snippets
    language: str = "en"
    marks_hits: bool = False
    cure: str = "Check `format`."  # for when nothing could be read
