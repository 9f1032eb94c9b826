"""For each word of a scan, what to run to reach its senses."""

import ast
import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from disc_jax.files import safe_name
from disc_jax.flags import for_terminal, switch, with_value
from disc_jax.plain_values import as_list, plain

_LISTED = ("period", "extra_stopwords", "exclude", "token_columns")  # flags that take commas


class Recipe(NamedTuple):
    """How the scan read its words."""

    source: Any
    targets: Mapping[str, list[str]]
    options: Mapping[str, Any]
    encoder: str | None
    unit: str | None = None

    def commands(self) -> tuple[Callable[[str], str], bool]:
        """Each word's command, and whether those are for a terminal. If not, they are Python."""
        flags = [_flags(name, value) for name, value in self.options.items()]
        if not isinstance(self.source, str | os.PathLike) or None in flags:
            return self._in_python, False
        shared = [part for flag in flags for part in flag or ()]
        for name, value in ("encoder", self.encoder), ("unit", self.unit):
            shared += [] if value is None else with_value(name, value)

        def command(word: str) -> str:
            spellings = self.targets.get(word, [word])
            targets = [part for spelling in spellings for part in with_value("target", spelling)]
            out = f"results-{safe_name(word)}"
            return for_terminal("study", self.source, [*targets, *shared, "--out", out])

        return command, True

    def _in_python(self, word: str) -> str:
        if isinstance(self.source, Mapping):
            data = f"words[{word!r}]"
        else:
            spellings = self.targets.get(word, [word])
            target = spellings if len(spellings) > 1 else spellings[0]
            given = [_literal("corpus", self.source), repr(target)]
            given += [f"{name}={_literal(name, value)}" for name, value in self.options.items()]
            data = f"dj.read_snippets({', '.join(given)})"
        encoder = "" if self.encoder is None else f", encoder={self.encoder!r}"
        model = f"dj.ContextDiSC('auto'{encoder})"
        unit = "" if self.unit is None else f", unit={self.unit!r}"
        return f"dj.fit({data}, {model}).report({safe_name(word) + '.html'!r}{unit})"


def _flags(name: str, value: Any) -> list[str] | None:
    """The words that give an option on the command line, or None if no flag can say it."""
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    if name == "stopwords" and isinstance(value, bool):
        return [] if value else with_value(name, "none")
    if isinstance(value, bool):
        return switch(name, value)
    if isinstance(value, str | int | float):
        return with_value(name, value)
    if name in ("where", "genres") and isinstance(value, Mapping):
        if name == "genres" and any(isinstance(olds, str) for olds in value.values()):
            return None
        lists = {key: _with_commas(values) for key, values in value.items()}
        pairs = (with_value(name, f"{key}={values}") for key, values in lists.items())
        return None if None in lists.values() else [part for pair in pairs for part in pair]
    listed = _with_commas(value) if name in _LISTED and isinstance(value, list | tuple) else None
    return None if listed is None else with_value(name, listed)


def _with_commas(values: Any) -> str | None:
    texts = [str(plain(value)) for value in as_list(values)]
    return None if any("," in text for text in texts) else ",".join(texts)


def _literal(name: str, value: Any) -> str:
    """The value as it would be typed, or a name that stands for it."""
    if isinstance(value, os.PathLike):
        return f"pathlib.Path({os.fspath(value)!r})"
    try:
        ast.literal_eval(repr(value))
    except (ValueError, SyntaxError):
        return name
    return repr(value)
