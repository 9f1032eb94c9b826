"""Messages name an option as Python does. A terminal and a report spell it as its flag."""

import re

OPTIONS = frozenset(
    [
        *("target", "targets", "language", "period", "window", "min_count", "coverage", "cap"),
        *("stopwords", "extra_stopwords", "content_only", "lemmatize", "fold_case", "tokenizer"),
        *("genres", "format", "encoding", "delimiter", "quotes", "sheet", "metadata"),
        *("text_column", "date_column", "genre_column", "document_column", "label_column"),
        *("left_column", "hit_column", "right_column", "token_columns", "skip_bad_dates"),
        *("spellings", "exclude", "drop_names", "drop_reprints", "where", "day_first"),
        *("senses", "vectors", "encoder", "definitions", "document_effect", "seed_words"),
        *("draws", "max_draws", "starts", "warmup", "folds", "chains", "thin", "word_draws"),
        *("seed", "mode", "checkpoint", "progress", "out", "before", "after"),
        *("workers", "scheduler", "years_as_dates", "level"),
        *("min_uses", "max_uses", "max_words", "names", "noise", "fit_top"),
    ]
)


def with_flags(message: str, mark: str = "") -> str:
    """`date_column` becomes --date-column, with `mark` on each side."""

    def flag(found: re.Match[str]) -> str:
        name, value = found.groups()
        if name not in OPTIONS:
            return found[0]
        return f"{mark}--{'no-' * (value == 'false')}{name.replace('_', '-')}{mark}"

    return re.sub(r"`([a-z_]+)`(?: to (true|false))?", flag, message)
