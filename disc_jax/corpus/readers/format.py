"""What a reader provides."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.languages import language_code
from disc_jax.corpus.snippets.value import Snippets


@dataclass(frozen=True)
class Format:
    description: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Iterator[Document]] | None = None
    read_ready: Callable[[Source], Snippets] | None = None  # for a file of finished snippets
    language: Callable[[Source], str | None] = lambda source: None  # the one that it declares
    marks_hits: bool = False
    cure: str = "Check `format`."  # for when nothing could be read

    def language_of(self, source: Source) -> str:
        given = source.options.language
        return language_code(self.language(source) or "en" if given is None else given)
