"""A corpus as a reader sees it: its files, the user's options, and somewhere to report."""

import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from disc_jax.corpus.inputs import decoding
from disc_jax.corpus.inputs.columns import matches
from disc_jax.corpus.inputs.file_tree import File
from disc_jax.corpus.languages import fits_cp1252
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.errors import InputError

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".jsonl", ".ndjson", ".json", ".parquet"),
    *(".xlsx", ".xlsm", ".xls", ".ods"),
)
DOCUMENT_SUFFIXES = (".docx", ".doc", ".odt", ".rtf", ".pdf", ".epub", ".html", ".htm", ".xhtml")
_GLIMPSE = 50_000  # characters
_PAPERWORK = re.compile(r"(readme|licen[cs]e|copying|citation|changelog|targets)(\.\w+)?", re.I)


@dataclass
class Source:
    name: str
    options: Options
    files: list[File] = field(default_factory=list)
    frame: pd.DataFrame | None = None
    log: Log = field(default_factory=Log)
    used: list[File] = field(default_factory=list)
    opened: dict[File, Any] = field(default_factory=dict)  # tables opened to be recognised

    @functools.cached_property
    def candidates(self) -> list[File]:
        """The files that may hold text."""
        return [f for f in self.files if not _PAPERWORK.fullmatch(f.inner.name)] or self.files

    @functools.cached_property
    def main(self) -> File:
        """The file to recognise the format by. A table beside other files describes them."""
        known = (".txt", ".xml", ".tei", ".conllu", ".vrt", ".vert")
        tables = [file for file in self.candidates if file.suffix in TABLE_SUFFIXES]
        documents = sum(file.suffix in DOCUMENT_SUFFIXES for file in self.candidates)
        # A corpus may come with its codebook.
        are_documents = documents > len(tables) or self.options.metadata is not None
        if documents and are_documents and not any(map(self._has_texts, tables)):
            second: tuple[str, ...] = DOCUMENT_SUFFIXES
        else:
            second = TABLE_SUFFIXES
        return max(
            self.candidates,
            key=lambda f: (
                f.suffix in known,
                f.suffix in second,
                f.suffix not in DOCUMENT_SUFFIXES,
                f.size,
            ),
        )

    def _has_texts(self, table: File) -> bool:
        names = re.split(r"""[,;\t"{:]""", "".join(decoding.head(table, self.options.encoding)[:1]))
        return any(matches(role, names[:1000], self.options) for role in ("text", "hit"))

    @functools.cached_property
    def head(self) -> list[str]:
        is_text = self.main.suffix not in DOCUMENT_SUFFIXES
        return decoding.head(self.main, self.options.encoding) if is_text else []

    @functools.cached_property
    def glimpse(self) -> str:
        """Some of its text, without any markup. A workbook or another packed table shows none."""
        if self.frame is not None:
            cells = self.frame[:50].to_numpy().ravel()
            return " ".join(cell[:1000] for cell in cells if isinstance(cell, str))
        top = " ".join(self.head)[:_GLIMPSE]
        return "" if top.count("\ufffd") > 10 else re.sub(r"<[^<>]*>", " ", top)

    def select(self, wanted: Callable[[File], bool] | None = None) -> list[File]:
        """The files to read: by default, those with the ending of the main one."""
        files = [f for f in self.candidates if wanted is None or wanted(f)]
        self.used = files if wanted else [f for f in files if f.suffix == self.main.suffix]
        if not self.used:
            raise InputError(f"{self.name} has no file of this format. Check `format`.")
        return self.used

    def report_unread(self, *others: File | None) -> None:
        """Warn of the files that were neither selected nor used in another way."""
        read = {*self.used, *others}
        for file in self.candidates:
            if file not in read:
                self.log.skip("file", "of another kind", file.name)

    def text(self, file: File, untidy: bool = False, declared: str | None = None) -> Iterator[str]:
        western = fits_cp1252(self.options.language)
        return decoding.decode(file, self.options.encoding or declared, self.log, western, untidy)

    def lines(self, file: File, untidy: bool = False) -> Iterator[tuple[int, str]]:
        """Each line with its number."""
        return enumerate(decoding.split_lines(self.text(file, untidy), file.name), 1)

    def listed_targets(self) -> list[str]:
        """The words of a targets.txt that comes with the corpus."""
        files = [file for file in self.files if file.inner.name.lower() == "targets.txt"]
        return [line.strip() for file in files for _, line in self.lines(file) if line.strip()]
