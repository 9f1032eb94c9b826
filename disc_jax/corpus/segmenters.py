"""Libraries that find the words of a script that has no spaces. Each is an extra."""

import importlib
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from disc_jax.corpus.documents import Token
from disc_jax.errors import InputError

_LINES = re.compile(r"[^。\n]{1,4000}[。\n]?|[。\n]")  # Sudachi refuses a long text


class Segmenter(NamedTuple):
    """A tokenizer whose tokens are stretches of the text itself, in order."""

    tokens: Callable[[str], Iterable[Token]]

    def __call__(self, text: str) -> list[Token]:
        return [token for line in _LINES.findall(text) for token in self.tokens(line)]


def _sudachi(library: Any) -> Segmenter:
    tokenizer = library.Dictionary().create(library.SplitMode.A)

    def tokens(text: str) -> Iterable[Token]:
        return ((word.surface(), word.dictionary_form(), None) for word in tokenizer.tokenize(text))

    return Segmenter(tokens)


class _Extra(NamedTuple):
    name: str
    module: str
    load: Callable[[Any], Segmenter]
    languages: tuple[str, ...]


SEGMENTERS = {
    "jieba": _Extra("chinese", "rjieba", lambda module: Segmenter(module.cut), ("zh", "yue")),
    "sudachi": _Extra("japanese", "sudachipy", _sudachi, ("ja",)),
    "pythainlp": _Extra(
        "thai", "pythainlp", lambda module: Segmenter(module.word_tokenize), ("th",)
    ),
}


def segmenter(name: str) -> Segmenter:
    extra = SEGMENTERS[name]
    try:
        return extra.load(importlib.import_module(extra.module))
    except ImportError:
        raise InputError(
            f"The `tokenizer` {name!r} is not installed. In the clone of disc-jax, run: "
            f"pip install '.[{extra.name}]'"
        ) from None


def advice_for(language: str) -> str:
    for name, extra in SEGMENTERS.items():
        if language in extra.languages:
            return (
                f"For words, run pip install '.[{extra.name}]' in the clone of disc-jax and set "
                f"`tokenizer` to {name!r}, or to 'whitespace' if they are already spaced."
            )
    return "Give a `tokenizer`: 'whitespace' if the words are already spaced."
