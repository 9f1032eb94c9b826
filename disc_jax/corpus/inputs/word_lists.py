"""Lists of words that a user gives, directly or in a file."""

import os
from pathlib import Path
from typing import Any

from disc_jax.corpus.inputs import decoding, file_tree
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.errors import InputError
from disc_jax.phrasing import quote
from disc_jax.plain_values import as_list


def own_stopwords(options: Options) -> list[str]:
    """Those that the user listed, beside or in place of the language's function words."""
    words = _word_list("extra_stopwords", options.extra_stopwords)
    if not isinstance(options.stopwords, bool):
        words += _word_list("stopwords", options.stopwords)
    return words


def listed_lines(option: str, file: str | os.PathLike[str]) -> list[str]:
    """The lines of a user's list, less any comment after `#`."""
    path = Path(file).expanduser()
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a long string)
        raise InputError(
            f"`{option}` needs a list of words or a file of them, and there is no file "
            f"{quote(str(file), 200)}."
        )
    text = "".join(decoding.decode(file_tree.on_disk(path), None, Log()))
    return [line.partition("#")[0] for line in text.splitlines()]


def _word_list(option: str, given: Any) -> list[str]:
    if isinstance(given, str | os.PathLike):
        return " ".join(listed_lines(option, given)).replace(",", " ").split()
    words = as_list(given)
    if not all(isinstance(word, str) for word in words):
        raise InputError(f"`{option}` needs a list of words, each as text.")
    return words
