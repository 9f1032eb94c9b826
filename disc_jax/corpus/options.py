"""Every choice that a user can make about reading, checked before any file is opened.

A field of `Options` is an option's one declaration. The command line makes its flag from that.
"""

# ruff: noqa: RUF009 (`_option` gives a `dataclasses.field`, so no default is shared)

import codecs
import dataclasses
import functools
import math
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from disc_jax.corpus.genre_merges import renaming
from disc_jax.corpus.limits import MAX_WINDOW
from disc_jax.corpus.segmenters import SEGMENTERS, segmenter
from disc_jax.corpus.time.timeline import parse_period
from disc_jax.errors import InputError
from disc_jax.phrasing import listing, quote
from disc_jax.plain_values import as_frame, as_list, as_name, plain
from disc_jax.validation import position_of_name, whole_number

Words = Iterable[str] | os.PathLike[str]
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"}


class Option(NamedTuple):
    """How one option is described and checked."""

    metavar: str | None
    help: str
    kind: Any = str  # of its value on the command line
    default: Any = None
    check: Callable[[Any], Any] | None = None  # gives the value to keep, or raises InputError
    limits: tuple[int, float] = (1, math.inf)  # of a whole number

    def checked(self, name: str, value: Any) -> Any:
        if self.kind is int:
            return whole_number(name, value, *self.limits)
        if self.kind is bool:
            if not isinstance(plain(value), bool):
                raise InputError(f"`{name}` must be True or False, not {quote(value)}.")
            return bool(value)
        return self.check(value) if self.check else value


def _option(*arguments: Any, **more: Any) -> Any:
    """A field of `Options`, from the arguments of `Option`."""
    option = Option(*arguments, **more)
    return dataclasses.field(default=option.default, metadata={"option": option})


def _switch(default: bool | None, text: str) -> Any:
    return _option(None, text, bool, default)


def _column(role: str) -> Any:
    return _option("NAME", f"The column that holds the {role}.")


def _coverage(value: Any) -> float:
    share = plain(value)
    if isinstance(share, bool) or not isinstance(share, int | float) or not 0 < share <= 1:
        raise InputError(f"`coverage` must be above 0 and at most 1, not {quote(value)}.")
    return float(share)


def _encoding(value: Any) -> str:
    try:
        "".encode(value)  # refuses codecs that are not for text
        return codecs.lookup(value).name
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"There is no encoding {quote(value)}. Give one such as utf-8, cp1252 (Western), "
            "cp1250 (Central European), cp1251 (Cyrillic), cp1253 (Greek) or mac-roman."
        ) from None


def _delimiter(value: Any) -> str:
    delimiter = _DELIMITER_NAMES.get(str(value).lower(), str(value))
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"`delimiter` must be one character or 'tab', not {quote(value)}.")
    return delimiter


def _tokenizer(value: Any) -> Any:
    if value == "whitespace":
        return str.split
    if isinstance(value, str) and value in SEGMENTERS:
        return segmenter(value)
    if not callable(value):
        raise InputError(
            f"`tokenizer` must be 'whitespace', {listing(SEGMENTERS)} or a function from text to "
            f"tokens, not {quote(value)}."
        )
    return value


def _genres(value: Any) -> dict[str, str]:
    if isinstance(value, str) and as_name(value):
        return renaming({"*": value})
    if not isinstance(value, Mapping):
        raise InputError(
            "`genres` needs a mapping such as {'prose': ['fiction', 'news']}, or one name "
            "to merge every genre under."
        )
    return renaming(value)


def _table(name: str, value: Any) -> Any:
    if isinstance(value, str | os.PathLike):
        return value
    frame = as_frame(value)
    if frame is None:
        raise InputError(f"`{name}` needs a table's path or a DataFrame, not {quote(value)}.")
    return frame


def _where(value: Any) -> dict[str, list[Any]]:
    if not isinstance(value, Mapping) or not all(map(as_list, value.values())):
        raise InputError(
            "`where` needs columns with their values, such as {'country': ['UK', 'US']}."
        )
    return {str(column): as_list(values) for column, values in value.items()}


@dataclasses.dataclass(frozen=True, kw_only=True)
class Options:
    """The keyword arguments of `read_snippets`, in the order of the command line's help."""

    language: str | None = _option(
        "NAME", "A name or ISO code, such as German or grc. Default: en."
    )
    period: Any = _option(
        "YEARS",
        "A width (20), quarter, month, week, edges (1800,1850,1900) or names in order "
        "(Old,Middle,Modern). Default: a round width.",
        check=parse_period,
    )
    window: int = _option(
        "N", "Words on each side of the target. Default: 7.", int, 7, limits=(1, MAX_WINDOW)
    )
    min_count: int | None = _option(
        "N", "Drop context words seen less often. Default: 2 to 10.", int
    )
    coverage: float | None = _option(
        "SHARE", "Keep the commonest words that make up this share.", float, check=_coverage
    )
    stopwords: Words | bool = _option(
        "FILE", "Words to drop in place of the function words, or 'none'.", default=True
    )
    extra_stopwords: Words = _option(
        "WORDS", "More words to drop: a file, or a list with commas.", default=()
    )
    spellings: Mapping[str, Any] | str | os.PathLike[str] | None = _option(
        "FILE", "A variant and its standard spelling on each line.", Path
    )
    exclude: Words = _option(
        "FORMS", "Forms or phrases that are not uses: a file, or a list with commas.", list[str], ()
    )
    drop_names: bool = _switch(False, "Leave out proper names.")
    drop_reprints: bool = _switch(False, "Keep one use of a reprinted passage.")
    where: Mapping[str, Any] | None = _option(
        "COLUMN=VALUE,VALUE",
        "Keep only such texts. Repeat it for other columns.",
        list[str],
        check=_where,
    )
    content_only: bool = _switch(False, "Keep only tagged nouns, verbs, adjectives and adverbs.")
    lemmatize: bool = _switch(True, "Model lemmas, not forms. Default: on.")
    fold_case: bool = _switch(True, "Ignore upper and lower case. Default: on.")
    tokenizer: Callable[[str], Iterable[Any]] | str | None = _option(
        "NAME",
        "whitespace splits at spaces only; jieba, sudachi and pythainlp are extras.",
        check=_tokenizer,
    )
    cap: int | None = _option(
        "N", "Keep at most this many snippets for each genre and period.", int
    )
    seed: int = _option("N", "The seed for --cap. Default: 0.", int, 0, limits=(0, math.inf))
    genres: Mapping[str, Any] | str | None = _option(
        "NEW=OLD,OLD",
        "Merge genres. Repeat it, or give one name to merge them all.",
        list[str],
        check=_genres,
    )

    format: str | None = _option(
        "NAME",
        "If it is not recognised: table, concordance, antconc, headwords, snippets, texts, "
        "documents, tei, xml, scanned, scan, gasc, dwug, semeval, diorisis, coha, conllu, vertical "
        "or rdata.",
    )
    encoding: str | None = _option(
        "NAME", "Such as cp1251, for a file that is not Unicode.", check=_encoding
    )
    delimiter: str | None = _option(
        "MARK", "What separates cells, such as ';' or tab.", check=_delimiter
    )
    quotes: bool | None = _switch(None, "Whether quote marks group a cell, where that is in doubt.")
    sheet: str | None = _option("NAME", "The sheet of a workbook.")
    text_column: str | None = _column("text")
    date_column: str | None = _column("date")
    genre_column: str | None = _column("genre")
    document_column: str | None = _column("document's id or file name")
    label_column: str | None = _column("sense label")
    left_column: str | None = _column("left context of a concordance")
    hit_column: str | None = _column("hit of a concordance")
    right_column: str | None = _column("right context of a concordance")
    token_columns: Iterable[str] | None = _option(
        "NAMES", "A vertical file's columns, such as word,tag,lemma."
    )
    metadata: str | os.PathLike[str] | pd.DataFrame | None = _option(
        "FILE",
        "A table that dates the files of a folder.",
        Path,
        check=functools.partial(_table, "metadata"),
    )
    text_lengths: str | os.PathLike[str] | pd.DataFrame | None = _option(
        "FILE",
        "A table of the words in each text or year, for a concordance's frequencies.",
        Path,
        check=functools.partial(_table, "text_lengths"),
    )
    day_first: bool | None = _switch(
        None, "Whether 3/4/2020 is in April. Only for periods within a year."
    )
    years_as_dates: bool | None = _switch(None, "Whether date cells about 1905 hold typed years.")
    skip_bad_dates: bool = _switch(False, "Count and skip texts with unreadable dates.")
    progress: bool | None = _switch(None, "Draw a progress bar in a terminal. Default: on.")

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        """The options that a user gave, each checked. None stands for the default."""
        names = list(READING_OPTIONS)
        given = {
            names[position_of_name("option", name, names)]: value
            for name, value in given.items()
            if value is not None
        }
        return cls(**{name: READING_OPTIONS[name].checked(name, given[name]) for name in given})

    def changed(self) -> list[str]:
        """The options that are not at their defaults."""
        return [
            name
            for name, option in READING_OPTIONS.items()
            if type(getattr(self, name)) is not type(option.default)
            or getattr(self, name) != option.default
        ]

    def column(self, role: str) -> str | None:
        return getattr(self, f"{role}_column")


READING_OPTIONS: dict[str, Option] = {
    field.name: field.metadata["option"] for field in dataclasses.fields(Options)
}
