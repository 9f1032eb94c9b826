"""Vectors in the text formats of word2vec, fastText and GloVe: a word and its numbers a line."""

import contextlib
import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from disc_jax.corpus.inputs import decoding, file_tree
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.errors import DataWarning, InputError
from disc_jax.phrasing import count, quote
from disc_jax.plain_values import as_list
from disc_jax.vectors.table import Vectors, loose

_HEADER = re.compile(r"(\d{1,12})[ \t]+(\d{1,6})")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[-+]?(nan|inf)", re.IGNORECASE)
_LAYOUT = "Each line needs a word, then numbers with decimal points, all separated by spaces."


def read_vectors(
    path: str | os.PathLike[str],
    *,
    words: Iterable[str] | None = None,
    encoding: str | None = None,
) -> Vectors:
    """Read a word2vec, fastText or GloVe text file, which may be compressed.

    Args:
        path: The file.
        words: Keep only these words, such as `data.vocabulary`. It saves time and memory.
        encoding: For a file that is not Unicode.
    """
    wanted = None if words is None else {loose(str(word)) for word in as_list(words)}
    log = Log()
    with contextlib.ExitStack() as closing:
        file = _only_file(path, closing)
        text = decoding.decode(file, Options.checked(encoding=encoding).encoding, log)
        found = _parse(decoding.split_lines(text, file.name), file.name, wanted, log)
    for message in log.warnings:
        warnings.warn(message, DataWarning, stacklevel=2)
    if not found:
        if wanted is None:
            raise InputError(f"{file.name} has no vectors. {_LAYOUT}")
        raise InputError(
            f"{file.name} has no vectors for any of these words. Check that it is in their "
            "language, and that its words carry no tags."
        )
    return Vectors(found)


def _only_file(path: str | os.PathLike[str], closing: contextlib.ExitStack) -> file_tree.File:
    if not isinstance(path, str | os.PathLike) or not os.path.isfile(os.path.expanduser(path)):  # noqa: PTH111, PTH113
        raise InputError(
            f"There is no file of vectors {quote(path, 200)}. Give a word2vec or GloVe text file."
        )
    files = file_tree.files_under(Path(path).expanduser(), closing)
    if len(files) != 1:
        raise InputError(f"{path} holds {count(len(files), 'file')}. Unpack it, and give one.")
    start = next(files[0].blocks(), b"")[:4096]
    if decoding.marked_encoding(start) is None and re.search(rb"[\x00-\x08]", start):
        raise InputError(
            f"{files[0].name} is a binary file. Give the vectors as text; in gensim, that is "
            "save_word2vec_format(path, binary=False)."
        )
    return files[0]


def _parse(
    lines: Iterable[str], name: str, wanted: set[str] | None, log: Log
) -> dict[str, np.ndarray]:
    found: dict[str, np.ndarray] = {}
    promised, width, rows = None, 0, 0
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        line = line.rstrip().lstrip("\ufeff")
        where = f"{name}, line {number:,}"
        if not width and (header := _HEADER.fullmatch(line)):
            promised, width = map(int, header.groups())
            continue
        width = width or _trailing_numbers(line, where)
        rows += 1
        # Most lines of a large file are not wanted, and are not worth splitting.
        if wanted is not None and loose(line.split(None, 1)[0]) not in wanted:
            continue
        word, vector = _row(line, width, where)
        if word in found:
            log.skip("line", "whose word had a vector already", f"{where} has {quote(word)}")
        else:
            found[word] = vector
    if promised is not None and rows != promised:
        log.warn(f"{name} promises {count(promised, 'word')} and has {rows:,}. Is it whole?")
    return found


def _fields(line: str) -> list[str]:
    """Split a line at spaces and tabs only, since a no-break space can be a word."""
    return [field for field in line.replace("\t", " ").split(" ") if field]


def _trailing_numbers(line: str, where: str) -> int:
    fields = _fields(line)[1:]
    width = next((n for n, f in enumerate(fields[::-1]) if not _NUMBER.fullmatch(f)), len(fields))
    if not width:
        raise InputError(f"{where} is not a vector: {quote(line)}. {_LAYOUT}")
    return width


def _row(line: str, width: int, where: str) -> tuple[str, np.ndarray]:
    """A line's word and vector, counted from the right: a few of GloVe's words hold spaces."""
    fields = _fields(line)
    word, numbers = fields[:-width], fields[-width:]
    too_many = len(word) > 1 and all(
        _NUMBER.fullmatch(field) and "." in field for field in word[1:]
    )
    with contextlib.suppress(ValueError):
        vector = np.array(numbers, float)
        if word and not too_many and np.isfinite(vector).all():
            return " ".join(word), vector.astype(np.float32)
    raise InputError(
        f"{where} is not a word and {count(width, 'finite number')}, as the file's start led us "
        f"to expect: {quote(line)}. {_LAYOUT}"
    )
