"""A bar that follows the bytes read. It is drawn only where someone can see it."""

import contextlib
import importlib.util
from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.progress import Progress

from disc_jax.corpus.documents import Document
from disc_jax.corpus.inputs.source import Source


@contextlib.contextmanager
def following(source: Source, documents: Iterable[Document]) -> Iterator[Iterable[Document]]:
    console = Console(stderr=True)
    if not source.options.progress or not (console.is_terminal or _has_widgets(console)):
        yield documents
        return
    bar = Progress(console=console, transient=True, redirect_stdout=False, redirect_stderr=False)
    with bar:
        if source.frame is not None:
            yield bar.track(documents, len(source.frame), description="Reading")
            return
        task = bar.add_task("Reading", total=sum(file.size for file in source.files))
        for file in source.files:
            file.on_read = lambda size: bar.advance(task, size)
        yield documents


def _has_widgets(console: Console) -> bool:
    """In a notebook without ipywidgets, rich would print a warning in place of the bar."""
    return console.is_jupyter and importlib.util.find_spec("ipywidgets") is not None
