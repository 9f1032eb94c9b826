"""Lists of words that a user gives, directly or in a file."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from disc_jax.corpus.inputs import decoding, file_tree
from disc_jax.corpus.log import Log
from disc_jax.corpus.options import Options
from disc_jax.errors import InputError
from disc_jax.phrasing import quote
from disc_jax.plain_values import as_frame, as_list, is_collection, name_key

_LIKE_A_PATH = re.compile(r"\.\w|[/\\]")


def given_stopwords(options: Options) -> list[str]:
    """Those that the user listed, beside or in place of the language's function words."""
    words = _word_list("extra_stopwords", options.extra_stopwords)
    if not isinstance(options.stopwords, bool):
        words += _word_list("stopwords", options.stopwords)
    return words


def given_exclusions(options: Options) -> list[str]:
    """The forms of `exclude`. A file's line may hold a phrase, or several forms with commas."""
    given = options.exclude
    if isinstance(given, os.PathLike) or (isinstance(given, str) and _LIKE_A_PATH.search(given)):
        given = ",".join(listed_lines("exclude", given)).replace('"', "").split(",")
    return [form for form in _word_list("exclude", as_list(given)) if form.strip()]


def given_spellings(options: Options) -> dict[str, str]:
    """{variant: standard}. A mapping may also be {standard: [variant, ...]}."""
    given, pairs = options.spellings, list[Any]()
    if isinstance(given, str | os.PathLike):
        lines = [line for line in listed_lines("spellings", given) if line.strip()]
        pairs = [re.findall(r'[^\s,;="]+', line) for line in lines if not line.startswith("sep=")]
    elif isinstance(given, Mapping):
        for key, value in given.items():
            pairs += [(v, key) for v in value] if is_collection(value) else [(key, value)]
    elif given is not None:
        frame = as_frame(given)
        pairs = [[given]] if frame is None else frame.to_numpy().tolist()
    if pairs and [name_key(name) for name in pairs[0]] == ["standard", "variant"]:
        pairs = [pair[::-1] for pair in pairs]
    standard: dict[str, str] = {}
    for pair in filter(None, pairs):
        if len(pair) != 2 or not all(isinstance(w, str) and len(w.split()) == 1 for w in pair):
            raise InputError(
                f"`spellings` has {quote(' '.join(map(str, pair)))}. Give pairs of single words: "
                "a variant and then its standard spelling, such as shew,show."
            )
        if standard.setdefault(pair[0], pair[1]) != pair[1]:
            raise InputError(
                f"`spellings` gives {quote(pair[0])} two standard spellings. Keep one."
            )
    return standard


def listed_lines(option: str, file: str | os.PathLike[str]) -> list[str]:
    """The lines of a user's list, less any comment after a `#` that is not inside a word."""
    path = Path(file).expanduser()
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises for a long string)
        raise InputError(
            f"`{option}` needs a list of words or a file of them, and there is no file "
            f"{quote(str(file), 200)}."
        )
    text = "".join(decoding.decode(file_tree.on_disk(path), None, Log()))
    return [re.split(r"(?:^|\s)#", line)[0] for line in text.splitlines()]


def _word_list(option: str, given: Any) -> list[str]:
    if isinstance(given, str | os.PathLike):
        return " ".join(listed_lines(option, given)).replace(",", " ").split()
    words = as_list(given)
    if not all(isinstance(word, str) for word in words):
        raise InputError(f"`{option}` needs a list of words, each as text.")
    return words
