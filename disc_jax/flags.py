"""Messages name an option as Python does. A terminal and a report spell it as its flag."""

import re

from disc_jax.corpus.options import READING_OPTIONS

# The options beyond reading are declared in cli/, which a report cannot import.
OPTIONS = {
    *READING_OPTIONS,
    *("target", "targets", "senses", "vectors", "encoder", "definitions", "document_effect"),
    *("seed_words", "draws", "max_draws", "starts", "warmup", "folds", "chains", "thin"),
    *("word_draws", "mode", "checkpoint", "out", "before", "after", "workers", "scheduler"),
    *("level", "min_uses", "max_uses", "max_words", "names", "noise", "fit_top"),
    *("by", "adjust", "unit"),
}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_flags(message: str, mark: str = "") -> str:
    """`date_column` becomes --date-column, with `mark` on each side."""

    def flag(found: re.Match[str]) -> str:
        name, value = found.groups()
        if name not in OPTIONS:
            return found[0]
        return mark + flag_of(f"no_{name}" if value == "false" else name) + mark

    return re.sub(r"`([a-z_]+)`(?: to (true|false))?", flag, message)
