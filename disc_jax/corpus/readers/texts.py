"""A folder of plain texts or documents, dated by a table or by their names."""

import itertools
from collections.abc import Callable, Iterator

from disc_jax.corpus.documents import UNDATED, Document
from disc_jax.corpus.inputs.catalogue import Catalogue
from disc_jax.corpus.inputs.decoding import between_words, split_lines
from disc_jax.corpus.inputs.file_tree import BLOCK_BYTES, File
from disc_jax.corpus.inputs.source import Source
from disc_jax.corpus.readers import coha
from disc_jax.corpus.readers.format import Format
from disc_jax.corpus.readers.prose import nexis, office, pdf, web
from disc_jax.corpus.text.apparatus import authors_text
from disc_jax.errors import InputError

_PLAIN = (".txt", ".text", ".md", "")
_READERS: dict[str, Callable[[File, Source], Iterator[str]]] = {
    ".docx": office.word,
    ".odt": office.open_document,
    ".rtf": office.rich_text,
    ".epub": web.book,
    **dict.fromkeys((".html", ".htm", ".xhtml"), web.page),
    ".pdf": pdf.text,
    ".doc": office.older_word,
}


def _selected(source: Source) -> list[File]:
    """A text that was saved in several forms is read once, in the form that keeps it best."""
    plain = ".txt" if source.main.suffix in _READERS else source.main.suffix
    best = [plain, *_READERS]
    forms: dict[object, File] = {}
    files = source.select(lambda file: file.suffix in best)
    for file in sorted(files, key=lambda file: best.index(file.suffix)):
        if forms.setdefault(file.inner.with_suffix(""), file).suffix != file.suffix:
            source.log.count_left_out("a second copy, in another format,", file.name)
    return [file for file in files if forms[file.inner.with_suffix("")].suffix == file.suffix]


def _refuse_columns(source: Source) -> None:
    columns = sum(
        line.count("\t") > line.count(" ") and not line.startswith("\t") for line in source.head
    )
    if columns > len(source.head) / 2:
        raise InputError(
            f"{source.main.name} has columns, not running text. For a token on each line, give "
            "`format` as vertical, with `token_columns`. For a table, add a header row."
        )


def _read(source: Source) -> Iterator[Document]:
    if source.options.format is None and source.main.suffix not in _READERS:
        _refuse_columns(source)
    files = _selected(source)
    catalogue = Catalogue(source)
    for file in files:
        if file is not catalogue.file:
            yield from (catalogue.describe(each, file) for each in _documents(file, source))
    catalogue.finish()


def _documents(file: File, source: Source) -> Iterator[Document]:
    name, read = str(file.inner.with_suffix("")), _READERS.get(file.suffix)
    blocks, top = read(file, source) if read else source.text(file), list[str]()
    try:
        for block in blocks:
            top.append(block)
            if sum(map(len, top)) > BLOCK_BYTES // 2:
                break
    except InputError as error:
        if not read or file.suffix == source.main.suffix:
            raise
        source.log.skip("file", "of another kind, which could not be read", str(error).rstrip("."))
        return
    if not top:  # its reader has said why
        return
    blocks = itertools.chain(["".join(top)], blocks)
    if nexis.is_download("".join(top)):
        source.log.note("Parted a Nexis download into its articles, each with its own date.")
        found = nexis.articles(split_lines(blocks, file.name), source.log)
        for number, (text, date, about) in enumerate(found, 1):
            where = f"{file.name}, article {number:,}"
            yield Document(where, [text], date or UNDATED, id=f"{name}:{number}", extra=about)
        return
    document = coha.named(file) or Document(file.name, id=name)
    document.body = authors_text(between_words(blocks, file.name), file.name, source.log)
    yield document


FORMAT = Format(
    "plain texts",
    lambda source: source.main.suffix in _PLAIN,
    _read,
    cure="Put a year in each file's name, or give a table of files and dates as `metadata`. "
    "If this is a table or another format, give `format`.",
)
DOCUMENTS = Format(
    "documents",
    lambda source: source.main.suffix in _READERS,
    _read,
    cure="Put a year in each file's name or its folder's, as in 1850_anne.docx, or give a table "
    "of files and dates as `metadata`. The day on which a file was made is never used.",
)
