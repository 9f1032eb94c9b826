"""Messages name an option as Python does. A terminal and a report spell it as its flag."""

import os
import re
from collections.abc import Mapping
from typing import Any

from disc_jax.corpus.options import READING_OPTIONS

# The options beyond reading are declared in cli/, which a report cannot import.
OPTIONS = {
    *READING_OPTIONS,
    *("target", "targets", "senses", "vectors", "encoder", "definitions", "document_effect"),
    *("seed_words", "draws", "max_draws", "starts", "warmup", "folds", "chains", "thin"),
    *("word_draws", "mode", "checkpoint", "out", "before", "after", "workers", "scheduler"),
    *("level", "min_uses", "max_uses", "max_words", "names", "noise", "fit_top", "second_look"),
    *("by", "adjust", "unit"),
}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_value(name: str, value: Any) -> list[str]:
    flag = flag_of(name)
    return [f"{flag}={value}"] if str(value).startswith("-") else [flag, str(value)]


def switch(name: str, is_on: bool) -> list[str]:
    if is_on:
        return [flag_of(name)]
    return [] if READING_OPTIONS[name].default is False else [flag_of(f"no_{name}")]


def for_terminal(command: str, file: str | os.PathLike[str], words: list[str]) -> str:
    path = os.fspath(file)
    parts = [command, f"./{path}" if path.startswith("-") else path, *words]
    return " ".join(["disc-jax", *map(_quoted, parts)])


def _quoted(word: str) -> str:
    """For PowerShell and a POSIX shell alike, but for an apostrophe, which follows this system.

    PowerShell makes a list of what has commas, and reads a bare 0x10 or 1kb as a number.
    """
    if re.fullmatch(r"--[a-z-]+|\d+|[^\W\d][\w./-]*|\.?/[\w./-]*", word):
        return word
    if os.name == "nt":
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    return "'" + word.replace("'", "'\\''") + "'"


def command_line(command: str, file: os.PathLike[str], options: Mapping[str, Any]) -> str:
    """The command that has these options, given as the terminal gave them. None is left out."""
    words = []
    for name, value in options.items():
        for each in value if isinstance(value, list) else [] if value is None else [value]:
            words += switch(name, each) if isinstance(each, bool) else with_value(name, each)
    return for_terminal(command, file, words)


def with_flags(message: str, mark: str = "") -> str:
    """`date_column` becomes --date-column, with `mark` on each side."""

    def flag(found: re.Match[str]) -> str:
        name, value = found.groups()
        if name not in OPTIONS:
            return found[0]
        return mark + flag_of(f"no_{name}" if value == "false" else name) + mark

    return re.sub(r"`([a-z_]+)`(?: to (true|false))?", flag, message)
