"""What a reader provides."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.languages import by_script, language_code, language_name
from disc_jax.corpus.snippets.value import Snippets


@dataclass(frozen=True)
class Format:
    description: str
    recognises: Callable[[Source], bool]
    read: Callable[[Source], Iterator[Document]] | None = None
    read_ready: Callable[[Source], Snippets] | None = None  # for a file of finished snippets
    language: Callable[[Source], str | None] = lambda source: None  # the one that it declares
    marks_hits: bool = False
    is_excerpts: bool = False  # cut around the uses, though they are not marked
    cure: str = "Check `format`."  # for when nothing could be read

    def language_of(self, source: Source, targets: Iterable[str] = ()) -> str:
        """The user's, the file's own, the one that an unspaced script shows, or else English."""
        if source.options.language is not None:
            return language_code(source.options.language)
        if declared := self.language(source):
            return language_code(declared)
        sought = " ".join(targets)
        if sought and not by_script(sought):
            return "en"
        if noticed := by_script(source.glimpse) or by_script(sought):
            source.log.note(f"Took the text for {language_name(noticed)}, by its script.")
        return noticed or "en"
